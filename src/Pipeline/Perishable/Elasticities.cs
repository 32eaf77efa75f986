using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>The elasticities of demand at the observed prices, averaged over the products that are on sale.</summary>
internal static class Elasticities
{
    /// <summary>The own-price elasticity comes first. The data have no such figure.</summary>
    public static FitRow[] Rows(BookingLikelihood likelihood, MomentEstimate estimate)
    {
        double[] MeansAt(double[] values)
        {
            var days = ByDay(likelihood, values);
            var mass = days.Sum(day => day.Mass);
            return [days.Sum(day => day.Own) / mass, days.Sum(day => day.All) / mass];
        }

        (string, double)[] names =
        [
            ("mean own-price elasticity", double.NaN),
            ("mean elasticity to all prices together", double.NaN),
        ];
        return FitRow.Of(names, MeansAt, likelihood.Parameters, estimate);
    }

    public static TimePath Path(BookingLikelihood likelihood, double[] values)
    {
        var days = ByDay(likelihood, values);
        var own = new PathOutcome("elasticity", "Own-price elasticity", [.. days.Select(day => day.Own / day.Mass)]);
        return new TimePath("demand at the observed prices", [.. days.Select((_, day) => (double)day)], [own]);
    }

    /// <summary>Weighted sums.</summary>
    private static (double Mass, double Own, double All)[] ByDay(BookingLikelihood likelihood, double[] values)
    {
        var days = new (double Mass, double Own, double All)[likelihood.Data.Days];
        var rates = likelihood.Rates(values);
        var slopes = new double[rates.Places.Length];
        foreach (var (row, weight) in likelihood.Data.Rows)
        {
            rates.MoveTo(row);
            for (var j = 0; j < row.Stocks.Length; j++)
            {
                if (row.IsOnSale(j))
                {
                    rates.Slopes(row, j, slopes);
                    var (own, all) = rates.Elasticities(row, j, slopes);
                    days[row.Day].Mass += weight;
                    days[row.Day].Own += weight * own;
                    days[row.Day].All += weight * all;
                }
            }
        }

        return days;
    }
}
