using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>The bootstrap, as a command and for the stages that build on it. One command runs it at most once.</summary>
internal static class BootstrapStage
{
    private const string Name = "bootstrap";

    public static void Run(StudyRun run) => run.Once(Name, () => Obtain(run, compute: true));

    /// <summary>
    /// The bootstrap for the current settings. If the pipeline has a <c>bootstrap</c> block it is run or resumed; if not,
    /// it is used only if it is complete in the run folder. Null otherwise, and without data or a converged estimate.
    /// </summary>
    public static BootstrapResult? SavedResult(StudyRun run) => Saved(run)?.Result;

    /// <summary>The parameters of each successful replicate of <see cref="SavedResult"/>, in order. Null too if so many failed that it is not converged.</summary>
    public static IReadOnlyList<double[]>? SavedDraws(StudyRun run) =>
        Saved(run) is { Result.Converged: true } saved ? saved.Draws : null;

    private static Outcome? Saved(StudyRun run) =>
        run.Context.HasData ? run.Once(Name, () => Obtain(run, compute: run.Settings.File.Root.Has(Name))) : null;

    private static Outcome? Obtain(StudyRun run, bool compute)
    {
        var settings = run.Settings.Bootstrap;
        var method = settings.IsParametric ? "parametric" : "resample";
        var job = new Job(
            run,
            Name,
            settings.Job,
            JobIdentity.Of(run, readsData: true, ("bootstrap.method", method), settings.IsParametric ? ["solve"] : [])
        );
        var finished =
            compute ? job.Run(() => run.ConvergedEstimate(Name) is { } fit ? JobStart.Of(fit) : null, Prepare)
            : run.Estimate() is { Converged: true } estimate ? job.Find(JobStart.Of(estimate))
            : null;
        if (finished is null)
        {
            return null;
        }

        // A bootstrap that was merely found leaves bootstrap.json as its own command wrote it.
        var result = compute ? job.Publish(finished, Summarise) : Summarise();
        run.Show(result);
        return new Outcome(result, [.. finished.Replicates.Select(replicate => replicate.Values).OfType<double[]>()]);

        BootstrapResult Summarise() =>
            BootstrapResult.Of(
                finished,
                method,
                settings.Job.Level,
                ignoresClusters: settings.IsParametric
                    && run.Settings.File.Root.Resolved["data"]?["cluster"] is not null
            );

        Func<int, Replicate>? Prepare(JobStart start) =>
            settings.IsParametric
                ? MonteCarloStage.Samples(run, run.Study.Experiment(job.Stage, start.Values()))
                : run.Study.Resampler(job.Stage, run.Options, start.Restore(run.Estimate()));
    }

    private sealed record Outcome(BootstrapResult Result, IReadOnlyList<double[]> Draws);
}
