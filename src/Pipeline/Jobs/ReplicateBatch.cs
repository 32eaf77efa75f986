using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>Computes the replicates that fall to this process, on all its threads.</summary>
internal static class ReplicateBatch
{
    /// <param name="stage">The running stage.</param>
    /// <param name="log">Where each replicate is saved as it finishes.</param>
    /// <param name="compute">A replicate, by its index.</param>
    /// <param name="indices">The replicates to compute.</param>
    /// <param name="earlier">Those that were saved before, which count towards the progress.</param>
    public static void Run(
        Stage stage,
        ReplicateLog log,
        Func<int, Replicate> compute,
        int[] indices,
        Replicate[] earlier
    )
    {
        var label = earlier.Length > 0 ? $"replicates, resumed after {earlier.Length}" : "replicates";
        var total = earlier.Length + indices.Length;

        // The threads share these three counts.
        var taken = 0;
        var done = earlier.Length;
        var failed = earlier.Count(replicate => replicate.Values is null);

        // Replicates are taken in order, whichever one a thread is offered. So an interrupted job is a whole smaller
        // one, but for the last few.
        Replicate ComputeNext()
        {
            var place = Interlocked.Increment(ref taken) - 1;
            var replicate = compute(indices[place]);
            log.Append(replicate);

            var failedSoFar = Interlocked.Add(ref failed, replicate.Values is null ? 1 : 0);
            var doneSoFar = Interlocked.Increment(ref done);
            stage.Progress(failedSoFar > 0 ? $"{label}, {failedSoFar} failed" : label, doneSoFar, total);
            return replicate;
        }

        stage.Progress(label, done, total);
        Workers.Map(indices.Length, stage.Run.Threads, _ => ComputeNext());
        log.Sync();
    }
}
