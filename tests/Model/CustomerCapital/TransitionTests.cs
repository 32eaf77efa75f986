using Counteroffer.Model.CustomerCapital;

namespace Counteroffer.Model.Tests.CustomerCapital;

public sealed class TransitionTests
{
    private static readonly Economy Economy = new()
    {
        Sizes = 20,
        ProductivityPoints = 3,
        CostCurvature = 1.3,
        SeparationRate = 0.2,
        ExitRate = 0.1,
    };
    private static readonly Population Start = Population.Stationary(PolicyIteration.Solve(Economy)!);

    [Fact]
    public void ALastingShockLeadsToTheNewStationaryState()
    {
        var path = Transition.After(Start, new(Shocked.Cost, 0.02, 0), 150)!;
        var end = Population.Stationary(PolicyIteration.Solve(Economy with { CostScale = 1.02 * Economy.CostScale })!);

        Assert.Equal(Start.ActiveBuyers, path[0].Population.ActiveBuyers, 1e-14);
        Assert.All(path, at => Assert.Equal(1, at.Population.ActiveBuyers + at.Population.InactiveBuyers, 1e-12));
        Assert.All(end.Sellers.Zip(path[^1].Population.Sellers), pair => Assert.Equal(pair.First, pair.Second, 1e-8));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void ASmallPassingShockIsLikeOneThatEndsAtRandom(int on)
    {
        // The stationary solver prices a shock that ends at the rate 0.5.
        // To first order only its expected path matters.
        const double Size = 1e-5;
        double[] neverStarts = [0, 0];
        double[] ends = [0.5, 0];
        var chain = new MarkovChain(Logs: [0, Math.Log(1 + Size)], Rates: [neverStarts, ends]);
        var risky = PolicyIteration.Solve(Economy with { Risk = new((Shocked)on, chain) })!;
        var path = Transition.After(Start, new((Shocked)on, Size, 0.5), 8)!;
        var calm = Start.Conduct.InactiveValues()[0];

        Assert.Equal((risky.InactiveValues()[1] - calm) / Size, (path[0].InactiveValue - calm) / Size, 1e-4);
        Assert.All(risky.In(1).Prices().Zip(path[0].Population.Prices), pair =>
            Assert.Equal(0, (pair.First - pair.Second) / Size, 1e-4)
        );
        Assert.Equal(Math.Exp(-2), (path[40].InactiveValue - calm) / (path[0].InactiveValue - calm), 1e-4);
    }

    [Fact]
    public void SellersChangeByEntriesLessExits()
    {
        var path = Transition.After(Start, new(Shocked.Demand, -0.01, 0.5), 2)!;
        double[] net = [.. path.Select(at => at.Population.Entries - at.Population.Exits)];
        static int SimpsonWeight(int k) => k is 0 or Transition.Intervals ? 1 : 2 + (2 * (k % 2));
        const double Interval = 2.0 / Transition.Intervals;
        var simpson = net.Select((flow, k) => flow * SimpsonWeight(k)).Sum() * Interval / 3;

        Assert.Equal(1, (path[^1].Population.Incumbents - Start.Incumbents) / simpson, 1e-3);
    }
}
