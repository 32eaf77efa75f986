using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>A cold start: the equilibrium of a game in which rivals' total appeal is certain and buyers are of one average kind.</summary>
internal static class FirstGuess
{
    public static double[] For(OfferGame game, IReadOnlyList<Lineup> lineups, int[] types, CostGrid[] grids)
    {
        var alpha = ((1 - game.Lambda) * game.Alpha) + (game.Lambda * game.AskerAlpha);
        var nodes = grids[0].Costs.Length;
        var rivals = types.Select(type => ExpectedRivals(lineups, type, types)).ToArray();
        var atCost = grids
            .SelectMany((grid, t) => grid.Costs.Select(cost => game.Firms[types[t]].Delta - (alpha * cost) - 1))
            .ToArray();
        var logMeans = grids.Select((_, t) => atCost[(t * nodes) + (nodes / 2)]).ToArray();
        var odds = new double[atCost.Length];
        for (var round = 0; round < 6; round++)
        {
            for (var t = 0; t < types.Length; t++)
            {
                var logRivals = LogSum.Of([
                    .. logMeans.Select((log, k) => log + Math.Log(rivals[t][k])),
                    game.OutsideOption ? 0 : double.NegativeInfinity,
                ]);
                var terms = new double[nodes];
                for (var node = 0; node < nodes; node++)
                {
                    // With correlated costs a firm expects rivals to share part of its own luck.
                    var i = (t * nodes) + node;
                    var shared = game.OutsideOption
                        ? 0
                        : game.CostCorrelation * (atCost[i] - atCost[(t * nodes) + (nodes / 2)]);
                    odds[i] = WrightOmega.Of(atCost[i] - shared - logRivals);
                    terms[node] = atCost[i] - shared - odds[i] + Math.Log(Math.Abs(grids[t].Weights[node]));
                }

                logMeans[t] = LogSum.Of(terms);
            }
        }

        var ratio = game.HighestAlpha / alpha;
        return [.. odds.Select(w => Math.Max(Math.Log(Math.Max(ratio - 1, 0) + (ratio * w)), -120))];
    }

    private static double[] ExpectedRivals(IReadOnlyList<Lineup> lineups, int type, int[] types)
    {
        var counts = new double[types.Length];
        foreach (var rivals in Lineup.SeenBy(type, lineups).Select(lineup => lineup.Without(type)))
        {
            Array.ForEach(rivals.Types, rival => counts[Array.BinarySearch(types, rival)] += rivals.Share);
        }

        return counts;
    }
}
