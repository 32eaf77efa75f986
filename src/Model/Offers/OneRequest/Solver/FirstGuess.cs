using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// A cold start. It is roughly the equilibrium of a simpler game, in which rivals' total appeal is certain and buyers
/// are of one average kind. There every price is the closed-form best reply to the rivals' mean appeal.
/// </summary>
internal static class FirstGuess
{
    // A start need not be exact, so a few rounds of best replies do.
    private const int Rounds = 6;

    // This keeps a hopeless firm's start finite.
    private const double LowestLogExcess = -120;

    /// <summary>The log excess markup at every node, type after type.</summary>
    /// <param name="game">The game to start.</param>
    /// <param name="lineups">The pool.</param>
    /// <param name="types">The game's types that appear in the pool.</param>
    /// <param name="grids">The cost grid of each of those.</param>
    public static double[] For(OfferGame game, IReadOnlyList<Lineup> lineups, int[] types, CostGrid[] grids)
    {
        var alpha = ((1 - game.Lambda) * game.Alpha) + (game.Lambda * game.AskerAlpha);
        double[][] rivalCounts = [.. types.Select(type => ExpectedRivals(lineups, type, types))];

        // δ − αc − 1 at each node, which is the log appeal of an offer with the lowest markup, 1/α.
        double[][] logCeilings = [.. grids.Select((grid, t) => LogCeilings(game.Firms[types[t]], alpha, grid))];
        double[] logMeanAppeals = [.. logCeilings.Select(Middle)];
        double[][] odds = [.. grids.Select(grid => new double[grid.Costs.Length])];
        for (var round = 0; round < Rounds; round++)
        {
            for (var t = 0; t < types.Length; t++)
            {
                var logRivals = LogRivalAppeal(game, logMeanAppeals, rivalCounts[t]);
                logMeanAppeals[t] = Reply(game, grids[t], logCeilings[t], logRivals, odds[t]);
            }
        }

        // Here αm = 1 + w, but the unknowns are defined by the highest α.
        var ratio = game.HighestAlpha / alpha;
        double LogExcess(double w) => Math.Max(Math.Log(Math.Max(ratio - 1, 0) + (ratio * w)), LowestLogExcess);
        return [.. odds.SelectMany(row => row).Select(LogExcess)];
    }

    private static double Middle(double[] values) => values[values.Length / 2];

    private static double[] LogCeilings(FirmType firm, double alpha, CostGrid grid) =>
        [.. grid.Costs.Select(cost => firm.Delta - (alpha * cost) - 1)];

    private static double LogRivalAppeal(OfferGame game, double[] logMeanAppeals, double[] rivalCounts)
    {
        var logTotals = logMeanAppeals.Select((logMean, rival) => logMean + Math.Log(rivalCounts[rival]));
        return LogSum.Of([.. logTotals, game.OutsideOption ? 0 : double.NegativeInfinity]);
    }

    // Writes the odds w of one type's best reply at each node, and returns the log of its offers' mean appeal.
    private static double Reply(OfferGame game, CostGrid grid, double[] logCeilings, double logRivals, double[] odds)
    {
        var logTerms = new double[odds.Length];
        for (var node = 0; node < odds.Length; node++)
        {
            // With correlated costs a firm expects rivals to share part of its luck. The outside option shares none.
            var luck = logCeilings[node] - Middle(logCeilings);
            var sharedLuck = game.OutsideOption ? 0 : game.CostCorrelation * luck;
            var logCeiling = logCeilings[node] - sharedLuck;

            // docs/model.md (2): w + ln w = δ − αc − 1 − ln A.
            odds[node] = WrightOmega.Of(logCeiling - logRivals);
            logTerms[node] = logCeiling - odds[node] + Math.Log(Math.Abs(grid.Weights[node]));
        }

        return LogSum.Of(logTerms);
    }

    // How many rivals of each of the pool's types a firm of this type expects to meet.
    private static double[] ExpectedRivals(IReadOnlyList<Lineup> lineups, int type, int[] types)
    {
        var counts = new double[types.Length];
        foreach (var lineup in Lineup.SeenBy(type, lineups))
        {
            foreach (var rival in lineup.Without(type).Types)
            {
                counts[Array.BinarySearch(types, rival)] += lineup.Share;
            }
        }

        return counts;
    }
}
