using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>
/// The original problem solved at its two steps' estimates, for every replicate's solver to start from. It is solved
/// from the stored numbers, so that a replicate is the same in whichever process it runs.
/// </summary>
internal sealed record SolvedAnchor(Trial? First, Trial? Final)
{
    /// <summary>Neither is solved for a small problem, whose solutions cost little.</summary>
    public static SolvedAnchor Of(MomentSearch original, BootstrapAnchor anchor)
    {
        Trial? Solve(AnchorStep step) =>
            original.SavesOnSlopes ? original.Solve(original.Space.Nearest(step.Values), near: null) : null;

        return new SolvedAnchor(Solve(anchor.First), Solve(anchor.Final));
    }
}
