namespace Counteroffer.Model.Offers;

/// <summary>A firm's prices at one cost; NaN where none was found.</summary>
/// <param name="Reply">Its reply before the cap, where that depends on its own cost alone.</param>
internal readonly record struct Quote(double Price, double? Reply = null);

/// <summary>The prices of one type in one pool, at any cost.</summary>
internal delegate Quote Quoter(int pool, int type, double cost);

/// <summary>An equilibrium that was refined for reporting.</summary>
/// <param name="MarkupError">
/// Its largest relative distance from a coarser solution, which is above its own error.
/// </param>
/// <param name="Quote">Solves afresh for a cost beyond the grids, where extrapolation would only look right.</param>
internal sealed record Solution(Equilibrium Equilibrium, double MarkupError, Quoter Quote)
{
    /// <summary>The relative gap in markups at which refinement stops, unless a pipeline sets another.</summary>
    public const double DefaultAccuracy = 2e-4;

    /// <summary>
    /// Markups are compared within this many normal scores: all but the lowest and highest 0.6% of costs.
    /// </summary>
    public const double ComparedScores = 2.5;
}
