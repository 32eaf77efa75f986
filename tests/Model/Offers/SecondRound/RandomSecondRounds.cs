using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Model.Tests.Offers.SecondRound;

/// <summary>The markets of the second-round sweep. Each depends on its number alone.</summary>
internal static class RandomSecondRounds
{
    /// <summary>
    /// 2 to 20 firms in up to three groups, ασ from 0.05 to 5, α/α_s from 0.5 to 6, λ up to 0.99 and ν from 0.1 to 2σ.
    /// Every cost family comes with and without an outside option, a ban, and a second lineup that firms cannot see.
    /// </summary>
    public static (OfferGame Game, Market Market) Number(int number)
    {
        var random = new SeededRandom((ulong)number);
        double Uniform(double low, double high) => low + ((high - low) * random.NextUniform());
        double LogUniform(double low, double high) => Math.Exp(Uniform(Math.Log(low), Math.Log(high)));
        var family = number % 5;
        var outside = number / 5 % 2 == 1;
        var ban = number / 10 % 3 == 2;
        var rivalsKnown = number / 30 % 3 < 2;
        var firms = (int)LogUniform(2, 21);
        var groups = Math.Min(firms, 1 + random.NextIndex(3));
        var sd = LogUniform(0.01, 0.25);
        var alpha = LogUniform(0.05, 5) / sd;
        var shopperAlpha = alpha / Uniform(0.5, 6);
        var news = sd * LogUniform(0.1, 2);
        var skew = Uniform(-0.5, 0.5);
        var tail = Uniform(-0.3, 0.8);

        // With an outside option the level of costs is kept low, so that both kinds of buyer might buy.
        var mean = outside && family != 1 ? sd * Uniform(-1, 1) : 4 * sd;
        var level = outside ? (Math.Max(alpha, shopperAlpha) * mean) + Uniform(-1, 3) : 0;
        FirmType Firm(string name, double delta, double costMean, double costSd) =>
            new(
                name,
                delta,
                family < 4
                    ? RandomMarkets.Cost(family, costMean, costSd)
                    : new SinhArcsinhCost(costMean, costSd, skew, tail)
            )
            {
                CostNews = news,
            };

        var others = Enumerable
            .Range(1, groups - 1)
            .Select(group =>
                Firm(
                    $"{(char)('A' + group)}",
                    level + Uniform(-1, 1),
                    mean + (sd * Uniform(-0.5, 0.5)),
                    sd * Uniform(0.6, 1)
                )
            );
        var game = new OfferGame
        {
            Protocol = SecondRoundProtocol.Instance,
            Alpha = alpha,
            Shoppers = new Shoppers(shopperAlpha, AskedFirmBonus: 0),
            Lambda = 1 - LogUniform(0.01, 1),
            OutsideOption = outside,
            Ban = ban,
            Firms = [Firm("A", level, mean, sd), .. others],
        };
        game = number % 2 == 0 ? game : game with { Lambda = Uniform(0, 0.99) };

        var all = Lineup.Of(Enumerable.Range(0, groups).Select(group => (firms + group) / groups));
        var few = new Lineup(all.Types[..Math.Max(2, firms / 2)], 0.3);
        return (
            game,
            rivalsKnown ? new Market([all]) : new Market([few, all with { Share = 0.7 }], RivalsKnown: false)
        );
    }
}
