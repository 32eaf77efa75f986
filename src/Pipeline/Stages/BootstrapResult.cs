using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>bootstrap.json.</summary>
internal sealed record BootstrapResult(
    bool Converged, int Replicates, int Failed, double Level, IReadOnlyList<BootstrapParameter> Parameters, IReadOnlyList<string> Warnings) : IStageResult
{
    public static BootstrapResult Compute(Stage stage, MomentProblem problem, EstimationOptions options, EstimateResult estimate, BootstrapSettings settings)
    {
        var done = 0;
        var replicates = new MomentBootstrap(problem, options, estimate.Restart!, stage.Seed).Run(
            [.. Enumerable.Range(0, settings.Replicates)], _ => stage.Progress("replicates", Interlocked.Increment(ref done), settings.Replicates), stage.Cancellation);
        var summary = BootstrapSummary.Of(problem.Parameters, replicates, settings.Level);
        string[] warnings = summary.Failed == 0 ? [] : [$"{summary.Failed} of {summary.Replicates} replicates failed and are left out."];
        return new BootstrapResult(summary.Replicates - summary.Failed >= 2, summary.Replicates, summary.Failed, summary.Level, summary.Parameters, warnings);
    }

    public IEnumerable<Table> Tables() =>
    [
        new Table(
            "bootstrap-parameters.csv",
            Invariant($"Bootstrap: standard errors and {100 * Level:0.#}% percentile intervals"),
            ["parameter", "se", "lower", "upper"],
            Parameters.Select(p => new Cell[] { p.Name, Cell.StandardError(p.Se), Cell.Number(p.Lower, p.Se), Cell.Number(p.Upper, p.Se) })),
    ];

    public IEnumerable<string> Summary() => [$"{Replicates - Failed} of {Replicates} replicates converged."];
}
