using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>Plays the game once, drawing every cost, request and taste shock.</summary>
internal static class BuyerSimulator
{
    public static SimulatedBuyer Draw(
        OneRequestEquilibrium equilibrium,
        int lineup,
        SeededRandom random,
        bool? mustAsk = null
    )
    {
        var game = equilibrium.Game;
        var types = equilibrium.Market.Lineups[lineup].Types;
        var (costs, prices) = DrawOffers(equilibrium, lineup, random);

        // A firm is drawn even if the buyer asks none, so that his later draws do not depend on λ.
        var asks = mustAsk ?? random.NextUniform() < game.Lambda;
        var asked = random.NextIndex(types.Length);
        var alpha = asks ? game.AskerAlpha : game.Alpha;
        Span<double> utilities = stackalloc double[types.Length + 1];
        for (var j = 0; j < types.Length; j++)
        {
            utilities[j] = game.Firms[types[j]].Delta - (alpha * prices[j]);
        }

        utilities[^1] = game.OutsideOption ? 0 : double.NegativeInfinity;

        var external = double.NaN;
        if (asks)
        {
            // The asked firm is taken out of the utilities to sum the rest, and put back with its answer.
            var firm = game.Firms[types[asked]];
            utilities[asked] = double.NegativeInfinity;
            external = ExternalOffer(game, firm, costs[asked], prices[asked], LogSum.Of(utilities));
            utilities[asked] = firm.Delta + game.AskedFirmBonus - (alpha * external);
        }

        var chosen = SimulatedBuyer.Choose(utilities, random);
        return new SimulatedBuyer(costs, prices, asks ? asked : SimulatedBuyer.None, external, chosen);
    }

    private static (double[] Costs, double[] Prices) DrawOffers(
        OneRequestEquilibrium equilibrium,
        int lineup,
        SeededRandom random
    )
    {
        var types = equilibrium.Market.Lineups[lineup].Types;
        var (common, own) = equilibrium.Game.ScoreLoadings;
        var commonPart = common * random.NextNormal();
        var costs = new double[types.Length];
        var prices = new double[types.Length];
        for (var j = 0; j < types.Length; j++)
        {
            var rule = equilibrium.Rule(lineup, types[j]);
            var score = commonPart + (own * random.NextNormal());
            costs[j] = rule.Grid.Distribution.AtScore(score);
            prices[j] = costs[j] + rule.MarkupAt(rule.Grid.PositionOf(costs[j], score));
        }

        return (costs, prices);
    }

    /// <summary>The price that a firm gives when asked: its best reply, capped by its initial offer.</summary>
    private static double ExternalOffer(
        OfferGame game,
        FirmType firm,
        double cost,
        double initialOffer,
        double logRivalAppeal
    )
    {
        if (game.Ban)
        {
            return initialOffer;
        }

        // docs/model.md (2): the best reply is c + (1 + w)/α, where w + ln w = δ + τ − αc − 1 − ln A.
        var odds = WrightOmega.Of(firm.Delta + game.AskedFirmBonus - (game.AskerAlpha * cost) - 1 - logRivalAppeal);
        var bestReply = cost + ((1 + odds) / game.AskerAlpha);
        return Math.Min(initialOffer, bestReply);
    }
}
