using Counteroffer.Estimation.Bootstrap;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>A replicate that gave no estimate.</summary>
/// <param name="Replicate">Its number, from 1.</param>
internal sealed record ReplicateFailure(int Replicate, string Reason)
{
    // A spread cannot be measured on fewer.
    private const int FewestSuccesses = 2;

    public static ReplicateFailure[] Among(IEnumerable<Replicate> replicates)
    {
        var failed = replicates.Where(replicate => replicate.Values is null);
        return [.. failed.Select(replicate => new ReplicateFailure(replicate.Index + 1, replicate.Failure ?? ""))];
    }

    /// <summary>
    /// Whether at least half of the replicates succeeded. Failures are not a random part of them, so a summary of a
    /// minority says little about all.
    /// </summary>
    public static bool LeaveEnough(int failed, int replicates)
    {
        var succeeded = replicates - failed;
        return succeeded >= FewestSuccesses && succeeded >= failed;
    }

    /// <summary>One warning if any replicate failed, and otherwise none.</summary>
    public static IEnumerable<string> Warnings(IReadOnlyList<ReplicateFailure> failures, int replicates)
    {
        if (failures.Count == 0)
        {
            yield break;
        }

        var (reason, count) = failures.CountBy(failure => failure.Reason).MaxBy(tally => tally.Value);
        yield return $"{failures.Count} of {replicates} replicates failed and are left out, "
            + $"which may understate the spread. The commonest reason ({count}): {reason}";
    }
}
