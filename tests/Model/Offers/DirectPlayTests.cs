using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Tests.Offers;

/// <summary>
/// Plays the game from its rules alone: no derivative, no closed form, none of the solver's integration.
/// </summary>
public sealed class DirectPlayTests
{
    [Theory]
    [InlineData(2, 2, 0.5, 0.5, null)]
    [InlineData(3, 5, 0.7, 0.05, null)]
    [InlineData(3, 2, 0.9, 0.3, 3.0)]
    public void NoOtherInitialPricePays(int firms, double alpha, double lambda, double sd, double? delta)
    {
        var game = Games.Equal(alpha, lambda, sd, deltaWithOutside: delta);
        var rule = Games.Refined(game, Market.Of(firms)).Rule(0, 0);
        var oneStage = Games.Refined(game with { Lambda = 0 }, Market.Of(firms)).Rule(0, 0);
        var rivals = RivalCosts(game, firms - 1, firms == 2 ? 400 : 32);
        foreach (var cost in new[] { 1 - sd, 1, 1 + sd })
        {
            double Profit(double price) =>
                rivals.Average(costs => ExpectedProfit(game, [cost, .. costs], [price, .. costs.Select(rule.Price)]));
            var atEquilibrium = Profit(rule.Price(cost));

            double[] factors = [0.3, 0.8, 0.99, 1.01, 1.2, 3];
            var otherPrices = factors
                .Select(factor => cost + (factor * rule.Markup(cost)))
                .Append(oneStage.Price(cost));
            foreach (var price in otherPrices)
            {
                var profit = Profit(price);
                Assert.True(profit < atEquilibrium, $"At cost {cost}, {price} earns {profit} against {atEquilibrium}.");
            }
        }
    }

    // Smoothing the rival's decision to revise errs most here, by 6e-4 at a width of 0.05 sd(ln A).
    [Theory]
    [InlineData(0.5)]
    [InlineData(1.0)]
    [InlineData(1.5)]
    public void ADuopolistsPriceIsHisBestReplyToFiveDigits(double cost)
    {
        var game = Games.Equal(2, 0.5, 0.5);
        var rule = Games.Refined(game, Market.Of(2)).Rule(0, 0);
        var rivals = RivalCosts(game, 1, 4000);

        var best = Maximise(
            price => rivals.Average(costs => ExpectedProfit(game, [cost, costs[0]], [price, rule.Price(costs[0])])),
            rule.Price(cost) - 0.01,
            rule.Price(cost) + 0.01,
            16
        );

        Assert.Equal(1, (best - cost) / rule.Markup(cost), 5e-5);
    }

    [Theory]
    [InlineData(null, false)]
    [InlineData(2.5, true)]
    public void OutcomesAreTheMeansOfPlayedBuyers(double? delta, bool shoppers)
    {
        var game = Games.Equal(2, 0.6, 0.4, deltaWithOutside: delta) with
        {
            Shoppers = shoppers ? new Shoppers(3, 1) : null,
        };
        var equilibrium = Games.Solve(game, Market.Of(3));
        var outcomes = equilibrium.Outcomes(new DrawPlan(equilibrium.Market.Lineups, 8192, 8, 2));
        var random = new SeededRandom(3);
        var buyers = Enumerable.Range(0, 60_000).Select(_ => BuyerSimulator.Draw(equilibrium, 0, random)).ToArray();
        static double Paid(SimulatedBuyer b) => b.Chosen == b.Asked ? b.ExternalPrice : b.Prices[b.Chosen];

        AssertMean(outcomes.All.Profit, buyers.Select(b => b.Chosen < 0 ? 0 : Paid(b) - b.Costs[b.Chosen]));
        AssertMean(outcomes.All.MeanPricePaid, buyers.Where(b => b.Chosen >= 0).Select(Paid));
        AssertMean(outcomes.All.PurchaseRate, buyers.Select(b => b.Chosen < 0 ? 0.0 : 1));
        AssertMean(
            outcomes.MeanImprovement,
            buyers.Where(b => b.Asked >= 0).Select(b => b.Prices[b.Asked] - b.ExternalPrice)
        );
        AssertMean(
            outcomes.ShareImproved,
            buyers.Where(b => b.Asked >= 0).Select(b => b.ExternalPrice < b.Prices[b.Asked] ? 1.0 : 0)
        );
    }

    private static void AssertMean(double expected, IEnumerable<double> values)
    {
        var statistics = new MathNet.Numerics.Statistics.RunningStatistics(values);
        Assert.Equal(
            expected,
            statistics.Mean,
            (3.5 * statistics.StandardDeviation / Math.Sqrt(statistics.Count)) + 1e-12
        );
    }

    private static double[][] RivalCosts(OfferGame game, int rivals, int pointsEach)
    {
        var cost = game.Firms[0].Cost;
        double[] line =
        [
            .. Enumerable.Range(0, pointsEach).Select(i => Normal.InvCDF(cost.Mean, cost.Sd, (i + 0.5) / pointsEach)),
        ];
        return rivals == 1
            ? [.. line.Select(x => new[] { x })]
            : [.. line.SelectMany(x => line.Select(y => new[] { x, y }))];
    }

    // Firm 0's profit, over whether and whom the buyer asks. The asked firm searches for its best price.
    private static double ExpectedProfit(OfferGame game, double[] costs, double[] prices)
    {
        var total = (1 - game.Lambda) * Profit(0, prices);
        for (var asked = 0; asked < prices.Length; asked++)
        {
            var final = (double[])prices.Clone();
            double ProfitIfAnswering(double price)
            {
                final[asked] = price;
                return Profit(asked, final);
            }

            final[asked] = Maximise(ProfitIfAnswering, costs[asked], prices[asked], steps: 36);
            total += game.Lambda / prices.Length * Profit(0, final);
        }

        return total;

        double Profit(int firm, double[] offers)
        {
            var appeal = game.OutsideOption ? Math.Exp((game.Alpha * offers[firm]) - game.Firms[0].Delta) : 0;
            foreach (var offer in offers)
            {
                appeal += Math.Exp(game.Alpha * (offers[firm] - offer));
            }

            return (offers[firm] - costs[firm]) / appeal;
        }
    }

    // The tolerance is what this many golden sections would leave of the bracket.
    private static double Maximise(Func<double, double> f, double low, double high, int steps) =>
        BracketedSearch.Maximise(f, low, high, (high - low) * Math.Pow(0.62, steps)).At;
}
