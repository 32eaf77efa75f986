using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Model.Offers.SecondRound;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Model.Tests.Offers.SecondRound;

/// <summary>The solver against the rules of the game, and the certificate against wrong solutions.</summary>
public sealed class PlayedGameTests
{
    public static TheoryData<int> Slice { get; } = [.. Enumerable.Range(60, 30)];

    [Theory]
    [MemberData(nameof(Slice))]
    public void ASliceOfTheSweepIsCertified(int number)
    {
        var (game, market) = RandomSecondRounds.Number(number);
        var solved = game.Protocol.Solve(game, market, seed: 1);

        Assert.True(solved.Equilibrium.Converged, $"Residual {solved.Equilibrium.Residual}");
        var certificate = Certificate.Of(solved.Equilibrium, solved.MarkupError, seed: 2);
        Assert.True(certificate.Certified, certificate.ToString());
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1.5)]
    public void ADuopolistsPricesAreHisBestByBruteForce(double cost)
    {
        var game = SecondRounds.Equal;
        var strategy = SecondRounds.Solve(game, Market.Of(2)).Pools[0].Of(0);
        double Final(double initial, double laterCost) => Math.Min(initial, strategy.Reply.PriceAt(laterCost));
        double[] rivalCosts = [.. Quantiles(200).Select(game.Firms[0].Cost.AtScore)];
        double[] rivalInitial = [.. rivalCosts.Select(strategy.Initial.PriceAt)];
        double[] rivalFinal =
        [
            .. from offer in rivalCosts.Zip(rivalInitial)
            from news in Quantiles(20)
            select Final(offer.Second, offer.First + (0.3 * news)),
        ];
        static double Sales(double alpha, double price, double[] rival) =>
            rival.Average(other => 1 / (1 + Math.Exp(alpha * (price - other))));
        double FromShopper(double price, double laterCost) => (price - laterCost) * Sales(2, price, rivalFinal);
        double[] laterCosts = [.. Quantiles(60).Select(news => cost + (0.3 * news))];
        double Profit(double price) =>
            (0.3 * (price - cost) * Sales(3, price, rivalInitial))
            + (0.7 * laterCosts.Average(later => FromShopper(Final(price, later), later)));

        var bestReply = BracketedSearch.Maximise(price => FromShopper(price, cost), cost, cost + 4, 1e-5).At;
        var bestInitial = BracketedSearch.Maximise(Profit, cost, cost + 4, 1e-4).At;

        Assert.Equal(1, (bestReply - cost) / strategy.ReplyMarkup(cost)!.Value, 2e-3);
        Assert.Equal(1, (bestInitial - cost) / strategy.Markup(cost), 2e-3);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OutcomesAreTheMeansOfPlayedBuyers(bool ban)
    {
        var game = SecondRounds.Unequal with { Ban = ban, BuyerScale = 0.3 };
        var market = SecondRounds.UnknownRivals;
        var equilibrium = SecondRounds.Solve(game, market);
        var outcomes = equilibrium.Outcomes(new DrawPlan(market.Lineups, 256, 8, 2));
        var random = new SeededRandom(3);
        var played = Enumerable
            .Range(0, 100_000)
            .Select(_ => Lineup.Draw(market.Lineups, random))
            .Select(lineup => (market.Lineups[lineup].Types, Buyer: equilibrium.Play(lineup, random)))
            .ToArray();
        SimulatedBuyer[] buyers = [.. played.Select(one => one.Buyer)];
        static double Paid(SimulatedBuyer buyer) => buyer.Asked >= 0 ? buyer.ExternalPrice : buyer.Prices[buyer.Chosen];

        AssertMean(outcomes.MeanInitialPrice, buyers.Select(buyer => buyer.Prices.Average()));
        AssertMean(outcomes.MeanInitialMarkup, buyers.Select(buyer => buyer.Prices.Average() - buyer.Costs.Average()));
        AssertMean(outcomes.All.PurchaseRate, buyers.Select(buyer => buyer.Chosen < 0 ? 0.0 : 1));
        AssertMean(outcomes.All.MeanPricePaid, buyers.Where(buyer => buyer.Chosen >= 0).Select(Paid));
        AssertMean(outcomes.ShareTakingExternal, buyers.Select(buyer => buyer.Asked < 0 ? 0.0 : 1));
        AssertMean(
            outcomes.MeanImprovementTaken,
            buyers.Where(b => b.Asked >= 0).Select(b => b.Prices[b.Asked] - b.ExternalPrice).DefaultIfEmpty()
        );
        AssertMean(
            outcomes.Firms[1].Share,
            played.Select(one => one.Buyer.Chosen >= 0 && one.Types[one.Buyer.Chosen] == 1 ? 1.0 : 0)
        );
    }

    [Theory]
    [InlineData(0.05, 0)]
    [InlineData(-0.05, 0)]
    [InlineData(0, 0.05)]
    [InlineData(0, -0.05)]
    public void PricesThatAreOffAreCaught(double initialShift, double replyShift)
    {
        var equilibrium = SecondRounds.Solve(SecondRounds.Equal, Market.Of(3));
        var strategy = equilibrium.Pools[0].Of(0);
        static PriceCurve Shifted(PriceCurve curve, double by) =>
            new(curve.LowestPrice + by, curve.Step, [.. curve.Costs]);
        var shifted = strategy with
        {
            Initial = Shifted(strategy.Initial, initialShift),
            Reply = Shifted(strategy.Reply, replyShift),
        };
        var wrong = equilibrium with { Pools = [equilibrium.Pools[0] with { Strategies = [shifted] }] };

        var certificate = Certificate.Of(equilibrium, 0, 2);
        Assert.True(certificate is { Certified: true, OtherStarts: { Same: 2, Different: 0 } }, certificate.ToString());
        Assert.InRange(wrong.BestDeviation(seed: 2).Gain, 3 * Deviation.Tolerance, 1);
    }

    [Fact]
    public void APriceThatJumpsIsCertified()
    {
        // A mostly meets strong rivals, and now and then weak ones. At a high cost it gives up on the first case.
        var cost = new NormalCost(1, 0.8);
        var game = SecondRounds.Equal with
        {
            Alpha = 1,
            Shoppers = null,
            Lambda = 0.2,
            Firms =
            [
                SecondRounds.Firm("A", 0, cost, news: 0.3),
                SecondRounds.Firm("strong", 1, cost, news: 0.3),
                SecondRounds.Firm("weak", -8, cost, news: 0.3),
            ],
        };
        var market = new Market([new([0, 1, 1], 0.98), new([0, 2, 2], 0.02)], RivalsKnown: false);
        var equilibrium = SecondRounds.Solve(game, market);
        var strategy = equilibrium.Pools[0].Of(0);
        var (low, high) = strategy.Jumps().First();
        var deviation = equilibrium.BestDeviation(seed: 2);

        Assert.InRange(high - low, 0, 0.2);
        Assert.InRange(strategy.Markup(high), 1.5 * strategy.Markup(low), double.MaxValue);
        Assert.InRange(deviation.Gain, 0, Deviation.Tolerance);
        Assert.InRange(deviation.JumpLoss, 1e-12, Deviation.JumpTolerance);
    }

    private static double[] Quantiles(int count) => NormalStrata.Means(count).ToArray();

    private static void AssertMean(double expected, IEnumerable<double> values)
    {
        var statistics = new RunningStatistics(values);
        var error = statistics.Count > 1 ? statistics.StandardDeviation / Math.Sqrt(statistics.Count) : 0;
        Assert.Equal(expected, statistics.Mean, (3.5 * error) + 1e-12);
    }
}
