using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>
/// The bootstrap, as a command and for the stages that build on it. One command runs it at most once.
/// </summary>
internal static class BootstrapStage
{
    private const string Name = "bootstrap";

    public static void Run(StudyRun run) => run.Once(Name, () => Obtain(run, compute: true));

    /// <summary>
    /// The bootstrap for the current settings. If the pipeline has a <c>bootstrap</c> block it is run or resumed; if
    /// not, it is used only if it is complete in the run folder. Null otherwise, and without data or a converged
    /// estimate.
    /// </summary>
    public static BootstrapResult? SavedResult(StudyRun run) => Saved(run)?.Result;

    /// <summary>
    /// The parameters of each successful replicate of <see cref="SavedResult"/>, in order.
    /// Null too if so many failed that it is not converged.
    /// </summary>
    public static IReadOnlyList<double[]>? SavedDraws(StudyRun run) =>
        Saved(run) is { Result.Converged: true } saved ? saved.Draws : null;

    public static JobIdentity IdentityOf(StudyRun run)
    {
        var settings = run.Settings.Bootstrap;

        // Only the parametric bootstrap solves the model to make its samples.
        string[] otherBlocks = settings.IsParametric ? ["solve"] : [];
        return JobIdentity.Of(run, readsData: true, ("bootstrap.method", settings.Method), otherBlocks);
    }

    private static Outcome? Saved(StudyRun run)
    {
        if (!run.Context.HasData)
        {
            return null;
        }

        return run.Once(Name, () => Obtain(run, compute: run.Settings.File.Root.Has(Name)));
    }

    private static Outcome? Obtain(StudyRun run, bool compute)
    {
        var job = JobOf(run);
        var finished = compute ? RunOrResume(run, job) : FindFinished(run, job);
        if (finished is null)
        {
            return null;
        }

        // A bootstrap that was merely found leaves bootstrap.json as its own command wrote it.
        var result = compute ? job.Publish(finished, () => Summarise(run, finished)) : Summarise(run, finished);
        run.Show(result);

        var draws = finished.Replicates.Select(replicate => replicate.Values).OfType<double[]>();
        return new Outcome(result, [.. draws]);
    }

    private static Job JobOf(StudyRun run) => new(run, Name, run.Settings.Bootstrap.Job, IdentityOf(run));

    private static FinishedJob? RunOrResume(StudyRun run, Job job)
    {
        JobStart? Start() => run.ConvergedEstimate(Name) is { } estimate ? JobStart.Of(estimate) : null;

        Func<int, Replicate>? Prepare(JobStart start)
        {
            if (run.Settings.Bootstrap.IsParametric)
            {
                return MonteCarloStage.Samples(run, run.Study.Experiment(job.Stage, start.Values()));
            }

            return run.Study.Resampler(job.Stage, run.Options, start.Restore(run.Estimate()));
        }

        return job.Run(Start, Prepare);
    }

    private static FinishedJob? FindFinished(StudyRun run, Job job)
    {
        var estimate = run.Estimate();
        return estimate.Converged ? job.Find(JobStart.Of(estimate)) : null;
    }

    private static BootstrapResult Summarise(StudyRun run, FinishedJob finished)
    {
        var settings = run.Settings.Bootstrap;
        var data = run.Settings.File.Root.Resolved["data"];
        var ignoresClusters = settings.IsParametric && (data?["cluster"] ?? data?["weight"]) is not null;
        return BootstrapResult.Of(finished, settings.Method, settings.Job.Level, ignoresClusters);
    }

    private sealed record Outcome(BootstrapResult Result, IReadOnlyList<double[]> Draws);
}
