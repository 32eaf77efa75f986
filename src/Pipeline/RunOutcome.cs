namespace Counteroffer.Pipeline;

/// <summary>How a run ended. Without convergence, its results so far are written and marked.</summary>
internal sealed record RunOutcome(bool Converged);
