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

    public override int Terms => FirmSums.Count;

    /// <summary>A stationary economy's panel, as a file of it would be read.</summary>
    public static FirmPanel Simulate(Population population, Measurement measurement, int firms, int dates, ulong seed)
    {
        FirmRow Row(int date, int place)
        {
            var markup = population.Markup(place, measurement.MarkupOverAverageCost);
            return new FirmRow(
                date,
                measurement.CustomerUnit * population.Size(place),
                population.Prices[place],
                markup
            );
        }

        var sightings = FirmLives.Panel(population, firms, dates, measurement.Period, seed);
        var histories = sightings.GroupBy(seen => seen.Firm, seen => Row(seen.Date, seen.Place));
        return new FirmPanel([.. histories.Select(history => history.ToArray())]);
    }

    public override void Write(int unit, Span<double> terms)
    {
        var history = panel.Firms[unit];
        terms.Clear();
        ref var sums = ref FirmSums.In(terms);
        sums.AddEntry(history.Length, wasThereAtFirst: history[0].Period == panel.FirstPeriod);
        for (var t = 0; t < history.Length; t++)
        {
            if (!history[t].HasValues)
            {
                continue;
            }

            sums.AddRow(State(history[t]), measurement, typicalPrice);
            var followsLastRow = t > 0 && history[t].Period == history[t - 1].Period + 1;
            if (followsLastRow && history[t - 1].HasValues)
            {
                sums.AddPair(State(history[t - 1]), State(history[t]), measurement, typicalPrice);
            }
        }
    }

    public override double[] Of(double[] means) => FirmMoments.Of(FirmSums.In(means), measurement, names);

    private static FirmState State(FirmRow row) => new(row.Customers, row.Price, row.Markup);
}
