using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Reads offers in one pass, holding only the rows kept. Columns and rows may come in any order, and other columns are
/// ignored.
/// </summary>
internal sealed class OfferReader
{
    // This many rows take a small fraction of a second, so an interruption is noticed at once.
    private const int RowsBetweenReports = 1 << 16;

    private readonly TableReader table;
    private readonly OfferLayout layout;
    private readonly RowLedger ledger = new();
    private readonly OfferRowParser parser;
    private readonly RowFilter filter;
    private readonly BuyerControl[] controls;
    private readonly BuyerControl? cluster;
    private readonly OfferCollector collector;

    private OfferReader(TableReader table, OfferLayout layout)
    {
        this.table = table;
        this.layout = layout;
        parser = new OfferRowParser(table, layout);
        filter = new RowFilter(table, layout.Where);
        controls = [.. layout.Controls.Select(ControlNamed)];
        if (layout.Cluster is { } name)
        {
            cluster = new BuyerControl(table, table.Column(name), categorical: true, key: "cluster");
        }

        collector = new OfferCollector(table, parser, layout, ledger);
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
    /// <item>Parse each row that "where" keeps (<see cref="OfferRowParser"/>).</item>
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
        var reader = new OfferReader(table, layout);
        reader.ReadRows(mostRows, progress, cancellation);
        return reader.Finish(cancellation);
    }

    private BuyerControl ControlNamed(string name) =>
        new(table, table.Column(name), categorical: layout.Categorical.Contains(name));

    private void ReadRows(long mostRows, Action<long>? progress, CancellationToken cancellation)
    {
        while (ledger.Read < mostRows && table.Next())
        {
            ledger.Read++;
            if (ledger.Read % RowsBetweenReports == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                progress?.Invoke(ledger.Read);
            }

            if (filter.Keeps())
            {
                KeepRow();
            }
            else
            {
                CountRemovedRow();
            }
        }

        if (ledger.Read == 0)
        {
            throw new InputException(
                $"{table.Source} has column names but no offers. Add a row for each buyer and firm."
            );
        }

        if (collector.Rows == 0)
        {
            throw filter.NothingKept();
        }

        ledger.Skipped = table.SkippedRows;
    }

    private void KeepRow()
    {
        var row = parser.Read();
        collector.Add(row);
        cluster?.Read(row.Buyer, parser.Buyers[row.Buyer]);
        foreach (var control in controls)
        {
            control.Read(row.Buyer, parser.Buyers[row.Buyer]);
        }
    }

    private void CountRemovedRow()
    {
        ledger.RemovedByWhere++;
        if (parser.Choices is { } choices && choices.Peek())
        {
            ledger.AcceptedRemovedByWhere++;
        }
    }

    private OfferReading Finish(CancellationToken cancellation)
    {
        var step = layout.Rounding ?? parser.Rounding.Step;
        var (data, sources) = collector.Build(step, wildLines: [], cancellation);
        RejectIfMostlyUnusable();

        var screened = new WildOffers(data, sources, layout);
        var usedBefore = ledger.Used;
        if (screened.LinesToSetAside() is { Count: > 0 } wildLines)
        {
            ledger.ForgetBuyers();
            (data, sources) = collector.Build(step, wildLines, cancellation);
        }

        screened.NoteKept(ledger);
        var wild = screened.Values(table.Source, rowsSetAside: (int)(usedBefore - ledger.Used));
        var buyers = sources.Buyers;

        ControlEffect[] effects = [];
        if (controls.Length > 0)
        {
            ControlTerm[] terms = [.. controls.SelectMany(control => control.Terms(buyers))];
            (data, effects) = ControlRegression.Remove(data, buyers, terms, cancellation);
        }

        data = data with { Clusters = cluster?.Groups(buyers) };
        return new OfferReading(data, layout, ledger, step, effects)
        {
            LargestCommission = parser.LargestCommission,
            Wild = wild,
            SizeAdvice = screened.SizeAdvice,
        };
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
