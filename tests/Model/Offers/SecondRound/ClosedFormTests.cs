using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Model.Tests.Offers.SecondRound;

/// <summary>Cases in which the second round has a known answer, or must agree with another game.</summary>
public sealed class ClosedFormTests
{
    private static readonly OfferGame Equal = SecondRounds.Equal;
    private static readonly double[] Costs = SecondRounds.LikelyCosts(Equal.Firms[0]);

    [Fact]
    public void AMonopolistRepliesWithTheLogitPrice()
    {
        var game = Equal with { OutsideOption = true, Firms = [Equal.Firms[0] with { Delta = 4 }] };
        var strategy = SecondRounds.Solve(game, Market.Of(1)).Pools[0].Of(0);

        Games.AssertClose(
            Costs.Select(cost => (1 + WrightOmega.Of(4 - (2 * cost) - 1)) / 2),
            Costs.Select(cost => strategy.ReplyMarkup(cost)!.Value),
            1e-5
        );
    }

    [Theory]
    [InlineData(-9)]
    [InlineData(12)]
    public void CostsThatNeverOccurAreSolvedNotExtrapolated(double cost)
    {
        var game = Equal with { OutsideOption = true, Firms = [Equal.Firms[0] with { Delta = 4 }] };
        var quote = game.Protocol.Solve(game, Market.Of(1), seed: 1).Quote(pool: 0, type: 0, cost);

        Assert.Equal(cost + ((1 + WrightOmega.Of(4 - (2 * cost) - 1)) / 2), quote.Reply!.Value, 1e-4);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.7, true)]
    [InlineData(1, true)]
    public void WithoutRepliesItIsTheOneStageGame(double lambda, bool ban)
    {
        var game = Equal with { Lambda = lambda, Ban = ban, Shoppers = null };
        var oneStage = Games.Refined(Games.Equal(alpha: 3, lambda: 0, sd: 0.4), Market.Of(4));
        var strategy = SecondRounds.Solve(game, Market.Of(4)).Pools[0].Of(0);

        Games.AssertClose(Games.Markups(oneStage), Costs.Select(strategy.Markup), 1e-4);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void WithCertainCostsABanGivesTheLogitMarkupAtTheMeanSensitivity(int firms)
    {
        var certain = SecondRounds.Firm("A", 0, new NormalCost(1, 1e-4), news: 0.3);
        var game = Equal with { Ban = true, Firms = [certain] };
        var meanAlpha = (0.3 * 3) + (0.7 * 2);

        var markup = SecondRounds.Solve(game, Market.Of(firms)).Pools[0].Of(0).Markup(1);

        Assert.Equal(firms / (firms - 1.0) / meanAlpha, markup, 1e-5);
    }

    [Fact]
    public void PricesFollowTheUnitsAndOriginOfCosts()
    {
        var restated = Equal with
        {
            Alpha = 3e-3,
            Shoppers = new Shoppers(2e-3, AskedFirmBonus: 0),
            Firms = [SecondRounds.Firm("A", 7, new NormalCost(51_000, 400), news: 300)],
        };
        var usual = SecondRounds.Solve(Equal, Market.Of(3)).Pools[0].Of(0);
        var other = SecondRounds.Solve(restated, Market.Of(3)).Pools[0].Of(0);

        Games.AssertClose(
            Costs.Select(cost => 1000 * usual.Markup(cost)),
            Costs.Select(cost => other.Markup(50_000 + (1000 * cost))),
            1e-8
        );
    }

    [Fact]
    public void AGroupPricesLikeItsFirmsOneByOne()
    {
        var named = Equal with { Firms = [Equal.Firms[0], Equal.Firms[0], Equal.Firms[0]] };
        var together = SecondRounds.Solve(Equal, Market.Of(3)).Pools[0].Of(0);
        var apart = SecondRounds.Solve(named, Market.Of(1, 1, 1)).Pools[0].Of(2);

        Games.AssertClose(Costs.Select(together.Markup), Costs.Select(apart.Markup), 1e-9);
    }
}
