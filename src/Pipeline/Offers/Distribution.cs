using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Offers;

/// <summary>A distribution in brief.</summary>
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
    public static Distribution Of(WeightedValues values) =>
        new(
            values.Mean,
            values.Sd,
            Min: values.Quantile(0),
            P10: values.Quantile(0.1),
            P25: values.Quantile(0.25),
            Median: values.Quantile(0.5),
            P75: values.Quantile(0.75),
            P90: values.Quantile(0.9),
            Max: values.Quantile(1)
        );
}
