using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>A parameter's standard error and percentile interval. Null if it is fixed or fewer than two replicates succeeded.</summary>
internal sealed record BootstrapParameter(string Name, double? Se, double? Lower, double? Upper);

/// <summary>The spread of the replicates that succeeded.</summary>
/// <param name="Replicates">How many were run, failed ones included.</param>
/// <param name="Failed">How many of them failed.</param>
/// <param name="Level">The coverage of the intervals.</param>
/// <param name="Parameters">One entry for each parameter.</param>
internal sealed record BootstrapSummary(int Replicates, int Failed, double Level, IReadOnlyList<BootstrapParameter> Parameters)
{
    public static BootstrapSummary Of(IReadOnlyList<Parameter> parameters, IReadOnlyCollection<BootstrapReplicate> replicates, double level = 0.95)
    {
        if (level is not (> 0 and < 1))
        {
            throw new ArgumentOutOfRangeException(nameof(level), level, "The level must be between 0 and 1.");
        }

        double[][] values = [.. replicates.OrderBy(r => r.Index).Select(r => r.Values).OfType<double[]>()];
        return new(replicates.Count, replicates.Count - values.Length, level, [.. parameters.Select((p, i) =>
        {
            // The quantile at rank (B + 1)p, the usual one for percentile intervals.
            double[] draws = [.. values.Select(v => v[i])];
            double Quantile(double share) => draws.QuantileCustom(share, QuantileDefinition.R6);

            return p.IsFixed || draws.Length < 2
                ? new BootstrapParameter(p.Name, null, null, null)
                : new BootstrapParameter(p.Name, draws.StandardDeviation(), Quantile((1 - level) / 2), Quantile((1 + level) / 2));
        })]);
    }
}
