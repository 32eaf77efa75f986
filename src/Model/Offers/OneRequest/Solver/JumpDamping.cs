namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// Spreads a jump in price over a few nodes.
/// <para>
/// Where profit has two peaks, as with shoppers or unknown rivals, the price jumps at the cost where they are level.
/// A grid would hold that jump between any two nearby nodes, and would move it in leaps as the parameters change.
/// So neighbours whose markups rise steeply pull on each other's residuals, as in shock capturing. The jump becomes
/// a ramp, which moves smoothly and narrows as the grid is refined. Elsewhere the pull is exactly zero.
/// </para>
/// <para>
/// In terms of profit two neighbours' pulls cancel, so marginal profit adds up to zero along the ramp. That is the
/// condition for the two peaks to be level.
/// </para>
/// </summary>
internal readonly struct JumpDamping(int nodes)
{
    /// <summary>The rise in log markup from one node to the next at which pulling starts.</summary>
    public const double Steep = 0.15;

    // The strength of the pull on grids of up to this many nodes.
    private const double CoarseStrength = 5;
    private const double CoarseNodes = 33;

    // On a finer grid less of the difference between the peaks falls on one node, so a ramp needs a stronger pull,
    // which makes it less steep, if it is to keep moving.
    private readonly double strength = CoarseStrength * Math.Max(1, Math.Pow(nodes / CoarseNodes, 3));

    /// <summary>The pull on a node's residual from the neighbour above it in cost. Negate it for one below.</summary>
    /// <param name="rise">The dearer node's log markup less the cheaper one's.</param>
    /// <param name="ownStake">The profit that a unit of this node's residual stands for.</param>
    /// <param name="otherStake">The same for the neighbour.</param>
    public double Pull(double rise, double ownStake, double otherStake) =>
        rise > Steep ? strength * Math.Pow(rise - Steep, 3) * 2 * otherStake / (ownStake + otherStake) : 0;

    /// <summary>The slope of <see cref="Pull"/> in the rise.</summary>
    public double Stiffness(double rise, double ownStake, double otherStake) =>
        rise > Steep ? 3 * Pull(rise, ownStake, otherStake) / (rise - Steep) : 0;
}
