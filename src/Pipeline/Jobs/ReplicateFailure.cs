using Counteroffer.Estimation.Bootstrap;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>A replicate that gave no estimate.</summary>
/// <param name="Replicate">Its number, from 1.</param>
internal sealed record ReplicateFailure(int Replicate, string Reason)
{
    public static ReplicateFailure[] Among(IEnumerable<Replicate> replicates)
    {
        var failed = replicates.Where(replicate => replicate.Values is null);
        return [.. failed.Select(replicate => new ReplicateFailure(replicate.Index + 1, replicate.Failure ?? ""))];
    }

    /// <summary>One warning if any replicate failed, and otherwise none.</summary>
    public static IEnumerable<string> Warnings(IReadOnlyList<ReplicateFailure> failures, int replicates) =>
        ReplicateCounts.FailureWarnings([.. failures.Select(failure => failure.Reason)], replicates);
}
