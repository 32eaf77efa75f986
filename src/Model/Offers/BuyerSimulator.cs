using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers;

/// <summary>What one buyer was offered and did. Positions count along his lineup; a negative one is no firm.</summary>
internal sealed record SimulatedBuyer(double[] Costs, double[] Prices, int Asked, double ExternalPrice, int Chosen);

/// <summary>Plays the game once, drawing every cost, request and taste shock.</summary>
internal static class BuyerSimulator
{
    public static SimulatedBuyer Draw(Equilibrium equilibrium, int lineup, SeededRandom random)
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
            external = game.ExternalOffer(firm, costs[asked], prices[asked], LogSum.Of(utilities));
            utilities[asked] = firm.Delta + game.AskedFirmBonus - (alpha * external);
        }

        var chosen = utilities.Select((utility, j) => (Value: utility + random.NextGumbel(), j)).Max().j;
        return new SimulatedBuyer(costs, prices, asks ? asked : -1, external, chosen < types.Length ? chosen : -1);
    }
}
