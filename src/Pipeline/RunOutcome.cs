namespace Counteroffer.Pipeline;

/// <summary>How a run ended. Without convergence, its results so far are written and marked.</summary>
internal sealed record RunOutcome(bool Converged)
{
    /// <summary>Why a stage has no result at all, and what to do; null if each has one.</summary>
    public string? Unfinished { get; init; }
}
