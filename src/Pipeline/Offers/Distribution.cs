using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Offers;

/// <summary>A distribution in brief. Quantiles interpolate as R's and NumPy's do by default.</summary>
internal sealed record Distribution(
    double Mean,
    double Sd,
    double Min,
    double P10,
    double P25,
    double Median,
    double P75,
    double P90,
    double Max
)
{
    public static Distribution Of(IEnumerable<double> values)
    {
        var sorted = values.ToArray();
        Array.Sort(sorted);

        double Quantile(double level) => SortedArrayStatistics.QuantileCustom(sorted, level, QuantileDefinition.R7);

        return new Distribution(
            Mean: sorted.Mean(),
            Sd: sorted.StandardDeviation(),
            Min: Quantile(0),
            P10: Quantile(0.1),
            P25: Quantile(0.25),
            Median: Quantile(0.5),
            P75: Quantile(0.75),
            P90: Quantile(0.9),
            Max: Quantile(1)
        );
    }
}
