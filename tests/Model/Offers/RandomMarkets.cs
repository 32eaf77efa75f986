using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;

namespace Counteroffer.Model.Tests.Offers;

/// <summary>The markets of the sweep. Each depends on its number alone.</summary>
internal static class RandomMarkets
{
    /// <summary>
    /// 2 to 20 firms in up to three groups, ασ from 0.02 to 5, λ up to 0.95, and every mix of cost family, outside
    /// option and shoppers.
    /// </summary>
    public static (OfferGame Game, Market Market) Number(int number)
    {
        var random = new SeededRandom((ulong)number);
        double Uniform(double low, double high) => low + ((high - low) * random.NextUniform());
        double LogUniform(double low, double high) => Math.Exp(Uniform(Math.Log(low), Math.Log(high)));

        // Any 16 numbers in a row have every mix of these three.
        var family = number % 4;
        var outside = number / 4 % 2 == 1;
        var shoppers = number / 8 % 2 == 1;

        var firms = (int)LogUniform(2, 21);
        var sd = LogUniform(0.01, 0.25);
        var alpha = LogUniform(0.02, 5) / sd;
        var groups = Math.Min(firms, 1 + random.NextIndex(3));
        var level = outside ? alpha + Uniform(-1, 3) : 0;
        var lambda = Uniform(0, 0.95);
        List<FirmType> types = [new FirmType("A", level, Cost(family, 1, sd))];
        for (var group = 1; group < groups; group++)
        {
            var delta = level + Uniform(-1, 1);
            var costMean = 1 + (sd * Uniform(-0.5, 0.5));
            var costSd = sd * Uniform(0.6, 1);
            types.Add(new FirmType($"{(char)('A' + group)}", delta, Cost(family, costMean, costSd)));
        }

        var game = new OfferGame
        {
            Alpha = alpha,
            Lambda = lambda,
            OutsideOption = outside,
            Firms = [.. types],
        };

        // With an outside option α_s moves the level of utility too, so it stays where a shopper might still buy.
        var shopperAlpha = alpha * LogUniform(0.7, 4);
        var tastes = new Shoppers(
            outside ? Math.Clamp(shopperAlpha, alpha - 3, alpha + 3) : shopperAlpha,
            Uniform(0, 4)
        );
        return (
            shoppers ? game with { Shoppers = tastes } : game,
            Market.Of([.. Enumerable.Range(0, groups).Select(group => (firms + group) / groups)])
        );
    }

    public static CostDistribution Cost(int family, double mean, double sd) =>
        family switch
        {
            0 => new NormalCost(mean, sd),
            1 => new LognormalCost(mean, sd),
            2 => TabulatedCost.Uniform(0, 1) with { Mean = mean, Sd = sd },
            _ => TabulatedCost.FromQuantiles([0, 0.1, 0.5, 0.8, 1], [0, 1.5, 2.2, 3, 6]) with { Mean = mean, Sd = sd },
        };
}
