using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>Plays the game once, drawing every cost, request and taste shock.</summary>
internal static class BuyerSimulator
{
    public static SimulatedBuyer Draw(OneRequestEquilibrium equilibrium, int lineup, SeededRandom random)
    {
        var (game, types) = (equilibrium.Game, equilibrium.Market.Lineups[lineup].Types);
        var (common, own) = game.ScoreLoadings;
        var shared = common * random.NextNormal();
        var (costs, prices) = (new double[types.Length], new double[types.Length]);
        for (var j = 0; j < types.Length; j++)
        {
            var (rule, score) = (equilibrium.Rule(lineup, types[j]), shared + (own * random.NextNormal()));
            costs[j] = rule.Grid.Distribution.AtScore(score);
            prices[j] = costs[j] + rule.MarkupAt(rule.Grid.PositionOf(costs[j], score));
        }

        var (asks, asked) = (random.NextUniform() < game.Lambda, random.NextIndex(types.Length));
        var alpha = asks ? game.AskerAlpha : game.Alpha;
        double[] utilities =
        [
            .. types.Select((type, j) => game.Firms[type].Delta - (alpha * prices[j])),
            game.OutsideOption ? 0 : double.NegativeInfinity,
        ];
        var external = double.NaN;
        if (asks)
        {
            var firm = game.Firms[types[asked]];
            utilities[asked] = double.NegativeInfinity;
            external = ExternalOffer(game, firm, costs[asked], prices[asked], LogSum.Of(utilities));
            utilities[asked] = firm.Delta + game.AskedFirmBonus - (alpha * external);
        }

        var chosen = SimulatedBuyer.Choose(utilities, random);
        return new SimulatedBuyer(costs, prices, asks ? asked : SimulatedBuyer.None, external, chosen);
    }

    /// <summary>The price that a firm gives when asked: its best reply, capped by its initial offer.</summary>
    public static double ExternalOffer(
        OfferGame game,
        FirmType firm,
        double cost,
        double initialOffer,
        double logRivalAppeal
    )
    {
        // Logit best reply: c + (1 + w)/α, where w + ln w = δ + τ − αc − 1 − ln A.
        var odds = WrightOmega.Of(firm.Delta + game.AskedFirmBonus - (game.AskerAlpha * cost) - 1 - logRivalAppeal);
        var bestReply = cost + ((1 + odds) / game.AskerAlpha);
        return game.Ban ? initialOffer : Math.Min(initialOffer, bestReply);
    }
}
