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
        var start = job.File.Start;
        var count = job.Replicates.Count;
        var failures = ReplicateFailure.Among(job.Replicates);
        var degreesOfFreedom = ignoresClusters ? null : start.DegreesOfFreedom;
        var summary = BootstrapSummary.Of(
            start.AsParameters(),
            start.Values(),
            start.J,
            job.Replicates,
            level,
            degreesOfFreedom
        );
        List<string> warnings = [.. ReplicateFailure.Warnings(failures, count)];

        if (ReplicateCounts.TooFew(count - failures.Length, level) is { } shortage)
        {
            warnings.Add($"{shortage} Raise \"replicates\" under \"bootstrap\".");
        }

        if (ignoresClusters)
        {
            warnings.Add(
                "The parametric bootstrap draws independent observations, so it ignores dependence within clusters, "
                    + "and sampling weights that go with outcomes. \"method\": \"resample\" allows for both."
            );
        }

        return new BootstrapResult(
            Converged: ReplicateCounts.LeaveEnough(failures.Length, count),
            Method: method,
            Replicates: count,
            Failed: failures.Length,
            Level: level,
            Parameters: summary.Parameters,
            Covariance: summary.Covariance,
            JPValue: summary.JPValue,
            Failures: failures,
            Warnings: warnings
        );
    }

    public IEnumerable<Table> Tables()
    {
        var caveat = Converged ? "" : " (not converged: too many replicates failed)";
        yield return new Table(
            "bootstrap-parameters.csv",
            Invariant($"Bootstrap: standard errors and {100 * Level:0.###}% percentile intervals{caveat}"),
            ["parameter", "estimate", "se", "bias", "lower", "upper"],
            Parameters.Select(MainRow)
        );
        yield return new Table(
            "bootstrap-intervals.csv",
            Invariant($"Bootstrap: other {100 * Level:0.###}% intervals"),
            ["parameter", "basic lower", "basic upper", "bias-corrected lower", "bias-corrected upper"],
            Parameters.Select(OtherIntervalsRow)
        );
    }

    public IEnumerable<string> Summary()
    {
        var succeeded = Replicates - Failed;
        yield return $"{succeeded} of {Replicates} replicates converged.";
        if (JPValue is { } pValue)
        {
            var smallestPossible = 1.0 / (1 + succeeded);
            yield return Invariant($"The bootstrap p-value of J is {pValue:G3}. ")
                + Invariant($"With these replicates it cannot be below {smallestPossible:G3}.");
        }
    }

    private static Cell[] MainRow(BootstrapParameter parameter) =>
        Row(parameter, parameter.Estimate, parameter.Se, parameter.Bias, parameter.Lower, parameter.Upper);

    private static Cell[] OtherIntervalsRow(BootstrapParameter parameter)
    {
        var basic = parameter.Basic;
        var corrected = parameter.BiasCorrected;
        return Row(parameter, basic?.Lower, basic?.Upper, corrected?.Lower, corrected?.Upper);
    }

    private static Cell[] Row(BootstrapParameter parameter, params double?[] values) =>
        [parameter.Name, .. values.Select(value => Cell.Number(value, parameter.Se))];
}
