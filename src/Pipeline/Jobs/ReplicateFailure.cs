using Counteroffer.Estimation.Bootstrap;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>A replicate that gave no estimate.</summary>
/// <param name="Replicate">Its number, from 1.</param>
internal sealed record ReplicateFailure(int Replicate, string Reason)
{
    public static ReplicateFailure[] Among(IEnumerable<Replicate> replicates) =>
        [
            .. replicates
                .Where(replicate => replicate.Values is null)
                .Select(replicate => new ReplicateFailure(replicate.Index + 1, replicate.Failure ?? "")),
        ];

    /// <summary>Failures are not a random part of the replicates, so a summary of a minority says little about all.</summary>
    public static bool LeaveEnough(int failed, int replicates) => replicates - failed >= Math.Max(2, failed);

    public static IEnumerable<string> Warnings(IReadOnlyList<ReplicateFailure> failures, int replicates) =>
        failures
            .CountBy(failure => failure.Reason)
            .OrderByDescending(reason => reason.Value)
            .Take(1)
            .Select(reason =>
                $"{failures.Count} of {replicates} replicates failed and are left out, which may understate the spread. The commonest reason ({reason.Value}): {reason.Key}"
            );
}
