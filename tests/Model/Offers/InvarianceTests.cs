using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Model.Tests.Offers;

/// <summary>Changes to a random market that must not change its economics.</summary>
public sealed class InvarianceTests
{
    // Two solutions on the same draws agree to the solver's residual.
    private const double Exact = 1e-8;

    public static TheoryData<int> Numbers { get; } = [.. Enumerable.Range(1000, 16)];

    [Theory]
    [MemberData(nameof(Numbers))]
    public void UnitsOfPriceDoNotMatter(int number)
    {
        var (game, market) = RandomMarkets.Number(number);
        var cents = WithCosts(game, cost => cost with { Mean = 1e4 * cost.Mean, Sd = 1e4 * cost.Sd }) with
        {
            Alpha = game.Alpha / 1e4,
            Shoppers = game.Shoppers is { } shoppers ? shoppers with { Alpha = shoppers.Alpha / 1e4 } : null,
        };

        Games.AssertClose(
            Games.Markups(Games.Solve(game, market)),
            Games.Markups(Games.Solve(cents, market)).Select(markup => markup / 1e4),
            Exact
        );
    }

    [Theory]
    [MemberData(nameof(Numbers))]
    public void WithoutAnOutsideOptionACommonShiftInCostsLeavesMarkups(int number)
    {
        var (game, market) = RandomMarkets.Number(number);
        game = WithCosts(game with { OutsideOption = false }, cost =>
            cost is LognormalCost ? new NormalCost(cost.Mean, cost.Sd) : cost
        );

        Games.AssertClose(
            Games.Markups(Games.Solve(game, market)),
            Games.Markups(Games.Solve(WithCosts(game, cost => cost with { Mean = cost.Mean + 300 }), market)),
            Exact
        );
    }

    [Theory]
    [MemberData(nameof(Numbers))]
    public void ShoppersWithOrdinaryTastesAreOrdinaryBuyers(int number)
    {
        var (game, market) = RandomMarkets.Number(number);
        var solver = EquilibriumSolver.For(game, market, 1);

        Games.AssertClose(
            Games.Markups(solver.Solve(game with { Shoppers = null })),
            Games.Markups(solver.Solve(game with { Shoppers = new Shoppers(game.Alpha, 0) })),
            Exact
        );
    }

    [Theory]
    [MemberData(nameof(Numbers))]
    public void RelabellingFirmsRelabelsPrices(int number)
    {
        var (game, market) = RandomMarkets.Number(number);
        var last = game.Firms.Count - 1;
        var reversed = new Market([new([.. market.Lineups[0].Types.Select(type => last - type).Order()], 1)]);

        AssertAgree(Refine(game, market), Refine(game with { Firms = [.. game.Firms.Reverse()] }, reversed), last);
    }

    [Theory]
    [MemberData(nameof(Numbers))]
    public void UnequalFirmsWithEqualParametersAreEqualFirms(int number)
    {
        var (game, market) = RandomMarkets.Number(number);
        var alike = Refine(
            game with
            {
                Firms = [game.Firms[0], game.Firms[0]],
            },
            Market.Of(1, market.Lineups[0].Size - 1)
        );
        var equal = Refine(game with { Firms = [game.Firms[0]] }, Market.Of(market.Lineups[0].Size));

        Assert.All([0, 1], type => AssertAgree(equal, alike, type));
    }

    [Fact]
    public void WithoutShoppersABanIsALambdaOfZero()
    {
        var game = Games.Equal(3, 0.8, 0.3);

        Assert.Equal(
            Games.Markups(Games.Solve(game with { Lambda = 0 }, Market.Of(3))),
            Games.Markups(Games.Solve(game with { Ban = true }, Market.Of(3)))
        );
    }

    [Fact]
    public void KnownRivalsGiveEachLineupItsOwnEquilibrium()
    {
        var game = Games.Equal(3, 0.8, 0.3);
        var both = Games.Solve(game, new Market([new([0, 0, 0], 0.7), new([0, 0, 0, 0, 0], 0.3)]));

        Games.AssertClose(Games.Markups(Games.Solve(game, Market.Of(5))), Games.Markups(both, lineup: 1), Exact);
    }

    private static Refinement Refine(OfferGame game, Market market) =>
        Refinement.Solve(game, market, 1, accuracy: 0.01);

    // On other draws, two solutions agree within the errors that they report.
    private static void AssertAgree(Refinement one, Refinement other, int otherType)
    {
        Assert.InRange(one.MarkupError + other.MarkupError, 0, 0.02);
        Games.AssertClose(
            Games.Markups(one.Equilibrium),
            Games.Markups(other.Equilibrium, otherType),
            one.MarkupError + other.MarkupError + Exact
        );
    }

    private static OfferGame WithCosts(OfferGame game, Func<CostDistribution, CostDistribution> change) =>
        game with
        {
            Firms = [.. game.Firms.Select(firm => firm with { Cost = change(firm.Cost) })],
        };
}
