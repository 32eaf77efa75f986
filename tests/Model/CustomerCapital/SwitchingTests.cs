using Counteroffer.Model.CustomerCapital;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.Tests.CustomerCapital;

public sealed class SwitchingTests
{
    private static readonly Economy Economy = new()
    {
        Sizes = 12,
        ProductivityPoints = 3,
        EntryCost = 1,
        CostCurvature = 1.3,
        SeparationRate = 0.3,
        ExitRate = 0.2,
        MatchingElasticity = 0.6,
    };

    private static readonly SearchEquilibrium Usual = PolicyIteration.Solve(Economy)!;
    private static readonly SwitchingEquilibrium Solved = SwitchingSolver.Solve(Usual, new Switching(0.3))!;

    private static SellerStates States => Usual.States;

    [Fact]
    public void CustomersWhoHardlySearchLeaveTheUsualEquilibrium()
    {
        var solved = SwitchingSolver.Solve(Usual, new Switching(1e-9))!.Population;
        var usual = Population.Stationary(Usual);

        Assert.All(usual.Sellers.Zip(solved.Sellers), pair => Assert.Equal(pair.First, pair.Second, 1e-6));
        Assert.All(usual.Prices.Zip(solved.Prices), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
    }

    [Fact]
    public void NoCustomerGainsMuchInAnyOtherMarket()
    {
        var markets = OpenMarkets();
        var population = Solved.Population;
        double Best(int place) =>
            0.3 * markets.Max(market => market.FindingRate * Math.Max(0, market.Gain - Solved.Ladder.Stake(place)));
        double Own(int place) =>
            Solved.Ladder.Received[place] - (Solved.Ladder.SwitchingRates[place] * Solved.Ladder.Stake(place));

        Assert.True(Solved.Passes());
        Assert.InRange(Solved.SwitchingRate, 0.01, 1);
        Assert.Equal(1, population.Total(Best) / population.Total(Own), 0.02);

        // Nor does a buyer without a seller.
        Assert.Equal(
            1,
            markets.Max(market => market.FindingRate * market.Gain) / population.Conduct.SearchGains[0],
            0.02
        );
    }

    [Fact]
    public void NoSellerGainsMuchByAnyOtherPromise()
    {
        var ladder = Solved.Ladder;
        var surplus = Solved.Population.Conduct.Surplus;

        // Buyers come until none of them would gain more in this market than where he searches now.
        double MeetingRate(double gain)
        {
            var waits = ladder.Markets.Rungs.Zip(ladder.Markets.LogGains, (b, log) => (gain - b) / Math.Exp(log));
            return Math.Pow(waits.Max(), 0.6 / 0.4);
        }

        Assert.All(Enumerable.Range(0, States.Count).Where(place => ladder.Growth[place] > 0), place =>
        {
            var adds = surplus[place + States.Width] - surplus[place];
            var tried = Enumerable.Range(1, 400).Select(k => adds * k / 400);
            var best = tried.Max(gain => MeetingRate(gain) * (adds - gain));
            Assert.Equal(1, ((ladder.Growth[place] * adds) - ladder.Promised[place]) / best, 0.01);
        });
    }

    [Fact]
    public void ThePricesKeepEveryPromiseAndTheFlowsBalance()
    {
        // A customer's value, from all that can happen to him, by one dense solve.
        var population = Solved.Population;
        var ladder = Solved.Ladder;
        var width = States.Width;
        var inactive = population.Conduct.InactiveValues()[0];
        var rates = Matrix<double>.Build.DenseIdentity(States.Count) * Economy.DiscountRate;
        var flows = Vector<double>.Build.Dense(States.Count);
        void Move(int from, int to, double rate)
        {
            rates[from, from] += rate;
            rates[from, to] -= rate;
        }

        for (var place = width; place < States.Count; place++)
        {
            var switches = ladder.SwitchingRates[place];
            var ends = Economy.ExitRate + Economy.SeparationRate + switches;
            rates[place, place] += ends;
            var fromLeaving = (ends * inactive) + ladder.Received[place] - (switches * Solved.ExitFee(place));
            flows[place] = Economy.Utility - population.Prices[place] + fromLeaving;
            Move(place, Math.Min(place + width, States.Count - 1), ladder.Growth[place]);
            Move(place, place - width, (States.SizeOf(place) - 1) * (Economy.SeparationRate + switches));
            foreach (var (z, rate) in States.Productivity.Rates[place % width].Index())
            {
                Move(place, place - (place % width) + z, rate);
            }
        }

        var values = rates.Solve(flows);
        var gained = population.Sellers.Select((sellers, place) => sellers * ladder.Growth[place]).Sum();
        var lost = (Economy.ExitRate + Economy.SeparationRate + Solved.SwitchingRate) * population.ActiveBuyers;

        Assert.All(Enumerable.Range(width, States.Count - width), place =>
            Assert.Equal(inactive + population.CustomerGain(place), values[place], 1e-8)
        );
        Assert.Equal(lost, gained, 1e-9);
        Assert.Equal(population.Entries, population.Exits, 1e-9);
        Assert.Equal(1, population.ActiveBuyers + population.InactiveBuyers, 1e-12);
    }

    // Those that hold a noticeable share of some kind of seller.
    private static List<(double Gain, double FindingRate)> OpenMarkets()
    {
        var surplus = Solved.Population.Conduct.Surplus;
        List<(double Gain, double FindingRate)> markets = [];
        for (var place = 0; place < States.Count - States.Width; place++)
        {
            var adds = surplus[place + States.Width] - surplus[place];
            foreach (
                var (rung, _, tightness) in Solved.Ladder.Markets.MarketsOf(place).Where(market => market.Share > 0.01)
            )
            {
                markets.Add(((0.4 * Solved.Ladder.Markets.Rungs[rung]) + (0.6 * adds), Math.Pow(tightness, -0.4)));
            }
        }

        return markets;
    }
}
