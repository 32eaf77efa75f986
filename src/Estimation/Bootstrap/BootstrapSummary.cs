using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Bootstrap;

internal sealed record Interval(double Lower, double Upper)
{
    /// <summary>The quantiles at ranks (B + 1)p, the usual ones for percentile intervals.</summary>
    public static Interval Between(double[] draws, double lowShare, double highShare) =>
        new(
            draws.QuantileCustom(lowShare, QuantileDefinition.R6),
            draws.QuantileCustom(highShare, QuantileDefinition.R6)
        );

    public static Interval Percentile(double[] draws, double level) => Between(draws, (1 - level) / 2, (1 + level) / 2);
}

/// <summary>A parameter's spread over the replicates. All null if it is fixed or fewer than two succeeded.</summary>
/// <param name="Lower">With <paramref name="Upper"/>, the percentile interval.</param>
/// <param name="Basic">The percentile interval, reflected about the estimate.</param>
/// <param name="BiasCorrected">Efron's BC interval. Null if every replicate lies on one side of the estimate.</param>
internal sealed record BootstrapParameter(
    string Name,
    double Estimate,
    double? Se,
    double? Bias,
    double? Lower,
    double? Upper,
    Interval? Basic,
    Interval? BiasCorrected
);

/// <summary>The spread of the replicates that succeeded.</summary>
/// <param name="Covariance">Of the parameters, with zeros for fixed ones.</param>
/// <param name="JPValue">The share of replicates whose J is at least the data's, counting the data as one.</param>
internal sealed record BootstrapSummary(
    IReadOnlyList<BootstrapParameter> Parameters,
    double[][]? Covariance,
    double? JPValue
)
{
    public static BootstrapSummary Of(
        IReadOnlyList<Parameter> parameters,
        double[] estimate,
        double? j,
        IEnumerable<Replicate> replicates,
        double level = 0.95
    )
    {
        Replicate[] succeeded =
        [
            .. replicates.Where(replicate => replicate.Values is not null).OrderBy(replicate => replicate.Index),
        ];
        double[][] draws =
        [
            .. parameters.Select((_, i) => succeeded.Select(replicate => replicate.Values![i]).ToArray()),
        ];
        double[] statistics = [.. succeeded.Select(replicate => replicate.J).OfType<double>()];
        return new BootstrapSummary(
            [
                .. parameters.Select(
                    (p, i) =>
                        p.IsFixed || succeeded.Length < 2
                            ? new BootstrapParameter(p.Name, estimate[i], null, null, null, null, null, null)
                            : Describe(p.Name, estimate[i], draws[i], level)
                ),
            ],
            succeeded.Length < 2
                ? null
                : [.. draws.Select(a => draws.Select(b => ArrayStatistics.Covariance(a, b)).ToArray())],
            j is null || statistics.Length == 0
                ? null
                : (1.0 + statistics.Count(statistic => statistic >= j)) / (1 + statistics.Length)
        );
    }

    private static BootstrapParameter Describe(string name, double estimate, double[] draws, double level)
    {
        // Ties, as on a bound, count half.
        var percentile = Interval.Percentile(draws, level);
        var below = draws.Average(draw =>
            draw < estimate ? 1
            : draw == estimate ? 0.5
            : 0
        );
        var (shift, z) = (2 * Normal.InvCDF(0, 1, below), Normal.InvCDF(0, 1, (1 + level) / 2));
        return new BootstrapParameter(
            name,
            estimate,
            draws.StandardDeviation(),
            draws.Average() - estimate,
            percentile.Lower,
            percentile.Upper,
            new Interval((2 * estimate) - percentile.Upper, (2 * estimate) - percentile.Lower),
            double.IsFinite(shift)
                ? Interval.Between(draws, Normal.CDF(0, 1, shift - z), Normal.CDF(0, 1, shift + z))
                : null
        );
    }
}
