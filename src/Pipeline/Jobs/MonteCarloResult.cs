using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>montecarlo.json.</summary>
/// <param name="From">Where the truth comes from: "estimate" or "model".</param>
/// <param name="Observations">The size of each sample.</param>
/// <param name="JRejectionRate">
/// How often the J test of size 1 − <paramref name="Level"/> rejects; null if there is no J test.
/// </param>
/// <param name="RateSe">
/// The Monte Carlo standard error of a coverage or rejection rate that is truly at its nominal level.
/// </param>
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
        var start = job.File.Start;
        var count = job.Replicates.Count;
        var failures = ReplicateFailure.Among(job.Replicates);
        var succeeded = count - failures.Length;
        var summary = MonteCarloSummary.Of(start.AsParameters(), job.Replicates, level);
        return new MonteCarloResult(
            Converged: ReplicateCounts.LeaveEnough(failures.Length, count),
            From: from,
            Replicates: count,
            Failed: failures.Length,
            Observations: start.Observations,
            Level: level,
            Parameters: summary.Parameters,
            JRejectionRate: summary.JRejectionRate,
            RateSe: succeeded > 0 ? Math.Sqrt(level * (1 - level) / succeeded) : null,
            Failures: failures,
            Warnings: [.. ReplicateFailure.Warnings(failures, count)]
        );
    }

    public IEnumerable<Table> Tables()
    {
        var title = Invariant(
            $"Monte Carlo: the estimator's errors, and the coverage of its {100 * Level:0.###}% intervals"
        );
        var caveat = Converged ? "" : " (not converged: too many replicates failed)";
        yield return new Table(
            "montecarlo-parameters.csv",
            title + caveat,
            ["parameter", "truth", "bias", "rmse", "sd", "mean se", "coverage", "warned"],
            Parameters.Select(Row)
        );
    }

    public IEnumerable<string> Summary()
    {
        yield return $"{Replicates - Failed} of {Replicates} samples of {Observations} observations, "
            + $"simulated from the {From}, converged.";
        if (JRejectionRate is { } rate)
        {
            yield return Invariant(
                $"The {100 * (1 - Level):0.###}% J test rejects the true model in {100 * rate:0.#}% of them."
            );
        }

        if (RateSe is { } se)
        {
            var twoErrorsInPoints = 200 * se;
            yield return "Monte Carlo error: with this many samples, chance alone moves such a rate "
                + Invariant($"by up to {twoErrorsInPoints:0.#} percentage points (two standard errors).");
        }
    }

    private Cell[] Row(MonteCarloParameter parameter)
    {
        // These are averages over many samples, so they are shown to one digit more than a single estimate is.
        var precision = parameter.Sd / 10;
        double[] figures = [parameter.Truth, parameter.Bias, parameter.Rmse, parameter.Sd, parameter.MeanSe];
        var cells = figures.Select(figure => Cell.Number(figure, precision));
        return
        [
            parameter.Name,
            .. cells,
            Cell.Number(parameter.Coverage, RateSe),
            Cell.Number(parameter.Warned, RateSe),
        ];
    }
}
