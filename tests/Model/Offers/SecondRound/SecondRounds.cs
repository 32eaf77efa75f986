using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Model.Tests.Offers.SecondRound;

internal static class SecondRounds
{
    /// <summary>Equal firms with normal costs, whose shoppers are less keen on price than other buyers.</summary>
    public static OfferGame Equal { get; } =
        new()
        {
            Protocol = SecondRoundProtocol.Instance,
            Alpha = 3,
            Lambda = 0.7,
            Shoppers = new Shoppers(2, AskedFirmBonus: 0),
            Firms = [Firm("A", 0, new NormalCost(1, 0.4), news: 0.3)],
        };

    /// <summary>Three groups with different families of costs, and an outside option.</summary>
    public static OfferGame Unequal { get; } =
        Equal with
        {
            OutsideOption = true,
            Firms =
            [
                Firm("A", 4, new SinhArcsinhCost(1, 0.3, skew: 0.2, tail: 0.3), news: 0.2),
                Firm("B", 3.5, new LognormalCost(0.9, 0.2), news: 0.3),
                Firm("C", 3, new NormalCost(0.8, 0.4), news: 0.1),
            ],
        };

    public static Market UnknownRivals { get; } =
        new([new([0, 1], 0.2), new([0, 1, 1, 2], 0.5), new([0, 0, 2], 0.3)], RivalsKnown: false);

    public static FirmType Firm(string name, double delta, CostDistribution cost, double news) =>
        new(name, delta, cost) { CostNews = news };

    /// <summary>Solves to the usual accuracy, and fails the test if that does not converge.</summary>
    public static SecondRoundEquilibrium Solve(OfferGame game, Market market)
    {
        var equilibrium = game.Protocol.Solve(game, market, seed: 1).Equilibrium;
        Assert.True(equilibrium.Converged, $"Residual {equilibrium.Residual}");
        return (SecondRoundEquilibrium)equilibrium;
    }

    /// <summary>Costs from the cheapest to the dearest likely one.</summary>
    public static double[] LikelyCosts(FirmType firm) => [.. new[] { -2, -1, 0, 1, 2.0 }.Select(firm.Cost.AtScore)];
}
