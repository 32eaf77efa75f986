using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// A firm's marginal profit in its price, at one node and one cost, and the derivative of that by the cost.
/// </summary>
internal delegate (double Value, double Slope) MarginalProfit(int node, double cost);

/// <summary>
/// Turns first-order conditions into best prices. Where the cost that meets the condition falls as the price rises,
/// profit has two peaks. The firm jumps from one to the other at the cost where they are level, which is where its
/// marginal profit adds up to zero over the prices between. That is isotonic regression, weighted by marginal profit.
/// </summary>
internal static class Ironing
{
    private const int MostRounds = 60;

    // As a share of the least rise. Each round squares the error, so the last leaves none.
    private const double LastChange = 1e-7;

    /// <summary>Costs that rise by <paramref name="leastRise"/> or more from each price to the next.</summary>
    /// <param name="roots">At each price, the cost at which marginal profit is zero.</param>
    public static double[] Apply(double[] roots, double leastRise, MarginalProfit marginal)
    {
        // Less the least rise, costs need only not fall.
        double[] levels = [.. roots];
        for (var node = 0; node < levels.Length; node++)
        {
            levels[node] -= node * leastRise;
        }

        var costs = roots;
        foreach (var stretch in TangledStretches(levels))
        {
            costs = costs == roots ? [.. roots] : costs;
            Iron(stretch, roots, leastRise, marginal, costs);
        }

        return costs;
    }

    // The shortest stretches such that no level is above one in a later stretch. Each can be ironed alone.
    private static List<Window> TangledStretches(double[] levels)
    {
        using var scratch = new Scratch();
        var lowestFrom = scratch.Take(levels.Length + 1).AsSpan();
        lowestFrom[^1] = double.PositiveInfinity;
        for (var node = levels.Length - 1; node >= 0; node--)
        {
            lowestFrom[node] = double.MinNative(levels[node], lowestFrom[node + 1]);
        }

        var stretches = new List<Window>();
        var highest = double.NegativeInfinity;
        var first = 0;
        for (var node = 0; node < levels.Length; node++)
        {
            highest = double.MaxNative(highest, levels[node]);
            if (highest <= lowestFrom[node + 1])
            {
                if (node > first)
                {
                    stretches.Add(new Window(first, node + 1 - first));
                }

                first = node + 1;
            }
        }

        return stretches;
    }

    // Marginal profit need not be linear in cost, so each round linearises it at the last round's costs.
    private static void Iron(Window stretch, double[] roots, double leastRise, MarginalProfit marginal, double[] costs)
    {
        var weights = new double[stretch.Count];
        var levels = new double[stretch.Count];
        var change = double.PositiveInfinity;
        for (var round = 0; round < MostRounds && change > LastChange * leastRise; round++)
        {
            for (var i = 0; i < levels.Length; i++)
            {
                var node = stretch.First + i;
                var target = roots[node];
                if (round == 0 || costs[node] != roots[node])
                {
                    (var value, weights[i]) = marginal(node, costs[node]);
                    target = round == 0 ? target : costs[node] - (value / weights[i]);
                }

                levels[i] = target - (node * leastRise);
            }

            Isotonic.Fit(levels, weights);
            change = 0;
            for (var i = 0; i < levels.Length; i++)
            {
                var node = stretch.First + i;
                var isPooled =
                    (i > 0 && levels[i] == levels[i - 1]) || (i + 1 < levels.Length && levels[i] == levels[i + 1]);
                var cost = isPooled ? levels[i] + (node * leastRise) : roots[node];
                change = Math.Max(change, Math.Abs(cost - costs[node]));
                costs[node] = cost;
            }
        }
    }
}
