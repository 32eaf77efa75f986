using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Jobs.Slurm;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>Tells the user how far a job has come when a command leaves it unfinished.</summary>
internal static class JobProgress
{
    // A message lists at most this many ranges of missing replicates, so that it fits a screen.
    private const int MostRanges = 30;

    public static string MissingFile(string job) => $"{job}-missing.txt";

    public static void ReportShard(IRunObserver observer, Shard shard, Replicate[] saved, int computed)
    {
        observer.Say(
            $"Shard {shard.Number} of {shard.Count} has its {saved.Length} replicates, {computed} of them new. "
                + "When all shards are done, run this command with --merge in place of --shard."
        );
        foreach (var warning in ReplicateFailure.Warnings(ReplicateFailure.Among(saved), saved.Length))
        {
            observer.Warn(warning);
        }
    }

    public static void ReportMissing(StudyRun run, string job, int[] missing, int replicates)
    {
        // The user counts replicates from 1.
        int[] numbers = [.. missing.Select(index => index + 1)];
        var ranges = SlurmScripts.Ranges(numbers).Split(',');
        run.Context.Folder.WriteText(MissingFile(job), string.Join('\n', ranges) + "\n");

        var list = string.Join(", ", ranges.Take(MostRanges));
        if (ranges.Length > MostRanges)
        {
            list += $" and others, all listed in {run.Context.Folder.PathOf(MissingFile(job))}";
        }

        run.LeaveUnfinished(
            $"Nothing was merged. {missing.Length} of {replicates} replicates are missing: {list}.\n"
                + "Run their shards again, or this command with --slurm or without --merge. "
                + "Only the missing replicates will run."
        );
    }
}
