using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>How one parameter's estimates fell about its true value.</summary>
/// <param name="Sd">The estimates' standard deviation.</param>
/// <param name="MeanSe">The mean of the standard errors that they reported.</param>
/// <param name="Coverage">The share of samples whose interval holds the truth. One without a standard error, as on a bound, holds only its estimate.</param>
internal sealed record MonteCarloParameter(
    string Name,
    double Truth,
    double Bias,
    double Rmse,
    double Sd,
    double MeanSe,
    double Coverage
);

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
        Replicate[] succeeded =
        [
            .. replicates.Where(replicate => replicate.Values is not null).OrderBy(replicate => replicate.Index),
        ];
        var z = Normal.InvCDF(0, 1, (1 + level) / 2);
        return new MonteCarloSummary(
            [
                .. truth
                    .Index()
                    .Where(p => !p.Item.IsFixed && succeeded.Length > 1)
                    .Select(p =>
                    {
                        var samples = succeeded
                            .Select(replicate =>
                                (
                                    Error: replicate.Values![p.Index] - p.Item.Start,
                                    Se: replicate.StandardErrors?[p.Index]
                                )
                            )
                            .ToArray();
                        var errors = samples.Select(sample => sample.Error).ToArray();
                        return new MonteCarloParameter(
                            p.Item.Name,
                            p.Item.Start,
                            errors.Mean(),
                            errors.RootMeanSquare(),
                            errors.StandardDeviation(),
                            samples.Select(sample => sample.Se).Mean(),
                            samples.Average(sample => Math.Abs(sample.Error) <= z * (sample.Se ?? 0) ? 1.0 : 0)
                        );
                    }),
            ],
            succeeded
                .Select(replicate => replicate.PValue)
                .OfType<double>()
                .Select(p => (double?)(p < 1 - level ? 1 : 0))
                .Average()
        );
    }
}
