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
        var scoreEdges = ScoreEdges(firm, strategy, fineness);
        void DepositOn(Lattice lattice, Span<double> all, bool areFinal)
        {
            var prices = EdgesAndMiddles(scoreEdges, grids.Origin, lattice.Step / lattice.Alpha);
            using var above = new SharesAbove(firm, strategy, prices);
            Spread(prices, areFinal ? above.Final(fineness.GaussPoints) : above.Initial(), type, lattice, all);
        }

        DepositOn(grids.Plain, grids.PlainMasses(masses), areFinal: false);
        DepositOn(grids.Shoppers, grids.ShopperMasses(masses), areFinal: true);
    }

    // The prices of evenly spaced scores, in order. They resolve the costs, however narrow those are.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<double> ScoreEdges(FirmType firm, Strategy strategy, Fineness fineness)
    {
        Span<double> scores = stackalloc double[fineness.ScoreSteps + 1];
        Span<double> costs = stackalloc double[scores.Length];
        for (var i = 0; i < scores.Length; i++)
        {
            scores[i] = Strategy.Reach * ((2.0 * i / fineness.ScoreSteps) - 1);
        }

        firm.Cost.AtScores(scores, costs);
        var initial = new SteadiedPrices(strategy);
        var highest = initial.PriceAt(costs[^1]);
        var edges = new List<double>(2 * scores.Length);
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

        edges.Sort();
        return edges;
    }

    // Panels end at those prices, and at evenly spaced ones, which resolve the taste shocks of one kind of buyer. Every
    // edge moves continuously with the strategy.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] EdgesAndMiddles(List<double> scoreEdges, double origin, double step)
    {
        var node = Math.Floor((scoreEdges[0] - origin) / step) + 1;
        var mostEdges = scoreEdges.Count + (int)((scoreEdges[^1] - scoreEdges[0]) / step) + 1;
        var points = new double[Window.Around(0, 2 * mostEdges, margin: 0).Count];
        var last = 0;
        void EndPanelAt(double edge)
        {
            points[last + 1] = (points[last] + edge) / 2;
            last += 2;
            points[last] = edge;
        }

        points[0] = scoreEdges[0];
        for (var i = 1; i < scoreEdges.Count; i++)
        {
            for (; origin + (node * step) < scoreEdges[i]; node++)
            {
                EndPanelAt(origin + (node * step));
            }

            EndPanelAt(scoreEdges[i]);
        }

        // Empty panels at the end fill the last vector.
        points.AsSpan(last).Fill(points[last]);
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
