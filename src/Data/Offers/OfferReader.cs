using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Reads offers in one pass, holding only the rows kept. Columns and rows may come in any order, and other columns are
/// ignored.
/// </summary>
internal sealed class OfferReader
{
    private readonly TableReader table;
    private readonly OfferLayout layout;
    private readonly RowLedger ledger = new();
    private readonly OfferRowParser parser;

    private readonly BuyerControl[] controls;
    private readonly RowScreen screen;
    private readonly OfferCollector collector;

    // The units by which traits and controls are read. It is null if there are none to read.
    private readonly Dictionary<(int Buyer, int Round), int>? unitOfRound;

    private RowSelection? selection;

    public OfferReader(TableReader table, OfferLayout layout, long mostRows, Action<long>? progress)
    {
        this.table = table;
        this.layout = layout;
        parser = new OfferRowParser(table, layout);
        controls = [.. layout.Controls.Select(ControlNamed)];

        // Without one of his rows, a buyer would seem to have faced fewer firms, or not to have asked or bought.
        NeededColumn[] needed = [.. parser.Needed, .. controls.Select(control => control.Needed)];
        screen = new RowScreen(table, layout.Rules, new RowNeeds("buyer", [parser.BuyerKey], needed))
        {
            MostRows = mostRows,
            Progress = progress,
        };
        collector = new OfferCollector(table, parser, layout, ledger);
        unitOfRound = controls.Length + screen.Traits.Needed.Count > 0 ? [] : null;
    }

    /// <summary>Whether each row can be parsed without knowing the other rows of its buyer.</summary>
    public bool CanJoinParts => unitOfRound is null && !layout.Rules.SetsBlanksAside;

    /// <summary>The table's title and empty rows.</summary>
    public long SkippedRows
    {
        get => ledger.Skipped;
        set => ledger.Skipped = value;
    }

    /// <summary>
    /// Reads the plain layout. <paramref name="progress"/> is told now and then how many rows have been read.
    /// </summary>
    public static OfferData Read(string path, Action<long>? progress = null, CancellationToken cancellation = default)
    {
        using var table = TableReader.Open(path);
        return Read(table, progress, cancellation);
    }

    public static OfferData Read(
        TableReader table,
        Action<long>? progress = null,
        CancellationToken cancellation = default
    ) => Read(table, OfferLayout.Plain, progress, cancellation).Data;

    public static OfferReading Read(
        TableReader table,
        OfferLayout layout,
        Action<long>? progress = null,
        CancellationToken cancellation = default
    ) => Read(table, layout, long.MaxValue, progress, cancellation);

    /// <summary>
    /// Reads no more than the first <paramref name="mostRows"/> rows. It has five steps:
    /// <list type="number">
    /// <item>Parse each row that the <see cref="RowScreen"/> lets through (<see cref="OfferRowParser"/>).</item>
    /// <item>Group the rows by buyer, and reduce them to what the game has (<see cref="BuyerRules"/>).</item>
    /// <item>Stop if most rows were of no use.</item>
    /// <item>Name wild offers, and set their buyers aside (<see cref="WildOffers"/>).</item>
    /// <item>Take the controls' effects out of the prices (<see cref="ControlRegression"/>).</item>
    /// </list>
    /// </summary>
    public static OfferReading Read(
        TableReader table,
        OfferLayout layout,
        long mostRows,
        Action<long>? progress,
        CancellationToken cancellation
    )
    {
        var reader = new OfferReader(table, layout, mostRows, progress);
        reader.ReadRows(cancellation);
        return reader.Finish(cancellation);
    }

    /// <summary>The same reading and the same errors, but a large text file is parsed on several threads.</summary>
    public static OfferReading ReadOnThreads(
        TableReader table,
        OfferLayout layout,
        int threads,
        Action<long>? progress,
        CancellationToken cancellation
    )
    {
        if (new SplitReading(threads, progress).TryRead(table, layout, cancellation) is not { } reader)
        {
            return Read(table, layout, progress, cancellation);
        }

        if (!reader.parser.Buyers.IsRising)
        {
            // Each part had its own dictionary of buyers.
            Garbage.ReleaseAfter(reader.collector.Rows);
        }

        return reader.Finish(cancellation);
    }

    /// <summary>The first step: moves the table through its rows, and parses them.</summary>
    public void ReadRows(CancellationToken cancellation)
    {
        selection = screen.ForEach(KeepRow, CountRemovedChoice, cancellation);
        if (selection.Read == 0)
        {
            throw new InputException(
                $"{table.Source} has column names but no offers. Add a row for each buyer and firm."
            );
        }

        SkippedRows = table.SkippedRows;
    }

