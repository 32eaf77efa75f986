using Counteroffer.Estimation.Inference;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>A confidence interval.</summary>
/// <param name="Lower">Its lower end.</param>
/// <param name="Upper">Its upper end.</param>
public sealed record Interval(double Lower, double Upper)
{
    /// <summary>The quantiles at ranks (B + 1)p, the usual ones for percentile intervals.</summary>
    internal static Interval Between(double[] draws, double lowShare, double highShare) =>
        new(
            draws.QuantileCustom(lowShare, QuantileDefinition.R6),
            draws.QuantileCustom(highShare, QuantileDefinition.R6)
        );

    /// <summary>The same interval with each end further from a centre, by a factor.</summary>
    internal Interval Stretched(double centre, double factor) =>
        factor == 1 ? this : new(centre + (factor * (Lower - centre)), centre + (factor * (Upper - centre)));

    internal static Interval Percentile(double[] draws, double level) =>
        Between(draws, (1 - level) / 2, (1 + level) / 2);
}

/// <summary>A parameter's spread over the replicates. All null if it is fixed or fewer than two succeeded.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Estimate">Its estimate on the data.</param>
/// <param name="Se">The standard deviation of the replicates, widened if clusters are few.</param>
/// <param name="Bias">The mean of the replicates, less the estimate.</param>
/// <param name="Lower">The lower end of the percentile interval.</param>
/// <param name="Upper">Its upper end.</param>
/// <param name="Basic">The percentile interval, reflected about the estimate.</param>
/// <param name="BiasCorrected">Efron's BC interval. Null if every replicate lies on one side of the estimate.</param>
public sealed record BootstrapParameter(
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
    /// <param name="degreesOfFreedom">Of few clusters, whose replicates spread too little; else null.</param>
    public static BootstrapSummary Of(
        IReadOnlyList<Parameter> parameters,
        double[] estimate,
        double? j,
        IEnumerable<Replicate> replicates,
        double level = 0.95,
        double? degreesOfFreedom = null
    )
    {
        var succeeded = Replicate.Succeeded(replicates);
        var hasSpread = succeeded.Length >= 2;
        var draws = new double[parameters.Count][];
        var described = new BootstrapParameter[parameters.Count];
        foreach (var (i, parameter) in parameters.Index())
        {
            draws[i] = [.. succeeded.Select(replicate => replicate.Values![i])];
            described[i] =
                hasSpread && !parameter.IsFixed
                    ? Describe(parameter.Name, estimate[i], draws[i], level, degreesOfFreedom)
                    : new BootstrapParameter(parameter.Name, estimate[i], null, null, null, null, null, null);
        }

        var covariance = hasSpread
            ? CovarianceOf(draws, Math.Pow(Critical.ResamplingShortfall(degreesOfFreedom), 2))
            : null;
        return new BootstrapSummary(described, covariance, PValueOf(j, succeeded));
    }

    private static double[][] CovarianceOf(double[][] draws, double factor) =>
        [.. draws.Select(a => draws.Select(b => factor * ArrayStatistics.Covariance(a, b)).ToArray())];

    private static double? PValueOf(double? j, Replicate[] succeeded)
    {
        double[] statistics = [.. succeeded.Select(replicate => replicate.J).OfType<double>()];
        if (j is null || statistics.Length == 0)
        {
            return null;
        }

        var atLeastAsLarge = statistics.Count(statistic => statistic >= j);
        return (1.0 + atLeastAsLarge) / (1 + statistics.Length);
    }

    private static BootstrapParameter Describe(
        string name,
        double estimate,
        double[] draws,
        double level,
        double? degreesOfFreedom
    )
    {
        var stretch = Critical.IntervalShortfall(level, degreesOfFreedom);
        var percentile = Interval.Percentile(draws, level).Stretched(estimate, stretch);
        return new BootstrapParameter(
            name,
            estimate,
            Se: Critical.ResamplingShortfall(degreesOfFreedom) * draws.StandardDeviation(),
            Bias: draws.Average() - estimate,
            percentile.Lower,
            percentile.Upper,
            Basic: new Interval((2 * estimate) - percentile.Upper, (2 * estimate) - percentile.Lower),
            BiasCorrected: BiasCorrectedInterval(estimate, draws, level)?.Stretched(estimate, stretch)
        );
    }

    /// <summary>The quantiles at Φ(2z₀ ± z), where Φ(z₀) is the share of draws below the estimate.</summary>
    private static Interval? BiasCorrectedInterval(double estimate, double[] draws, double level)
    {
        // Ties, as on a bound, count half.
        var below = draws.Count(draw => draw < estimate);
        var ties = draws.Count(draw => draw == estimate);
        var shift = 2 * Normal.InvCDF(0, 1, (below + 0.5 * ties) / draws.Length);
        if (!double.IsFinite(shift))
        {
            return null;
        }

        var z = Normal.InvCDF(0, 1, (1 + level) / 2);
        return Interval.Between(draws, Normal.CDF(0, 1, shift - z), Normal.CDF(0, 1, shift + z));
    }
}
