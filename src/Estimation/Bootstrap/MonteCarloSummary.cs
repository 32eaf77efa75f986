using Counteroffer.Estimation.Inference;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>How one parameter's estimates fell about its true value.</summary>
/// <param name="Sd">The estimates' standard deviation.</param>
/// <param name="MeanSe">The mean of the standard errors that they reported.</param>
/// <param name="Coverage">
/// The share of samples whose interval holds the truth. One without a standard error, as on a bound, holds only its
/// estimate.
/// </param>
internal sealed record MonteCarloParameter(
    string Name,
    double Truth,
    double Bias,
    double Rmse,
    double Sd,
    double MeanSe,
    double Coverage
)
{
    /// <summary>The share of samples in which the estimate came with a warning about this parameter.</summary>
    public double Warned { get; init; }
}

/// <summary>The estimator's record over the samples on which it converged.</summary>
/// <param name="JRejectionRate">At one less the level of the intervals.</param>
internal sealed record MonteCarloSummary(IReadOnlyList<MonteCarloParameter> Parameters, double? JRejectionRate)
{
    public static MonteCarloSummary Of(
        IReadOnlyList<Parameter> truth,
        IEnumerable<Replicate> replicates,
        double level = 0.95
    )
    {
        var succeeded = Replicate.Succeeded(replicates);
        List<MonteCarloParameter> parameters = [];
        foreach (var (place, parameter) in truth.Index())
        {
            if (!parameter.IsFixed && succeeded.Length > 1)
            {
                parameters.Add(Describe(parameter, place, succeeded, level));
            }
        }

        return new MonteCarloSummary(parameters, RejectionRate(succeeded, level));
    }

    private static MonteCarloParameter Describe(Parameter truth, int place, Replicate[] samples, double level)
    {
        double[] errors = [.. samples.Select(sample => sample.Values![place] - truth.Start)];
        double?[] standardErrors = [.. samples.Select(sample => sample.StandardErrors?[place])];
        double Reach(int n) => Critical.Of(level, samples[n].DegreesOfFreedom) * (standardErrors[n] ?? 0);
        var covered = Enumerable.Range(0, samples.Length).Count(n => Math.Abs(errors[n]) <= Reach(n));
        var warned = samples.Count(sample => sample.Warned?.Contains(place) == true);
        return new MonteCarloParameter(
            truth.Name,
            truth.Start,
            Bias: errors.Mean(),
            Rmse: errors.RootMeanSquare(),
            Sd: errors.StandardDeviation(),
            MeanSe: standardErrors.Mean(),
            Coverage: (double)covered / samples.Length
        )
        {
            Warned = (double)warned / samples.Length,
        };
    }

    private static double? RejectionRate(Replicate[] samples, double level)
    {
        double[] pValues = [.. samples.Select(sample => sample.PValue).OfType<double>()];
        var rejections = pValues.Count(pValue => pValue < 1 - level);
        return pValues.Length == 0 ? null : (double)rejections / pValues.Length;
    }
}
