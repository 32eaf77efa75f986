using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>Reads offers in one pass, holding only the rows kept. Columns and rows may come in any order, and other columns are ignored.</summary>
internal static class OfferReader
{
    private const int RowsBetweenReports = 1 << 16;

    /// <summary>Reads the plain layout. <paramref name="progress"/> is told now and then how many rows have been read.</summary>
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

    /// <summary>Reads no more than the first <paramref name="mostRows"/> rows.</summary>
    public static OfferReading Read(
        TableReader table,
        OfferLayout layout,
        long mostRows,
        Action<long>? progress,
        CancellationToken cancellation
    )
    {
        var (parser, filter, ledger) = (
            new OfferRowParser(table, layout),
            new RowFilter(table, layout.Where),
            new RowLedger()
        );
        BuyerControl[] controls =
        [
            .. layout.Controls.Select(name => new BuyerControl(
                table,
                table.Column(name),
                layout.Categorical.Contains(name)
            )),
        ];
        var cluster = layout.Cluster is { } column
            ? new BuyerControl(table, table.Column(column), categorical: true, "cluster")
            : null;
        var offers = new OfferCollector(table, parser, layout, ledger);
        while (ledger.Read < mostRows && table.Next())
        {
            if (++ledger.Read % RowsBetweenReports == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                progress?.Invoke(ledger.Read);
            }

            if (!filter.Keeps())
            {
                ledger.RemovedByWhere++;
                ledger.AcceptedRemovedByWhere += parser.Choices?.Peek() ?? false ? 1 : 0;
                continue;
            }

            var row = parser.Read();
            offers.Add(row);
            cluster?.Read(row.Buyer, parser.Buyers[row.Buyer]);
            foreach (var control in controls)
            {
                control.Read(row.Buyer, parser.Buyers[row.Buyer]);
            }
        }

        if (offers.Rows == 0)
        {
            throw ledger.Read > 0
                ? filter.NothingKept()
                : new InputException(
                    $"{table.Source} has column names but no offers. Add a row for each buyer and firm."
                );
        }

        ledger.Skipped = table.SkippedRows;
        var step = layout.Rounding ?? parser.Rounding.Step;
        var (data, buyers) = offers.Build(step, cancellation);
        RejectUnusable(table, layout, ledger, offers.Rows);
        ControlEffect[] effects = [];
        if (controls.Length > 0)
        {
            (data, effects) = ControlRegression.Remove(
                data,
                buyers,
                [.. controls.SelectMany(control => control.Terms(buyers))],
                cancellation
            );
        }

        return new OfferReading(data with { Clusters = cluster?.Groups(buyers) }, layout, ledger, step, effects)
        {
            LargestCommission = parser.LargestCommission,
        };
    }

    // A few such rows are a registry's noise. Most of them mean that the layout is wrong.
    private static void RejectUnusable(TableReader table, OfferLayout layout, RowLedger ledger, int kept)
    {
        (Irregularity Reason, string Fault, string Remedy)[] faults =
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
        var (fault, (rows, line)) = faults
            .Select(fault => (fault, Tally: ledger.Tally(fault.Reason, setAside: true)))
            .MaxBy(found => found.Tally.Rows);
        if (2 * rows > kept || ledger.Used == 0)
        {
            throw table.Error(line, Invariant($"{fault.Fault}, as on {rows} of {kept} rows.\n{fault.Remedy}"));
        }
    }
}
