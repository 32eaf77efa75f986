using System.Numerics.Tensors;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.SecondRound.Solver;

namespace Counteroffer.Model.Offers.SecondRound.Response;

/// <summary>One way in which a type's H can change, and what the type then does.</summary>
/// <param name="Shape">The change in H times its weight, of unit length.</param>
/// <param name="Reader">Its inner product with any change in H says how much of this mode that change holds.</param>
/// <param name="Own">The change in the type's G.</param>
/// <param name="Initial">The change in the costs of its initial prices.</param>
/// <param name="Reply">The change in the costs of its replies.</param>
internal sealed record Mode(double[] Shape, double[] Reader, double[] Own, double[] Initial, double[] Reply);

/// <summary>
/// How one type answers small changes in its H. Taste shocks make H smooth, so that some twenty modes span all the
/// changes that occur. Each is learnt when it is first needed, by a finite difference of the solver's own steps.
/// </summary>
internal sealed class TypeResponse
{
    // The largest change that a finite difference makes to H, as a share of demand.
    private const double Nudge = 1e-6;

    // A miss of a few times the tolerance is not worth another elimination.
    private const double Slack = 4;

    // Beyond so many modes, what is being learnt is rounding, magnified by an equilibrium that is about to vanish.
    private const int MostModes = 150;

    // Keeps weights away from underflow.
    private const double LeastOwnShare = 1e-9;

    private readonly BestReplyMap map;
    private readonly int type;
    private readonly double[] bestRival;
    private readonly Strategy strategy;
    private readonly double[] demand;
    private readonly double[] weights;
    private readonly List<Mode> modes = [];

    /// <param name="strategy">The type's best reply to <paramref name="bestRival"/>, its H at the equilibrium.</param>
    public TypeResponse(BestReplyMap map, Grids grids, int type, double[] bestRival, Strategy strategy)
    {
        this.map = map;
        this.type = type;
        this.bestRival = bestRival;
        this.strategy = strategy;
        Own = map.OwnOf(type, strategy);
        demand = [.. bestRival];
        ToRoughDemand(demand.AsSpan(grids.PlainPoints), grids.Plain.Step);
        ToRoughDemand(demand.AsSpan(grids.ShopperPoints), grids.Shoppers.Step);

        // A change matters in proportion to demand, and only to those of the type's offers that are no better.
        weights = new double[demand.Length];
        TensorPrimitives.Max(Own, LeastOwnShare, weights);
        TensorPrimitives.Divide(weights, demand, weights);
    }

    /// <summary>The G that the type's strategy leads to.</summary>
    public double[] Own { get; }

    public IReadOnlyList<Mode> Modes => modes;

    /// <summary>Whether the changes needed too many modes, so that nothing may be built on them.</summary>
    public bool IsExhausted => modes.Count >= MostModes;

    /// <summary>How much a change in H matters.</summary>
    public double SizeOf(double[] change) => TensorPrimitives.Norm<double>(Weighted(change));

    /// <summary>Learns modes until they span each change in H to within its tolerance. True if it learnt any.</summary>
    public bool Span(IEnumerable<double[]> changes, double[] tolerances)
    {
        double[][] misses = [.. changes.Select(Weighted)];
        foreach (var (miss, tolerance) in misses.Zip(tolerances))
        {
            TensorPrimitives.Multiply(miss, 1 / tolerance, miss);
        }

        double[][] shapes = [.. modes.Select(mode => mode.Shape)];
        foreach (var (miss, amounts) in misses.Zip(RowProducts.Dots(misses, shapes)))
        {
            TensorPrimitives.Negate<double>(amounts, amounts);
            RowProducts.AddCombination(shapes, amounts, miss);
        }

        // Taking the largest miss first keeps the modes few.
        var open = Unspanned(misses);
        if (open.Length == 0 || TensorPrimitives.Norm<double>(open[0]) < Slack)
        {
            return false;
        }

        while (open.Length > 0 && !IsExhausted)
        {
            var mode = Learn(open[0]);
            modes.Add(mode);
            foreach (var (miss, amount) in open.Zip(RowProducts.Dots([mode.Shape], open)[0]))
            {
                Kernels.AddScaled(mode.Shape, -amount, miss);
            }

            open = Unspanned(open);
        }

        return true;
    }

    // Up to a factor near one, demand is the best that H offers, less by exp(−x) for the shock x that it takes.
    private static void ToRoughDemand(Span<double> bestRival, double step)
    {
        var decay = Math.Exp(-step);
        for (var i = bestRival.Length - 2; i >= 0; i--)
        {
            bestRival[i] = Math.Max(bestRival[i], decay * bestRival[i + 1]);
        }
    }

    // The misses that are beyond their tolerance, largest first.
    private static double[][] Unspanned(double[][] misses) =>
        [
            .. from miss in misses
            let squaredLength = TensorPrimitives.SumOfSquares<double>(miss)
            where squaredLength > 1
            orderby squaredLength descending
            select miss,
        ];

    private double[] Weighted(double[] change)
    {
        var weighted = GC.AllocateUninitializedArray<double>(change.Length);
        TensorPrimitives.Multiply(change, weights, weighted);
        return weighted;
    }

    private Mode Learn(double[] miss)
    {
        var shape = new double[miss.Length];
        TensorPrimitives.Divide(miss, TensorPrimitives.Norm<double>(miss), shape);
        var change = new double[miss.Length];
        TensorPrimitives.Divide(shape, weights, change);
        var nudged = new double[miss.Length];
        TensorPrimitives.Divide(change, demand, nudged);
        var step = Nudge / Math.Abs(TensorPrimitives.MaxMagnitude<double>(nudged));
        TensorPrimitives.MultiplyAdd(change, step, bestRival, nudged);

        var answer = map.BestReply(type, nudged, strategy);
        return new Mode(
            shape,
            Weighted(shape),
            Slopes.Between(Own, map.OwnOf(type, answer), step),
            Slopes.Between(strategy.Initial.Costs, answer.Initial.Costs, step),
            Slopes.Between(strategy.Reply.Costs, answer.Reply.Costs, step)
        );
    }
}

internal static class Slopes
{
    /// <summary>The finite difference of each entry.</summary>
    public static double[] Between(ReadOnlySpan<double> before, ReadOnlySpan<double> after, double step)
    {
        var slopes = new double[before.Length];
        TensorPrimitives.Subtract(after, before, slopes);
        TensorPrimitives.Divide(slopes, step, slopes);
        return slopes;
    }
}
