using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>Simulates and estimates many times over, where the truth is known.</summary>
internal static class MonteCarloStage
{
    private const string Name = "montecarlo";

    public static void Run(StudyRun run)
    {
        var settings = run.Settings.MonteCarlo;
        var fromEstimate = settings.FromEstimate ?? run.Context.HasData;
        var from = fromEstimate ? "estimate" : "model";
        var job = new Job(
            run,
            Name,
            settings.Job,
            JobIdentity.Of(
                run,
                fromEstimate,
                ("montecarlo.from", from),
                fromEstimate ? ["solve"] : ["solve", "simulate"]
            )
        );
        var model = new Lazy<Experiment?>(() => run.Study.Experiment(job.Stage, null));
        var finished = fromEstimate
            ? job.Run(
                () => run.ConvergedEstimate(Name) is { } fit ? JobStart.Of(fit) : null,
                start => Samples(run, run.Study.Experiment(job.Stage, start.Values()))
            )
            : job.Run(
                () => model.Value is { } world ? JobStart.Of(world) : job.Unsolved<JobStart>(),
                _ => Samples(run, model.Value)
            );
        if (finished is not null)
        {
            run.Show(job.Publish(finished, () => MonteCarloResult.Of(finished, from, settings.Job.Level)));
        }
    }

    /// <summary>A world's replicates by index, if there is a world.</summary>
    public static Func<int, Replicate>? Samples(StudyRun run, Experiment? world) =>
        world is null ? null : index => world.Run(index, run.Settings.File.Seed, run.Options, run.Context.Cancellation);
}
