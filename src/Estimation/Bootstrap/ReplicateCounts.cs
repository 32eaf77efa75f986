using static System.FormattableString;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>Whether enough replicates succeeded, and what to say if not.</summary>
internal static class ReplicateCounts
{
    // A spread cannot be measured on fewer.
    private const int FewestSuccesses = 2;

    // Keeps a count that is whole, but for rounding error, from being rounded up to the next.
    private const double RoundingSlack = 1e-9;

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
    public static IEnumerable<string> FailureWarnings(IReadOnlyList<string> reasons, int replicates)
    {
        if (reasons.Count == 0)
        {
            yield break;
        }

        var (reason, count) = reasons.CountBy(reason => reason).MaxBy(tally => tally.Value);
        yield return $"{reasons.Count} of {replicates} replicates failed and are left out, "
            + $"which may understate the spread. The commonest reason ({count}): {reason}";
    }

    /// <summary>A sentence if they are too few for intervals at this level, or null.</summary>
    public static string? TooFew(int succeeded, double level)
    {
        // Among B replicates, an interval's lower end is the one of rank (B + 1)(1 − level)/2. That must be at least 1.
        var needed = Math.Ceiling((2 / (1 - level)) - 1 - RoundingSlack);
        return succeeded < needed
            ? Invariant($"{100 * level:0.###}% intervals need at least {needed} successful replicates, ")
                + "so these are too narrow."
            : null;
    }
}
