using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Tests.Perishable;

/// <summary>A season's figures period by period, and solves with given steps.</summary>
public sealed class PathTests
{
    // Late buyers pay much more, so that many early prices are in the trap.
    private static readonly Season Duopoly = new(
        ["A", "B"],
        [new("a", 0, 3, 1.2, 0.2), new("b", 1, 4, 1)],
        [new(1, 4, 1.2), new(0.5, 6, 0.9), new(1.5, 3, 0.4)],
        0.3
    );

    [Theory]
    [InlineData(nameof(Regime.Competition))]
    [InlineData(nameof(Regime.SingleFirm))]
    [InlineData(nameof(Regime.Planner))]
    public void APathFollowedForwardsAddsUpToTheValuesSolvedBackwards(string name)
    {
        var regime = Enum.Parse<Regime>(name);
        AssertAddsUp(DynamicSolver.Solve(Duopoly, regime).Outcomes!, DynamicPath.Of(Duopoly, regime)!, share: 2e-3);
    }

    [Fact]
    public void SeveralOpeningStocksGiveTheMeanOfTheirValues()
    {
        var solution = DynamicSolver.Solve(Duopoly, Regime.Competition);
        double Revenue(params int[] stocks) =>
            Enumerable.Range(0, 2).Sum(firm => solution.Value(0, solution.States.State(stocks), firm));

        var path = DynamicPath.Of(Duopoly, Regime.Competition, openings: [new([1, 4], 0.25), new([3, 0], 0.75)])!;
        Assert.Equal((0.25 * Revenue(1, 4)) + (0.75 * Revenue(3, 0)), path.Sum(one => one.Revenue), 0.02);
    }

    [Fact]
    public void TheHeuristicsPathAddsUpToItsOutcomes()
    {
        var path = new PathRecorder(Duopoly);
        var outcomes = new FareHeuristic(Duopoly, [new(2, 1), new(3), new(5)], FareBelief.Lagged).Outcomes(path);
        AssertAddsUp(outcomes, path.Periods, share: 1e-10);
        Assert.InRange(path.Periods[1].PostedPrice, 3, 5);
    }

    [Fact]
    public void AtAUniformPriceTheStockFallsByAPoissonCount()
    {
        Season season = new(["A"], [new("a", 0, 3, 1)], [new(1, 4, 0.5), new(1, 6, 0.5)], 0);
        var path = UniformPricing.Path(season, [2], CancellationToken.None);

        // Half of the buyers buy at this price.
        static double Sold(double mean) => Enumerable.Range(0, 3).Sum(k => 1 - Poisson.CDF(mean, k));
        Assert.Equal(Sold(5) - Sold(2), path[1].Sales, 1e-10);
        Assert.Equal(Sold(2) / 3, path[0].LoadFactor, 1e-10);
        Assert.Equal(Poisson.CDF(2, 2), path[1].Posted, 1e-10);
        Assert.Equal(2, path[1].PostedPrice, 1e-10);
    }

    [Fact]
    public void PostedPricesAndTheirShareInTheTrapAreThoseOfPlayedSeasons()
    {
        const int Instants = 100;
        const int Seasons = 4000;
        var cut = Duopoly.Periods.SelectMany(one =>
            Enumerable.Repeat(one with { Length = one.Length / Instants }, Instants)
        );
        var fine = DynamicSolver.Solve(Duopoly with { Periods = [.. cut] }, Regime.Competition, 1e-4);
        var random = new SeededRandom(1);
        List<(double Price, bool IsInTrap)> posted = [];
        for (var season = 0; season < Seasons; season++)
        {
            var state = fine.States.Full;
            for (var instant = 0; instant < Instants; instant++)
            {
                state = Next(fine, instant, state, random.NextUniform());
            }

            foreach (var j in Enumerable.Range(0, 2).Where(j => fine.States.Stock(state, j) > 0))
            {
                var price = fine.Price(Instants, state, j);
                posted.Add((price, price < fine.EfficientPrice(Instants, state, j)));
            }
        }

        var second = DynamicPath.Of(Duopoly, Regime.Competition)![1];
        Assert.InRange(second.InTrap / second.Posted, 0.05, 0.95);
        Assert.Equal(posted.Average(one => one.IsInTrap ? 1.0 : 0), second.InTrap / second.Posted, 0.03);
        Assert.Equal(posted.Average(one => one.Price), second.PostedPrice, 0.03);
        Assert.Equal((double)posted.Count / Seasons, second.Posted, 0.02);
    }

    [Fact]
    public void FixedStepsGiveAMonopolistsSlopeInClosedForm()
    {
        // With tiny shares demand is exponential, and one unit's price is 1 + ln(1 + λ exp(δ − 1)): Gallego and Van
        // Ryzin.
        static Season With(double delta) => new(["A"], [new("a", 0, 1, delta)], [new(1, 1e7, 1)], 0);
        var solution = DynamicSolver.Solve(With(-14), Regime.Competition);
        var change =
            FixedSteps.Prices(With(-14 + 1e-7), solution)![0][1] - FixedSteps.Prices(With(-14), solution)![0][1];

        var buyers = 1e7 * Math.Exp(-15);
        Assert.Equal(buyers / (1 + buyers), change / 1e-7, 1e-5);
    }

    private static int Next(DynamicSolution solution, int instant, int state, double draw)
    {
        var (length, arrivals, alpha) = solution.Season.Periods[instant];
        bool InStock(int j) => solution.States.Stock(state, j) > 0;
        double[] shares =
        [
            .. Duopoly.Goods.Select(
                (good, j) =>
                    InStock(j) ? good.Utility - (alpha * solution.Price(instant, state, j)) : double.NegativeInfinity
            ),
        ];
        NestedDemand.Shares(shares, Duopoly.Nesting, shares);
        foreach (var j in Enumerable.Range(0, 2).Where(InStock))
        {
            draw -= length * ((arrivals * shares[j]) + Duopoly.Goods[j].OutsideRate);
            if (draw < 0)
            {
                return state - solution.States.Stride(j);
            }
        }

        return state;
    }

    private static void AssertAddsUp(SeasonOutcomes outcomes, IReadOnlyList<PeriodFigures> path, double share)
    {
        void AssertNear(double expected, double found) => Assert.Equal(expected, found, share * expected);
        AssertNear(outcomes.Sales.Sum(), path.Sum(one => one.Sales));
        AssertNear(outcomes.Revenues.Sum(), path.Sum(one => one.Revenue));
        AssertNear(outcomes.ConsumerSurplus, path.Sum(one => one.ConsumerSurplus));
        AssertNear(1 - (outcomes.Left.Sum() / 7), path[^1].LoadFactor);
        Assert.Equal(outcomes.SellOuts.Average(), path[^1].SellOuts, share);
    }
}
