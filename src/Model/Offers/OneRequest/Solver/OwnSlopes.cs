using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// How each residual falls with the firm's own markups, rivals held fixed. The matrix is diagonal
/// but for ramps, so solving with it gives a Newton step to the best reply.
/// </summary>
internal sealed class OwnSlopes
{
    // Near a jump profit is almost flat, and a full Newton step would fly off.
    private const double Flattest = 0.15;
    private readonly double[] below;
    private readonly double[] above;
    private readonly double[] perPivot;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public OwnSlopes(FirstOrderConditions conditions, double[] point, double[] residuals)
    {
        const double Nudge = 1e-6;
        (below, above, perPivot) = (new double[point.Length], new double[point.Length], new double[point.Length]);
        for (var i = 0; i < point.Length; i++)
        {
            (below[i], above[i]) = conditions.NeighbourSlopes(i);
            var own = Math.Max(
                (residuals[i] - conditions.Residual(i, point[i] + Nudge)) / Nudge,
                Flattest + (0.8 * (below[i] + above[i]))
            );
            perPivot[i] = 1 / Math.Max(own - (i > 0 ? below[i] * above[i - 1] * perPivot[i - 1] : 0), Flattest);
        }
    }

    public int Count => perPivot.Length;

    /// <summary>The step that would remove these residuals, by the Thomas algorithm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Step(double[] residuals)
    {
        var step = new double[Count];
        for (var i = 0; i < step.Length; i++)
        {
            step[i] = (residuals[i] + (i > 0 ? below[i] * step[i - 1] : 0)) * perPivot[i];
        }

        for (var i = step.Length - 2; i >= 0; i--)
        {
            step[i] += above[i] * perPivot[i] * step[i + 1];
        }

        return step;
    }
}
