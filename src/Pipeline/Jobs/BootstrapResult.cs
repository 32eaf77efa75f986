using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>bootstrap.json. Nothing in it depends on how the work was divided or interrupted.</summary>
/// <param name="Covariance">In the order of <paramref name="Parameters"/>.</param>
/// <param name="JPValue">The bootstrap p-value of the estimate's J.</param>
internal sealed record BootstrapResult(
    bool Converged,
    string Method,
    int Replicates,
    int Failed,
    double Level,
    IReadOnlyList<BootstrapParameter> Parameters,
    double[][]? Covariance,
    double? JPValue,
    IReadOnlyList<ReplicateFailure> Failures,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    public static BootstrapResult Of(FinishedJob job, string method, double level, bool ignoresClusters)
    {
        var (start, count, failures) = (job.File.Start, job.Replicates.Count, ReplicateFailure.Among(job.Replicates));
        var summary = BootstrapSummary.Of(start.AsParameters(), start.Values(), start.J, job.Replicates, level);
        List<string> warnings = [.. ReplicateFailure.Warnings(failures, count)];

        // The lower end is the replicate of rank (B + 1)(1 − level)/2, which must be at least 1.
        var needed = Math.Ceiling((2 / (1 - level)) - 1 - 1e-9);
        if (count - failures.Length < needed)
        {
            warnings.Add(
                Invariant(
                    $"{100 * level:0.###}% intervals need at least {needed} successful replicates, so these are too narrow. Raise \"replicates\" under \"bootstrap\"."
                )
            );
        }

        if (ignoresClusters)
        {
            warnings.Add(
                "The parametric bootstrap draws independent observations, so it ignores dependence within clusters. \"method\": \"resample\" allows for it."
            );
        }

        return new BootstrapResult(
            ReplicateFailure.LeaveEnough(failures.Length, count),
            method,
            count,
            failures.Length,
            level,
            summary.Parameters,
            summary.Covariance,
            summary.JPValue,
            failures,
            warnings
        );
    }

    public IEnumerable<Table> Tables() =>
        [
            new Table(
                "bootstrap-parameters.csv",
                Invariant($"Bootstrap: standard errors and {100 * Level:0.###}% percentile intervals")
                    + (Converged ? "" : " (not converged: too many replicates failed)"),
                ["parameter", "estimate", "se", "bias", "lower", "upper"],
                Parameters.Select(p => Row(p, p.Estimate, p.Se, p.Bias, p.Lower, p.Upper))
            ),
            new Table(
                "bootstrap-intervals.csv",
                Invariant($"Bootstrap: other {100 * Level:0.###}% intervals"),
                ["parameter", "basic lower", "basic upper", "bias-corrected lower", "bias-corrected upper"],
                Parameters.Select(p =>
                    Row(p, p.Basic?.Lower, p.Basic?.Upper, p.BiasCorrected?.Lower, p.BiasCorrected?.Upper)
                )
            ),
        ];

    public IEnumerable<string> Summary()
    {
        yield return $"{Replicates - Failed} of {Replicates} replicates converged.";
        if (JPValue is { } p)
        {
            yield return Invariant(
                $"The bootstrap p-value of J is {p:G3}. With these replicates it cannot be below {1.0 / (1 + Replicates - Failed):G3}."
            );
        }
    }

    private static Cell[] Row(BootstrapParameter parameter, params double?[] values) =>
        [parameter.Name, .. values.Select(value => Cell.Number(value, parameter.Se))];
}
