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
        var industry = population.Industry;
        var random = new SeededRandom(5);
        var trade = Trade.Negotiated(ProjectSample.Draw(population, 8192, 1), Ownership.Of(industry));
        var lottery = new Lottery(population.Weights);
        int[] projects = [.. Enumerable.Range(0, 100_000).Select(_ => lottery.At(random.NextUniform()))];
        var plays = Array.ConvertAll(projects, i =>
            (Bought: Negotiation.Play(industry, population.Primitives, i, random), industry.Projects[i].Quantity)
        );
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
        Industries.AssertMean(
            trade.BuyerSurplus,
            plays.Select(play => play.Quantity * (play.Bought.BuyerSurplus - alone))
        );
        Industries.AssertMean(trade.Revenue, plays.Select(play => play.Quantity * play.Bought.Price));
        Industries.AssertMean(trade.Units, plays.Select(play => play.Bought.IsInside ? play.Quantity : 0));
    }

    [Fact]
    public void APurchaseStandsForOneOverItsChance()
    {
        var (industry, primitives, _) = Industries.Random();
        var random = new SeededRandom(6);
        foreach (var (i, weight) in Population.FromPurchases(industry, primitives, 1).Weights.Index())
        {
            var plays = Enumerable.Range(0, 20_000).Select(_ => Negotiation.Play(industry, primitives, i, random));
            Industries.AssertMean(1 / weight, plays.Select(play => play.IsInside ? 1.0 : 0));
        }
    }

    [Fact]
    public void SubstitutionMatchesFiniteDifferences()
    {
        var sample = ProjectSample.Draw(Industries.Random(Protocol.TakeItOrLeaveIt), 256, 1);
        var actual = Ownership.Of(sample.Industry);
        var found = Substitution.Of(sample);
        var shares = Trade.Negotiated(sample, actual).Shares;
        for (var j = 0; j < shares.Length; j++)
        {
            var byLogCost = SlopesOfShares(sample, j, (cost, by) => cost * (1 + by));
            for (var k = 0; k < shares.Length; k++)
            {
                Assert.Equal(byLogCost[k] / shares[k], found.Elasticities[j][k], 1e-6);
            }

            var byCost = SlopesOfShares(sample, j, (cost, by) => cost + by);
            var ofSameSeller = byCost.Where((_, k) => actual.Owners[k] == actual.Owners[j]);
            Assert.Equal(1 - (byCost.Sum() / byCost[j]), found.ToInside[j], 1e-6);
            Assert.Equal(1 - (ofSameSeller.Sum() / byCost[j]), found.ToSameSeller[j], 1e-6);
        }
    }

    [Theory]
    [InlineData(3, 0.6)]
    [InlineData(2, 0.1)]
    [InlineData(2, 1)]
    [InlineData(4, 0.3)]
    public void NoSellerGainsByLeavingUniformPrices(int sellers, double nesting)
    {
        var sample = ProjectSample.Draw(Industries.Random(sellers: sellers, nesting: nesting), 256, 1);
        var random = new SeededRandom(7);
        var actual = Ownership.Of(sample.Industry);
        foreach (var ownership in new[] { actual, actual.Merge([0, 1], efficiency: 0.02) })
        {
            var found = UniformPrices.Solve(sample, ownership);
            Assert.True(found.Converged, $"residual {found.Residual}");
            Assert.False(PriceDeviations.AnyPays(sample, ownership, found.Prices));
            foreach (var owner in ownership.Owners.Distinct())
            {
                bool Owns(int product) => ownership.Owners[product] == owner;
                double Profit(double reach)
                {
                    var prices = found.Prices.Select((price, j) => price + (Owns(j) ? reach * random.NextNormal() : 0));
                    var trade = Trade.AtPrices(sample, ownership, [.. prices]);
                    return trade.Profits.Where((_, j) => Owns(j)).Sum();
                }

                var profit = Profit(0);
                for (var n = 0; n < 24; n++)
                {
                    Assert.InRange(Profit(reach: Math.Pow(0.1, n % 4)), double.NegativeInfinity, profit + 1e-12);
                }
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
        Assert.True(PriceDeviations.AnyPays(sample, actual, [.. found.Prices.Select(price => price + 0.3)]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void AMergerOnlyMovesSurplusFromBuyersToItsParties(int protocol)
    {
        var population = Industries.Random((Protocol)protocol);
        var equalSkills = population.Primitives with { SkillBySize = 0 };
        var sample = ProjectSample.Draw(population with { Primitives = equalSkills }, 256, 1);
        var actual = Ownership.Of(sample.Industry);
        var before = Trade.Negotiated(sample, actual);
        var after = Trade.Negotiated(sample, actual.Merge([0, 1]));
        Assert.Equal(before.Shares, after.Shares);
        Assert.Equal(before.BuyerSurplus + before.Profit, after.BuyerSurplus + after.Profit, 1e-12);
        Assert.Equal(before.OfSeller(before.Profits, 2), after.OfSeller(after.Profits, 2), 1e-12);
        Assert.True(after.Profit > before.Profit, $"Profit went from {before.Profit} to {after.Profit}.");
        Assert.Equal(0, after.Against(before).Winners);
        Assert.Equal(1, after.Against(before).Losers, 1e-12);
        Assert.Equal((0, 0), before.Against(before, smoothing: 0.25));
        Assert.Equal(before.Profit, Trade.Negotiated(sample, actual.Merge([0, 1]).SpinOff([0, 3])).Profit, 1e-12);
        var split = Trade.Negotiated(sample, actual.SpinOff([0]));
        Assert.True(split.Profit < before.Profit, $"Profit went from {before.Profit} to {split.Profit}.");
    }

    /// <summary>Central differences of all shares, as <paramref name="move"/> changes one product's cost.</summary>
    private static double[] SlopesOfShares(ProjectSample sample, int product, Func<double, double, double> move)
    {
        const double Step = 1e-5;
        return [.. SharesAt(Step).Zip(SharesAt(-Step), (up, down) => (up - down) / (2 * Step))];

        double[] SharesAt(double by)
        {
            var moved = sample with { Projects = [.. sample.Projects.Select(project => Moved(project, by))] };
            return Trade.Negotiated(moved, Ownership.Of(sample.Industry)).Shares;
        }

        DrawnProject Moved(DrawnProject project, double by)
        {
            double[] costs = [.. project.Costs];
            costs[product] = move(costs[product], by);
            return project with { Costs = costs };
        }
    }
}
