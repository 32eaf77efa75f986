namespace Counteroffer.Estimation.Bootstrap;

/// <summary>The result of <see cref="FittedModel.Bootstrap"/>.</summary>
public sealed class BootstrapEstimate
{
    internal BootstrapEstimate(BootstrapSummary summary, IReadOnlyList<Replicate> replicates, double level)
    {
        Parameters = summary.Parameters;
        JPValue = summary.JPValue;
        Draws = [.. Replicate.Succeeded(replicates).Select(replicate => replicate.Values!)];
        string[] reasons = [.. replicates.Select(replicate => replicate.Failure).OfType<string>()];
        Converged = ReplicateCounts.LeaveEnough(reasons.Length, replicates.Count);
        Warnings = [.. ReplicateCounts.FailureWarnings(reasons, replicates.Count)];
        if (ReplicateCounts.TooFew(Draws.Count, level) is { } shortage)
        {
            Warnings = [.. Warnings, $"{shortage} Ask for more."];
        }
    }

    /// <summary>Whether at least two replicates, and half of all, succeeded. If not, use none of the numbers.</summary>
    public bool Converged { get; }

    /// <summary>Standard errors and intervals, in the order of the problem, fixed parameters included.</summary>
    public IReadOnlyList<BootstrapParameter> Parameters { get; }

    /// <summary>The parameter vector of each replicate that succeeded, for any function of the parameters.</summary>
    public IReadOnlyList<double[]> Draws { get; }

    /// <summary>
    /// The bootstrap p-value of the estimate's J. Null without a J, and with few clusters or weights.
    /// </summary>
    public double? JPValue { get; }

    /// <summary>What must be known before the intervals are used.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
