using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// How each residual falls with the firm's own markups, with rivals held fixed. Solving with this matrix gives a
/// Newton step to the best reply. It is diagonal, except on a ramp, where <see cref="JumpDamping"/> ties a node to
/// its two neighbours. So it is tridiagonal, and is kept in the factored form of the Thomas algorithm.
/// </summary>
internal sealed class OwnSlopes
{
    // The least slope that is used. Near a jump profit is almost flat, and a full Newton step would fly off.
    private const double Flattest = 0.15;

    // A node's own slope is at least this share of its neighbours' together, so that the pivots stay well above zero.
    private const double LeastShareOfNeighbours = 0.8;

    // The step of the forward difference in a log excess markup.
    private const double Nudge = 1e-6;

    // How much each residual rises with the unknown of the node below it, and with that of the node above it.
    private readonly double[] below;
    private readonly double[] above;
    private readonly double[] inversePivots;

    /// <param name="conditions">They must have been evaluated last at <paramref name="point"/>.</param>
    /// <param name="point">The unknowns.</param>
    /// <param name="residuals">The residuals there.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public OwnSlopes(FirstOrderConditions conditions, double[] point, double[] residuals)
    {
        below = new double[point.Length];
        above = new double[point.Length];
        inversePivots = new double[point.Length];
        for (var i = 0; i < point.Length; i++)
        {
            (below[i], above[i]) = conditions.NeighbourSlopes(i);
            var measured = (residuals[i] - conditions.Residual(i, point[i] + Nudge)) / Nudge;
            var least = Flattest + (LeastShareOfNeighbours * (below[i] + above[i]));
            var own = Math.Max(measured, least);

            var eliminated = i > 0 ? below[i] * above[i - 1] * inversePivots[i - 1] : 0;
            inversePivots[i] = 1 / Math.Max(own - eliminated, Flattest);
        }
    }

    public int Count => inversePivots.Length;

    /// <summary>The step that would remove these residuals if rivals kept their prices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Step(double[] residuals)
    {
        var step = new double[Count];
        for (var i = 0; i < step.Length; i++)
        {
            var fromBelow = i > 0 ? below[i] * step[i - 1] : 0;
            step[i] = (residuals[i] + fromBelow) * inversePivots[i];
        }

        for (var i = step.Length - 2; i >= 0; i--)
        {
            step[i] += above[i] * inversePivots[i] * step[i + 1];
        }

        return step;
    }
}
