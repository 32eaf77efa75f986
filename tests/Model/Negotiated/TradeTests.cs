using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Tests.Negotiated;

public sealed class TradeTests
{
    [Theory]
    [InlineData(0, 3)]
    [InlineData(0, 1)]
    [InlineData(1, 3)]
    [InlineData(2, 3)]
    public void OutcomesMatchPlay(int protocol, int sellers)
    {
        var population = Industries.Random((Protocol)protocol, sellers: sellers);
        var (industry, random) = (population.Industry, new SeededRandom(5));
        var trade = Trade.Negotiated(ProjectSample.Draw(population, 8192, 1), Ownership.Of(industry));
        var plays = Enumerable
            .Range(0, 100_000)
            .Select(_ => random.NextUniform())
            .Select(new Lottery(population.Weights).At)
            .ToArray()
            .Select(i =>
                (
                    Bought: Negotiation.Play(industry, population.Primitives, i, random, out var surplus),
                    Surplus: surplus,
                    industry.Projects[i].Quantity
                )
            )
            .ToArray();
        for (var j = 0; j < industry.Products.Count; j++)
        {
            Industries.AssertMean(trade.Shares[j], plays.Select(play => play.Bought.Product == j ? 1.0 : 0));
            Industries.AssertMean(
                trade.Profits[j],
                plays.Select(play =>
                    play.Bought.Product == j ? play.Quantity * (play.Bought.Price - play.Bought.Cost) : 0
                )
            );
        }

        // The outside good alone is worth the mean of a Gumbel shock.
        var alone = MathNet.Numerics.Constants.EulerMascheroni / population.Primitives.Bargain.InverseScale;
        Industries.AssertMean(trade.BuyerSurplus, plays.Select(play => play.Quantity * (play.Surplus - alone)));
        Industries.AssertMean(trade.Revenue, plays.Select(play => play.Quantity * play.Bought.Price));
        Industries.AssertMean(trade.Units, plays.Select(play => play.Bought.Product < 0 ? 0 : play.Quantity));
    }

    [Fact]
    public void APurchaseStandsForOneOverItsChance()
    {
        var ((industry, primitives, _), random) = (Industries.Random(), new SeededRandom(6));
        foreach (var (i, weight) in Population.FromPurchases(industry, primitives, 1).Weights.Index())
        {
            Industries.AssertMean(
                1 / weight,
                Enumerable
                    .Range(0, 20_000)
                    .Select(_ => Negotiation.Play(industry, primitives, i, random).Product < 0 ? 0 : 1.0)
            );
        }
    }

    [Fact]
    public void SubstitutionMatchesFiniteDifferences()
    {
        const double Step = 1e-5;
        var sample = ProjectSample.Draw(Industries.Random(Protocol.TakeItOrLeaveIt), 256, 1);
        var (actual, found) = (Ownership.Of(sample.Industry), Substitution.Of(sample));
        var shares = Trade.Negotiated(sample, actual).Shares;
        for (var j = 0; j < shares.Length; j++)
        {
            double[] Slopes(Func<double, double, double> move)
            {
                double[] At(double by) =>
                    Trade
                        .Negotiated(
                            sample with
                            {
                                Projects =
                                [
                                    .. sample.Projects.Select(project =>
                                        project with
                                        {
                                            Costs =
                                            [
                                                .. project.Costs.Select((cost, k) => k == j ? move(cost, by) : cost),
                                            ],
                                        }
                                    ),
                                ],
                            },
                            actual
                        )
                        .Shares;
                return [.. At(Step).Zip(At(-Step), (up, down) => (up - down) / (2 * Step))];
            }

            Assert.All(Slopes((cost, by) => cost * (1 + by)).Index(), slope =>
                Assert.Equal(slope.Item / shares[slope.Index], found.Elasticities[j][slope.Index], 1e-6)
            );
            var slopes = Slopes((cost, by) => cost + by);
            Assert.Equal(1 - (slopes.Sum() / slopes[j]), found.ToInside[j], 1e-6);
            Assert.Equal(
                1 - (slopes.Where((_, k) => actual.Owners[k] == actual.Owners[j]).Sum() / slopes[j]),
                found.ToSameSeller[j],
                1e-6
            );
        }
    }

    [Theory]
    [InlineData(3, 0.6)]
    [InlineData(2, 0.1)]
    [InlineData(2, 1)]
    [InlineData(4, 0.3)]
    public void NoSellerGainsByLeavingUniformPrices(int sellers, double nesting)
    {
        var (sample, random) = (
            ProjectSample.Draw(Industries.Random(sellers: sellers, nesting: nesting), 256, 1),
            new SeededRandom(7)
        );
        foreach (
            var ownership in new[]
            {
                Ownership.Of(sample.Industry),
                Ownership.Of(sample.Industry).Merge([0, 1], efficiency: 0.02),
            }
        )
        {
            var found = UniformPrices.Solve(sample, ownership);
            Assert.True(found.Converged, $"residual {found.Residual}");
            Assert.False(found.InvitesDeviation(sample, ownership));
            foreach (var owner in ownership.Owners.Distinct())
            {
                double Profit(double reach) =>
                    Trade
                        .AtPrices(
                            sample,
                            ownership,
                            [
                                .. found.Prices.Select(
                                    (price, j) =>
                                        price + (ownership.Owners[j] == owner ? reach * random.NextNormal() : 0)
                                ),
                            ]
                        )
                        .Profits.Where((_, j) => ownership.Owners[j] == owner)
                        .Sum();
                var profit = Profit(0);
                Assert.All(Enumerable.Range(0, 24), n => Assert.True(Profit(Math.Pow(0.1, n % 4)) <= profit + 1e-12));
            }
        }
    }

    [Fact]
    public void PricesThatAreNoEquilibriumAreFoundOut()
    {
        var sample = ProjectSample.Draw(Industries.Random(), 256, 1);
        var actual = Ownership.Of(sample.Industry);
        Assert.False(UniformPrices.Solve(sample, actual, maxIterations: 2).Converged);
        var found = UniformPrices.Solve(sample, actual);
        Assert.True(
            (found with { Prices = [.. found.Prices.Select(price => price + 0.3)] }).InvitesDeviation(sample, actual)
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void AMergerOnlyMovesSurplusFromBuyersToItsParties(int protocol)
    {
        var population = Industries.Random((Protocol)protocol);
        var sample = ProjectSample.Draw(
            population with
            {
                Primitives = population.Primitives with { SkillBySize = 0 },
            },
            256,
            1
        );
        var actual = Ownership.Of(sample.Industry);
        var (before, after) = (Trade.Negotiated(sample, actual), Trade.Negotiated(sample, actual.Merge([0, 1])));
        Assert.Equal(before.Shares, after.Shares);
        Assert.Equal(before.BuyerSurplus + before.Profit, after.BuyerSurplus + after.Profit, 1e-12);
        Assert.Equal(before.OfSeller(before.Profits, 2), after.OfSeller(after.Profits, 2), 1e-12);
        Assert.True(after.Profit > before.Profit);
        Assert.Equal(0, after.Against(before).Winners);
        Assert.Equal(1, after.Against(before).Losers, 1e-12);
        Assert.Equal((0, 0), before.Against(before, smoothing: 0.25));
        Assert.Equal(before.Profit, Trade.Negotiated(sample, actual.Merge([0, 1]).SpinOff([0, 3])).Profit, 1e-12);
        Assert.True(Trade.Negotiated(sample, actual.SpinOff([0])).Profit < before.Profit);
    }
}
