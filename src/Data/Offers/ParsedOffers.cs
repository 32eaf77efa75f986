using System.Runtime.CompilerServices;
using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>The rows of a table of offers, or of one part of it, parsed but not yet grouped by buyer.</summary>
internal sealed class ParsedOffers
{
    private readonly TableReader table;
    private readonly OfferLayout layout;
    private readonly RowScreen screen;

    /// <summary>It starts with no rows, and does not move the table.</summary>
    public ParsedOffers(TableReader table, OfferLayout layout, long mostRows, Action<long>? progress)
    {
        this.table = table;
        this.layout = layout;
        Parser = new OfferRowParser(table, layout);
        Controls = [.. layout.Controls.Select(ControlNamed)];

        // Without one of his rows, a buyer would seem to have faced fewer firms, or not to have asked or bought.
        NeededColumn[] needed = [.. Parser.Needed, .. Controls.Select(control => control.Needed)];
        screen = new RowScreen(table, layout.Rules, new RowNeeds("buyer", [Parser.BuyerKey], needed))
        {
            MostRows = mostRows,
            Progress = progress,
        };
        Collector = new OfferCollector(table, Parser, layout, Ledger);
        UnitOfRound = Controls.Length + Traits.Needed.Count > 0 ? [] : null;
    }

    public OfferRowParser Parser { get; }

    public OfferCollector Collector { get; }

    public RowLedger Ledger { get; } = new();

    public RowSelection Selection { get; private set; } = RowSelection.None;

    public BuyerControl[] Controls { get; }

    public TraitReader Traits => screen.Traits;

    /// <summary>The units by which traits and controls are read. It is null if there are none to read.</summary>
    public Dictionary<(int Buyer, int Round), int>? UnitOfRound { get; }

    /// <summary>Whether each row can be parsed without knowing the other rows of its buyer.</summary>
    public bool CanJoinParts => UnitOfRound is null && !layout.Rules.SetsBlanksAside;

    /// <summary>Moves the table through its rows, and parses each that the <see cref="RowScreen"/> lets by.</summary>
    public static ParsedOffers Read(
        TableReader table,
        OfferLayout layout,
        long mostRows,
        Action<long>? progress,
        CancellationToken cancellation
    )
    {
        var parsed = new ParsedOffers(table, layout, mostRows, progress);
        parsed.Enter(parsed.screen.ForEach(parsed.KeepRow, parsed.CountRemovedChoice, cancellation));
        if (parsed.Selection.Read == 0)
        {
            throw new InputException(
                $"{table.Source} has column names but no offers. Add a row for each buyer and firm."
            );
        }

        parsed.Ledger.Skipped = table.SkippedRows;
        return parsed;
    }

    /// <summary>Takes over the rows of the next part; false if they do not agree with these.</summary>
    public bool TryAppend(ParsedOffers later, long linesBefore)
    {
        if (Parser.TryAppend(later.Parser, linesBefore) is not { } numbers)
        {
            return false;
        }

        Collector.Append(later.Collector, numbers);
        Ledger.AcceptedRemovedByWhere += later.Ledger.AcceptedRemovedByWhere;
        var read = Selection.Read + later.Selection.Read;
        var removed = Selection.RemovedByWhere + later.Selection.RemovedByWhere;
        Enter(later.Selection with { Read = read, RemovedByWhere = removed });
        return true;
    }

    private BuyerControl ControlNamed(string name) =>
        new(table, table.Column(name), categorical: layout.Categorical.Contains(name));

    private void Enter(RowSelection selection)
    {
        Selection = selection;
        Ledger.Read = selection.Read;
        Ledger.RemovedByWhere = selection.RemovedByWhere;
        Ledger.SetAsideForBlanks = selection.Blanks.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void KeepRow()
    {
        var row = Parser.Read();
        Collector.Add(row);

        // A buyer is described as firms saw him when they made their initial offers. His other rounds, and an external
        // offer, may fall in another year.
        if (UnitOfRound is null || !row.HasInitial)
        {
            return;
        }

        UnitOfRound.TryAdd((row.Buyer, row.Round), UnitOfRound.Count);
        var unit = UnitOfRound[(row.Buyer, row.Round)];
        Traits.Read(unit, Parser.Buyers[row.Buyer]);
        foreach (var control in Controls)
        {
            control.Read(unit, Parser.Buyers[row.Buyer]);
        }
    }

    private void CountRemovedChoice(Omission why)
    {
        if (why == Omission.Where && Parser.Choices is { } choices && choices.Peek())
        {
            Ledger.AcceptedRemovedByWhere++;
        }
    }
}
