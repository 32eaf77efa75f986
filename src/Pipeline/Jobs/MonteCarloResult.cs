using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>montecarlo.json.</summary>
/// <param name="From">Where the truth comes from: "estimate" or "model".</param>
/// <param name="Observations">The size of each sample.</param>
/// <param name="JRejectionRate">At one less <paramref name="Level"/>; null if there is no J test.</param>
/// <param name="RateSe">The Monte Carlo standard error of a coverage or rejection rate that is truly at its nominal level.</param>
internal sealed record MonteCarloResult(
    bool Converged,
    string From,
    int Replicates,
    int Failed,
    int Observations,
    double Level,
    IReadOnlyList<MonteCarloParameter> Parameters,
    double? JRejectionRate,
    double? RateSe,
    IReadOnlyList<ReplicateFailure> Failures,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    public static MonteCarloResult Of(FinishedJob job, string from, double level)
    {
        var (start, count, failures) = (job.File.Start, job.Replicates.Count, ReplicateFailure.Among(job.Replicates));
        var summary = MonteCarloSummary.Of(start.AsParameters(), job.Replicates, level);
        return new MonteCarloResult(
            ReplicateFailure.LeaveEnough(failures.Length, count),
            from,
            count,
            failures.Length,
            start.Observations,
            level,
            summary.Parameters,
            summary.JRejectionRate,
            count > failures.Length ? Math.Sqrt(level * (1 - level) / (count - failures.Length)) : null,
            failures,
            [.. ReplicateFailure.Warnings(failures, count)]
        );
    }

    public IEnumerable<Table> Tables() =>
        [
            new Table(
                "montecarlo-parameters.csv",
                Invariant(
                    $"Monte Carlo: the estimator's errors, and the coverage of its {100 * Level:0.###}% intervals"
                ) + (Converged ? "" : " (not converged: too many replicates failed)"),
                ["parameter", "truth", "bias", "rmse", "sd", "mean se", "coverage"],
                Parameters.Select(p =>
                    (Cell[])
                        [
                            p.Name,
                            .. new[] { p.Truth, p.Bias, p.Rmse, p.Sd, p.MeanSe }.Select(value =>
                                Cell.Number(value, p.Sd / 10)
                            ),
                            Cell.Number(p.Coverage, RateSe),
                        ]
                )
            ),
        ];

    public IEnumerable<string> Summary()
    {
        yield return $"{Replicates - Failed} of {Replicates} samples of {Observations} observations, simulated from the {From}, converged.";
        if (JRejectionRate is { } rate)
        {
            yield return Invariant(
                $"The {100 * (1 - Level):0.###}% J test rejects the true model in {100 * rate:0.#}% of them."
            );
        }

        if (RateSe is { } se)
        {
            yield return Invariant(
                $"Monte Carlo error: with this many samples, chance alone moves such a rate by up to {200 * se:0.#} percentage points (two standard errors)."
            );
        }
    }
}