    /// <summary>Takes over the rows that the reader of the next part has parsed; false if they do not fit.</summary>
    public bool TryAppend(OfferReader later, long linesBefore)
    {
        if (parser.TryAppend(later.parser, linesBefore) is not { } numbers)
        {
            return false;
        }

        collector.Append(later.collector, numbers);
        ledger.AcceptedRemovedByWhere += later.ledger.AcceptedRemovedByWhere;
        selection = later.selection! with
        {
            Read = later.selection.Read + (selection?.Read ?? 0),
            RemovedByWhere = later.selection.RemovedByWhere + (selection?.RemovedByWhere ?? 0),
        };
        return true;
    }

    /// <summary>The other steps, once all rows are parsed.</summary>
    public OfferReading Finish(CancellationToken cancellation)
    {
        ledger.Read = selection!.Read;
        ledger.RemovedByWhere = selection.RemovedByWhere;
        ledger.SetAsideForBlanks = selection.Blanks.Count;

        var step = layout.Rounding ?? parser.Rounding.Step;
        var (built, far) = BuildAndScreen(step, cancellation);
        var usedBefore = ledger.Used;
        var (data, sources) = built ?? BuildWithout(far, step, cancellation);
        far.NoteKept(ledger);
        var wild = far.Values(table.Source, rowsSetAside: (int)(usedBefore - ledger.Used));
        int[] units = unitOfRound is null ? [] : [.. sources.Rounds.Select(round => unitOfRound[round])];
        data = data with { Traits = screen.Traits.Of(units) };

        ControlEffect[] effects = [];
        if (controls.Length > 0)
        {
            ControlTerm[] terms = [.. controls.SelectMany(control => control.Terms(units))];
            (data, effects) = ControlRegression.Remove(data, units, terms, cancellation);
        }

        return new OfferReading(data, layout, ledger, step, effects)
        {
            LargestCommission = parser.LargestCommission,
            Selection = selection,
            Wild = wild,
            SizeAdvice = far.SizeAdvice,
        };
    }

    private BuyerControl ControlNamed(string name) =>
        new(table, table.Column(name), categorical: layout.Categorical.Contains(name));

    private void KeepRow()
    {
        var row = parser.Read();
        collector.Add(row);

        // A buyer is described as firms saw him when they made their initial offers. His other rounds, and an external
        // offer, may fall in another year.
        if (unitOfRound is null || !row.HasInitial)
        {
            return;
        }

        unitOfRound.TryAdd((row.Buyer, row.Round), unitOfRound.Count);
        var unit = unitOfRound[(row.Buyer, row.Round)];
        screen.Traits.Read(unit, parser.Buyers[row.Buyer]);
        foreach (var control in controls)
        {
            control.Read(unit, parser.Buyers[row.Buyer]);
        }
    }

    private void CountRemovedChoice(Omission why)
    {
        if (why == Omission.Where && parser.Choices is { } choices && choices.Peek())
        {
            ledger.AcceptedRemovedByWhere++;
        }
    }

    // If some buyers must be set aside, the data are not returned, so that two copies are never held at once.
    private ((OfferData, OfferSources)? Built, FarOffers Far) BuildAndScreen(
        double step,
        CancellationToken cancellation
    )
    {
        var (data, sources) = collector.Build(step, far: null, cancellation);
        RejectIfMostlyUnusable();
        var far = WildOffers.Find(data, sources, layout);
        return (far.LinesToSetAside.Count > 0 ? null : (data, sources), far);
    }

    private (OfferData, OfferSources) BuildWithout(FarOffers far, double step, CancellationToken cancellation)
    {
        ledger.ForgetBuyers();
        Garbage.ReleaseAfter(far.Left.Offers);
        return collector.Build(step, far, cancellation);
    }

    // A few unusable rows are a registry's noise. If most rows have the same fault, the layout is wrong.
    private void RejectIfMostlyUnusable()
    {
        (Irregularity Reason, string Text, string Remedy)[] faults =
        [
            (Irregularity.MissingOffer, $"{layout.Columns.Offer} is empty", "Check \"columns\" under \"data\"."),
            (
                Irregularity.OfferNotPositive,
                "an offer is zero or less",
                "It has no logarithm: set \"scale\": \"level\" under \"data\", and leave absent offers empty."
            ),
            (
                Irregularity.ExternalWithoutInitial,
                "an external offer has no initial one",
                "Check \"columns\" and \"where\" under \"data\"."
            ),
        ];
        var commonest = faults.MaxBy(fault => ledger.Tally(fault.Reason, setAside: true).Rows);
        var (rows, firstLine) = ledger.Tally(commonest.Reason, setAside: true);
        var isOnMostRows = 2 * rows > collector.Rows;
        if (isOnMostRows || ledger.Used == 0)
        {
            throw table.Error(
                firstLine,
                Invariant($"{commonest.Text}, as on {rows} of {collector.Rows} rows.\n{commonest.Remedy}")
            );
        }
    }
}
