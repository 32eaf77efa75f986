using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>bootstrap.json.</summary>
internal sealed record BootstrapResult(
    bool Converged, int Replicates, int Failed, double Level, IReadOnlyList<BootstrapParameter> Parameters, IReadOnlyList<string> Warnings) : IStageResult
{
    public static void Run(StudyRun run)
    {
        if (run.ConvergedEstimate("bootstrap") is not { } fit)
        {
            return;
        }

        var (stage, settings) = (run.StageOf("bootstrap", "bootstrap.json", Fingerprint.Of(run.EstimateInputs(), run.Inputs("bootstrap"))), run.Settings.Bootstrap);
        run.Show(stage.Obtain(() =>
        {
            var replicates = Workers.Map(settings.Replicates, run.Context.Threads, run.Study.Resampler(stage, run.Options, fit));
            var summary = BootstrapSummary.Of(run.Study.Problem(stage).Parameters, fit.Values(), fit.J?.Statistic, replicates, settings.Level);
            var failed = replicates.Count(replicate => replicate.Values is null);
            string[] warnings = failed == 0 ? [] : [$"{failed} of {replicates.Length} replicates failed and are left out."];
            return new BootstrapResult(replicates.Length - failed >= 2, replicates.Length, failed, settings.Level, summary.Parameters, warnings);
        }));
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
