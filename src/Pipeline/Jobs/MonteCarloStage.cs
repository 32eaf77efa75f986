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

        // Samples from the estimate are shaped like the data. Samples from the model are shaped as `simulate` says.
        string[] otherBlocks = fromEstimate ? ["solve"] : ["solve", "simulate"];
        var identity = JobIdentity.Of(run, readsData: fromEstimate, ("montecarlo.from", from), otherBlocks);
        var job = new Job(run, Name, settings.Job, identity);
        var finished = fromEstimate ? RunFromEstimate(run, job) : RunFromModel(run, job);
        if (finished is not null)
        {
            var result = job.Publish(finished, () => MonteCarloResult.Of(finished, from, settings.Job.Level));
            run.Show(result);
        }
    }

    /// <summary>A world's replicates by index, if there is a world.</summary>
    public static Func<int, Replicate>? Samples(StudyRun run, Experiment? world)
    {
        if (world is null)
        {
            return null;
        }

        return index => world.Run(index, run.Settings.File.Seed, run.Options, run.Context.Cancellation);
    }

    private static FinishedJob? RunFromEstimate(StudyRun run, Job job) =>
        job.Run(
            start: () => run.ConvergedEstimate(Name) is { } estimate ? JobStart.Of(estimate) : null,
            prepare: start => Samples(run, run.Study.Experiment(job.Stage, start.Values()))
        );

    private static FinishedJob? RunFromModel(StudyRun run, Job job)
    {
        // The model is solved at most once, and only after the job has checked the saved work.
        var world = new Lazy<Experiment?>(() => run.Study.Experiment(job.Stage, estimate: null));

        JobStart? Start()
        {
            if (world.Value is null)
            {
                job.ReportUnsolved();
                return null;
            }

            CheckMoments(run, world.Value);
            return JobStart.Of(world.Value);
        }

        return job.Run(Start, prepare: _ => Samples(run, world.Value));
    }

    // Without data no estimate has checked the names of the user's moments, or listed them. A sample does both.
    private static void CheckMoments(StudyRun run, Experiment world)
    {
        var moments = run.Settings.Moments;
        if (moments.Choice.IsUsual || world.Draw?.Invoke(run.Settings.File.Seed) is not { } sample)
        {
            return;
        }

        moments.Check(sample);
        string[] leftOut = [.. sample.MomentNames.Except(moments.Choice.Of(sample).MomentNames)];
        if (leftOut.Length > 0)
        {
            run.Context.Observer.Say($"Each estimate leaves out these moments: {string.Join("; ", leftOut)}.");
        }
    }
}
