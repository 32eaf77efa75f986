using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// The distributions of a type's initial and final offers that follow from its strategy, as masses on the lattices.
/// Prices are cut into panels, on each of which the share of offers above a price is nearly a parabola.
/// </summary>
internal static class OfferMasses
{
    // The two Gauss points of a panel lie this share of its width to each side of its middle.
    private static readonly double GaussOffset = 0.5 / Math.Sqrt(3);

    public static void Deposit(
        FirmType firm,
        int type,
        Strategy strategy,
        Grids grids,
        Fineness fineness,
        double[] masses
    )
    {
        var prices = EdgesAndMiddles(firm, strategy, fineness);
        using var above = new SharesAbove(firm, strategy, prices);
        Spread(prices, above.Initial(), type, grids.Plain, grids.PlainMasses(masses));
        Spread(prices, above.Final(fineness.GaussPoints), type, grids.Shoppers, grids.ShopperMasses(masses));
    }

    // Panels end at every price of the grid, which resolves the taste shocks, and at the prices of evenly spaced
    // scores, which resolves the costs however narrow they are. Every edge moves continuously with the strategy.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] EdgesAndMiddles(FirmType firm, Strategy strategy, Fineness fineness)
    {
        Span<double> scores = stackalloc double[fineness.ScoreSteps + 1];
        Span<double> costs = stackalloc double[scores.Length];
        for (var i = 0; i < scores.Length; i++)
        {
            scores[i] = Strategy.Reach * ((2.0 * i / fineness.ScoreSteps) - 1);
        }

        firm.Cost.AtScores(scores, costs);
        var curve = strategy.Initial;
        var initial = new SteadiedPrices(strategy);
        var highest = initial.PriceAt(costs[^1]);
        var edges = new List<double>((2 * scores.Length) + curve.Costs.Length);
        for (var i = 0; i < scores.Length; i++)
        {
            edges.Add(initial.PriceAt(costs[i]));
            if (
                strategy.MayReply
                && strategy.Reply.PriceAt(costs[i] + (firm.CostNews * scores[i])) is var reply
                && reply < highest
            )
            {
                edges.Add(reply);
            }
        }

        var lowest = edges.Min();
        for (var node = 0; node < curve.Costs.Length; node++)
        {
            var price = curve.LowestPrice + (node * curve.Step);
            if (price > lowest && price < highest)
            {
                edges.Add(price);
            }
        }

        edges.Sort();

        // Empty panels at the end fill the last vector.
        var points = new double[Window.Around(0, 2 * edges.Count, margin: 0).Count];
        points.AsSpan().Fill(edges[^1]);
        for (var i = 0; i + 1 < edges.Count; i++)
        {
            points[2 * i] = edges[i];
            points[(2 * i) + 1] = (edges[i] + edges[i + 1]) / 2;
        }

        return points;
    }

    // A parabola gives the panel a linear density, which two masses at the Gauss points stand for.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Spread(double[] prices, ReadOnlySpan<double> above, int type, Lattice lattice, Span<double> all)
    {
        var masses = lattice.MassesOf(type, all);
        for (var middle = 1; middle + 1 < prices.Length; middle += 2)
        {
            var lowerHalf = above[middle - 1] - above[middle];
            var upperHalf = above[middle] - above[middle + 1];
            var each = (lowerHalf + upperHalf) / 2;
            var tilt = 2 * GaussOffset * (upperHalf - lowerHalf);
            var offset = GaussOffset * (prices[middle + 1] - prices[middle - 1]);
            lattice.Deposit(type, prices[middle] - offset, each - tilt, masses);
            lattice.Deposit(type, prices[middle] + offset, each + tilt, masses);
        }
    }
}
