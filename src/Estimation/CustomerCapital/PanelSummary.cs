using Counteroffer.Data.CustomerCapital;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.CustomerCapital;

namespace Counteroffer.Estimation.CustomerCapital;

/// <summary>A panel's moments. The unit is a firm with its whole history.</summary>
internal sealed class PanelSummary(FirmPanel panel, Measurement measurement, IReadOnlyList<string> names) : DataSummary
{
    private readonly double typicalPrice = panel.Rows.Average(row => Math.Abs(row.Price));

    public override IReadOnlyList<string> Names => names;

    public override int Units => panel.Firms.Count;

    public override int Terms => (int)FirmMoments.Sum.Count;

    /// <summary>A stationary economy's panel, as a file of it would be read.</summary>
    public static FirmPanel Simulate(
        Population population,
        Measurement measurement,
        int firms,
        int dates,
        ulong seed
    ) =>
        new([
            .. FirmLives
                .Panel(population, firms, dates, measurement.Period, seed)
                .GroupBy(
                    seen => seen.Firm,
                    seen => new FirmRow(
                        seen.Date,
                        population.Size(seen.Place),
                        population.Prices[seen.Place],
                        population.Markup(seen.Place, measurement.MarkupOverAverageCost)
                    ),
                    (_, rows) => rows.ToArray()
                ),
        ]);

    public override void Write(int unit, Span<double> terms)
    {
        static FirmState State(FirmRow row) => new(row.Customers, row.Price, row.Markup);
        var rows = panel.Firms[unit];
        terms.Clear();
        for (var t = 0; t < rows.Length; t++)
        {
            FirmMoments.AddRow(terms, State(rows[t]), measurement, typicalPrice);
            if (t > 0 && rows[t].Period == rows[t - 1].Period + 1)
            {
                FirmMoments.AddPair(terms, State(rows[t - 1]), State(rows[t]), measurement, typicalPrice);
            }
        }

        var isOld = rows[0].Period == panel.FirstPeriod;
        (terms[(int)FirmMoments.Sum.LaterRows], terms[(int)FirmMoments.Sum.Entrants]) = isOld
            ? (rows.Length - 1, 0)
            : (rows.Length, 1);
    }

    public override double[] Of(double[] means) => EconomyParameters.Pick(FirmMoments.Of(means, measurement), names);
}
