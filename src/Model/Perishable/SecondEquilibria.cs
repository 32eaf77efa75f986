using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Perishable;

/// <summary>Searches solved stage games for an equilibrium other than the one that was found.</summary>
internal static class SecondEquilibria
{
    // Two equilibria are distinct if some α × price differs by more than this, which is above the solver's error.
    private const double DistinctPrices = 1e-3;

    /// <summary>
    /// Solves the games again from starts at which each seller in turn undercuts the rest. Returns the first game that
    /// ends at other prices, or −1. Spoils the markups and prices.
    /// </summary>
    public static int Find(StageGames games, double alpha, double nesting)
    {
        var knownMarkups = new LaneRows(games.Sellers);
        var knownPrices = new LaneRows(games.SellerOf.Count);
        games.Markups.CopyTo(knownMarkups);
        games.Markets.Prices.CopyTo(knownPrices);

        // Without sizeable competitor effects it is nearly a static logit game, which has one equilibrium.
        var spread = 1 - nesting;
        var effects = LargestCompetitorEffects(games);
        int[] doubtful = [.. Enumerable.Range(0, LaneRows.Size).Where(game => effects[game] * alpha > spread)];
        if (doubtful.Length == 0)
        {
            return -1;
        }

        for (var undercutter = 0; undercutter < games.Sellers; undercutter++)
        {
            knownMarkups.CopyTo(games.Markups);
            for (var f = 0; f < games.Sellers; f++)
            {
                foreach (var game in doubtful)
                {
                    var excess = f == undercutter ? 0 : effects[game];
                    games.Markups.Numbers(f)[game] = (spread / alpha) + excess;
                }
            }

            games.Solve(alpha);
            foreach (var game in doubtful)
            {
                if (!games.HasFailed(game) && HasOtherPrices(games, game, knownPrices, alpha))
                {
                    return game;
                }
            }
        }

        return -1;
    }

    /// <summary>By game: the most that any seller gains or loses when a rival's good is sold.</summary>
    private static double[] LargestCompetitorEffects(StageGames games)
    {
        var goods = games.SellerOf.Count;
        var effects = new double[LaneRows.Size];
        for (var f = 0; f < games.Sellers; f++)
        {
            for (var j = 0; j < goods; j++)
            {
                if (games.SellerOf[j] == f)
                {
                    continue;
                }

                var scarcity = games.Scarcity.Numbers((f * goods) + j);
                for (var game = 0; game < effects.Length; game++)
                {
                    effects[game] = Math.Max(effects[game], Math.Abs(scarcity[game]));
                }
            }
        }

        return effects;
    }

    private static bool HasOtherPrices(StageGames games, int game, LaneRows knownPrices, double alpha)
    {
        var markets = games.Markets;
        for (var j = 0; j < games.SellerOf.Count; j++)
        {
            var gap = Math.Abs(markets.Prices.Numbers(j)[game] - knownPrices.Numbers(j)[game]);
            if (markets.OnSale.Numbers(j)[game] * alpha * gap > DistinctPrices)
            {
                return true;
            }
        }

        return false;
    }
}
