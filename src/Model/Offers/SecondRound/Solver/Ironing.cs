using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>A firm's marginal profit in its price, at one node and one cost, and the derivative of that by the cost.</summary>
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
        var node = 1;
        while (node < roots.Length && roots[node] - roots[node - 1] >= leastRise)
        {
            node++;
        }

        if (node == roots.Length)
        {
            return roots;
        }

        // Marginal profit need not be linear in cost, so each round linearises it at the last round's costs.
        double[] costs = [.. roots];
        double[] weights = [.. roots.Select((root, i) => marginal(i, root).Slope)];
        var targets = new double[roots.Length];
        var pooled = new double[roots.Length];
        var change = double.PositiveInfinity;
        for (var round = 0; round < MostRounds && change > LastChange * leastRise; round++)
        {
            for (var i = 0; i < roots.Length; i++)
            {
                var target = roots[i];
                if (costs[i] != roots[i])
                {
                    (var value, weights[i]) = marginal(i, costs[i]);
                    target = costs[i] - (value / weights[i]);
                }

                targets[i] = target - (i * leastRise);
            }

            targets.CopyTo(pooled, 0);
            Isotonic.Fit(pooled, weights);
            change = 0;
            for (var i = 0; i < roots.Length; i++)
            {
                var isPooled =
                    (i > 0 && pooled[i] == pooled[i - 1]) || (i + 1 < roots.Length && pooled[i] == pooled[i + 1]);
                var cost = isPooled ? pooled[i] + (i * leastRise) : roots[i];
                change = Math.Max(change, Math.Abs(cost - costs[i]));
                costs[i] = cost;
            }
        }

        return costs;
    }
}
