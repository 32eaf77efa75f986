using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// A firm's expected demand D from one kind of buyer, at any price that its window of the lattice covers.
/// </summary>
internal sealed class DemandCurve
{
    // A smaller demand has lost its digits, and falls as exp(−αp) in any case.
    private const double LeastDemand = 1e12 * ProductTree.Floor;

    // Where a firm wins all but this share of buyers, the slope is lost in the quadrature's error. No cost is so low.
    private const double LeastRelativeSlope = 1e-7;

    private readonly Lattice lattice;
    private readonly int type;
    private readonly int first;

    // Cubics in the position, of logarithms, which are nearly linear in both tails.
    private readonly double[] logDemand;
    private readonly double[] logMarkup;

    /// <param name="demand">D at each point of the type's window. It is overwritten.</param>
    /// <param name="slope">Its derivative by utility. It is overwritten.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DemandCurve(Lattice lattice, int type, double[] demand, double[] slope)
    {
        this.lattice = lattice;
        this.type = type;
        first = lattice.Windows[type].First;

        var lastLost = demand.Length - 1;
        var markup = slope;
        for (; lastLost >= 0 && demand[lastLost] > LeastDemand; lastLost--)
        {
            var relativeSlope = double.MaxNative(slope[lastLost] / demand[lastLost], LeastRelativeSlope);
            markup[lastLost] = 1 / (lattice.Alpha * relativeSlope);
        }

        demand.AsSpan(0, lastLost + 1).Fill(LeastDemand);
        markup.AsSpan(0, lastLost + 1).Fill(1 / lattice.Alpha);
        Kernels.Log(demand, demand);
        Kernels.Log(markup, markup);
        for (var i = Math.Min(lastLost, demand.Length - 2); i >= 0; i--)
        {
            demand[i] = demand[i + 1] - lattice.Step;
        }

        logDemand = new double[4 * (demand.Length - 1)];
        logMarkup = new double[logDemand.Length];
        EvenCubic.Fit(demand, logDemand);
        EvenCubic.Fit(markup, logMarkup);
    }

    public double At(double price) => Math.Exp(EvenCubic.At(logDemand, lattice.PositionOf(type, price) - first));

    /// <summary>
    /// For each price, ln |D′|, and the cost at which this demand alone makes the price best: p + D/D′.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[] LogSlopes, double[] Costs) Margins(double[] prices)
    {
        var logSlopes = new double[prices.Length];
        var costs = new double[prices.Length];
        for (var i = 0; i < prices.Length; i++)
        {
            var position = lattice.PositionOf(type, prices[i]) - first;
            costs[i] = EvenCubic.At(logMarkup, position);
            logSlopes[i] = EvenCubic.At(logDemand, position) - costs[i];
        }

        Kernels.Exp(costs, costs);
        TensorPrimitives.Subtract(prices, costs, costs);
        return (logSlopes, costs);
    }
}
