using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;
using MathNet.Numerics;

namespace Counteroffer.Model.Tests.Perishable;

public sealed class DynamicSolverTests
{
    [Theory]
    [InlineData(1, 1, 2.120871, 2.120871, 3.226496, 3.226496)]
    [InlineData(2, 3, 3.138134, 4.016259, 2.385312, 2.065352)]
    [InlineData(4, 3, 4.202977, 3.678776, 1.776948, 1.954024)]
    [InlineData(3, 0, 4.493465, 0, 2.197115, double.NaN)]
    public void TheLogitDuopolyHasItsKnownValues(
        int first,
        int second,
        double value1,
        double value2,
        double price1,
        double price2
    )
    {
        var solution = DynamicSolver.Solve(
            new Season(["A", "B"], [new("a", 0, 4, 1), new("b", 1, 3, 1)], [new(1, 10, 1)], 0),
            Regime.Competition
        );
        var state = solution.States.State(first, second);
        Assert.Equal(value1, solution.Value(0, state, 0), 1e-5);
        Assert.Equal(value2, solution.Value(0, state, 1), 1e-5);
        Assert.Equal(price1, solution.Price(0, state, 0), 1e-5);
        Assert.Equal(price2, solution.Price(0, state, 1), 1e-5);
    }

    [Fact]
    public void OutsideBookingsAloneArePoisson()
    {
        var outcomes = DynamicSolver
            .Solve(new Season(["A"], [new("a", 0, 3, 1, 2)], [new(1, 0, 1)], 0), Regime.Competition)
            .Outcomes!;
        Assert.Equal(SpecialFunctions.GammaLowerRegularized(3, 2), outcomes.SellOuts[0], 1e-6);
    }

    [Fact]
    public void BackwardInductionConvergesAtFirstOrder()
    {
        var season = Random(1, 3);
        var exact = DynamicSolver.Solve(season, Regime.Competition).Outcomes!.Revenues[0];
        var coarse = BackwardInduction.Solve(season, 100)!.Revenues[0] - exact;
        var fine = BackwardInduction.Solve(season, 400)!.Revenues[0] - exact;
        Assert.InRange(coarse / fine, 3.8, 4.2);
        Assert.InRange(Math.Abs(fine / exact), 0, 1e-3);
    }

    [Fact]
    public void SimulatedRevenueMatchesTheValue()
    {
        var solution = DynamicSolver.Solve(Random(2, 300), Regime.Competition);
        var random = new SeededRandom(1);
        double[] revenues = [.. Enumerable.Range(0, 6000).Select(_ => SimulateFirstFirm(solution, random))];

        var mean = revenues.Average();
        var error = Math.Sqrt(revenues.Average(x => (x - mean) * (x - mean)) / revenues.Length);
        Assert.Equal(solution.Value(0, solution.States.Full, 0), mean, 3 * error);
    }

    [Fact]
    public void NoFirmGainsByOtherPrices()
    {
        for (var seed = 0UL; seed < 10; seed++)
        {
            var season = Random(seed, 3);
            var random = new SeededRandom(seed);
            var solution = DynamicSolver.Solve(season, Regime.Competition);
            var prices = Prices(solution, 0, solution.States.Full);
            for (var trial = 0; trial < 400; trial++)
            {
                var firm = trial % 2;
                var size = Math.Pow(10, 0.5 - (3 * random.NextUniform()));
                double Moved(double price, int j) =>
                    season.Goods[j].Firm == firm ? price + (size * random.NextNormal()) : price;

                var deviating = Payoff(solution, firm, [.. prices.Select(Moved)]);
                Assert.InRange(deviating, double.NegativeInfinity, Payoff(solution, firm, prices) + 1e-10);
            }
        }
    }

    [Fact]
    public void ASingleFirmObeysProposition1()
    {
        var season = new Season(
            ["A"],
            [new("a", 0, 5, 1), new("b", 0, 4, 0.5)],
            [.. Enumerable.Repeat(new Period(0.02, 10, 1), 50)],
            0.3
        );
        var solution = DynamicSolver.Solve(season, Regime.SingleFirm);
        var states = solution.States;
        for (var p = 1; p <= 48; p++)
        {
            for (var state = 1; state <= states.Full; state++)
            {
                AssertAbove(solution.Value(p, state, 0), solution.Value(p + 1, state, 0));
                foreach (var j in Enumerable.Range(0, 2).Where(j => states.Stock(state, j) > 0))
                {
                    CheckOpportunityCost(p, state, j);
                }
            }
        }

        void CheckOpportunityCost(int p, int state, int j)
        {
            double Cost(int period, int at) => solution.Scarcity(period, at, 0, j);

            var cost = Cost(p, state);
            AssertAbove(cost, 0);
            AssertAbove(cost, Cost(p + 1, state));
            if (states.Stock(state, j) > 1)
            {
                AssertAbove(Cost(p, state - states.Stride(j)), cost);
            }

            if (states.Stocks(state).Min() > 1)
            {
                // The cost's expected drift is not negative, up to the error of the difference in time.
                var shares = Shares(season, p, Prices(solution, p, state));
                var bySales = Enumerable
                    .Range(0, 2)
                    .Sum(k => 10 * shares[k] * (Cost(p, state - states.Stride(k)) - cost));
                var byTime = (Cost(p + 1, state) - Cost(p - 1, state)) / 0.04;
                Assert.InRange(bySales + byTime, -5e-3, double.MaxValue);
            }
        }
    }

    [Fact]
    public void ThePlannerHasMostWelfareAndTheSingleFirmMostRevenue()
    {
        for (var seed = 0UL; seed < 20; seed++)
        {
            SeasonOutcomes[] all =
            [
                .. Enum.GetValues<Regime>().Select(regime => DynamicSolver.Solve(Random(seed, 2), regime).Outcomes!),
            ];
            Assert.Same(all[(int)Regime.Planner], all.MaxBy(outcomes => outcomes.Welfare));
            Assert.Same(all[(int)Regime.SingleFirm], all.MaxBy(outcomes => outcomes.Revenues.Sum()));
        }
    }

    [Fact]
    public void NeitherUnitsNorThreadsChangeTheAnswer()
    {
        Season In(double unit) => new(["A", "B"], [new("a", 0, 40, 1), new("b", 1, 30, 1)], [new(1, 8, 1 / unit)], 0.4);
        var revenue = DynamicSolver.Solve(In(1), Regime.Competition).Outcomes!.Revenues[0];
        Assert.Equal(revenue, DynamicSolver.Solve(In(1), Regime.Competition, threads: 2).Outcomes!.Revenues[0]);
        Assert.Equal(revenue, DynamicSolver.Solve(In(1e4), Regime.Competition).Outcomes!.Revenues[0] / 1e4, 1e-7);
    }

    // The middle of the curve in the paper's Figure 1 has several equilibria, and a game with small effects has one.
    [Theory]
    [InlineData(-10.6, true)]
    [InlineData(-1.5, false)]
    public void SeveralEquilibriaAreFound(double effect, bool several)
    {
        var games = new StageGames(new Season(["A", "B"], [new("a", 0, 1, 1), new("b", 1, 1, 1)], [], 0), [0, 1], 2);
        const int Game = 5;
        for (var j = 0; j < 2; j++)
        {
            games.Markets.OnSale.Numbers(j)[Game] = 1;
            games.Markups.Numbers(j)[Game] = 1;
        }

        // These rows hold each seller's effect of the other's sale.
        games.Scarcity.Numbers(1)[Game] = effect;
        games.Scarcity.Numbers(2)[Game] = effect;

        var failed = games.Solve(1);
        Assert.True(failed < 0 || several, $"Game {failed} was not solved.");
        Assert.Equal(several ? Game : -1, SecondEquilibria.Find(games, alpha: 1, nesting: 0));
    }

    [Fact]
    public void ALostUniquenessIsLocated()
    {
        // Late buyers pay so much that each firm wants the other to sell out first.
        var season = new Season(
            ["A", "B"],
            [new("a", 0, 1, 1), new("b", 1, 1, 1)],
            [new(1, 10, 10), new(1, 2, 0.1)],
            0.8
        );
        var solution = DynamicSolver.Solve(season, Regime.Competition);
        Assert.Null(solution.Outcomes);
        Assert.Equal([1, 1], solution.Breakdown!.Stocks);
        Assert.InRange(solution.Breakdown.Time, 0, 1);
    }

    [Fact]
    public void RoughStepsReportNoFoldThatIsNotThere()
    {
        var season = new Season(
            ["A", "B"],
            [new("a", 0, 30, 1.5), new("b", 1, 30, 1.2)],
            [.. Enumerable.Range(83, 7).Select(day => new Period(1, 2 + (day / 30.0), 1.2 - (day / 225.0)))],
            0.3
        );
        var exact = DynamicSolver.Solve(season, Regime.Competition).Outcomes!.Revenues[0];
        Assert.Equal(1, DynamicSolver.Solve(season, Regime.Competition, 1e-3).Outcomes!.Revenues[0] / exact, 1e-3);
    }

    [Fact]
    public void APriceThatNobodyPaysIsStillRight()
    {
        var solution = DynamicSolver.Solve(
            new Season(["A"], [new("a", 0, 1, 1)], [new(1, 1, 100), new(1, 5, 0.01)], 0.5),
            Regime.Competition
        );

        // As its share vanishes, a lone seller's markup tends to 1/α.
        Assert.Equal(solution.Value(0, 1, 0) + 0.01, solution.Price(0, 1, 0), 1e-7);
    }

    private static void AssertAbove(double value, double floor) =>
        Assert.True(value > floor, $"{value} is not above {floor}.");

    private static double[] Prices(DynamicSolution solution, int period, int state) =>
        [.. solution.Season.Goods.Select((_, j) => solution.Price(period, state, j))];

    private static double[] Shares(Season season, int period, double[] prices)
    {
        double Utility(double price, int j) =>
            double.IsNaN(price)
                ? double.NegativeInfinity
                : season.Goods[j].Utility - (season.Periods[period].Alpha * price);

        var shares = new double[prices.Length];
        NestedDemand.Shares([.. prices.Select(Utility)], season.Nesting, shares);
        return shares;
    }

    /// <summary>The first firm's revenue in one season of length 1.</summary>
    private static double SimulateFirstFirm(DynamicSolution solution, SeededRandom random)
    {
        // Events come at a constant rate, and some are thinned out.
        var season = solution.Season;
        var rate = season.Periods.Max(period => period.Arrivals) + season.Goods.Sum(good => good.OutsideRate);
        double Wait() => -Math.Log(random.NextUniform()) / rate;

        var state = solution.States.Full;
        var revenue = 0.0;
        for (var time = Wait(); time < 1; time += Wait())
        {
            var p = (int)(time * season.Periods.Count);
            var prices = Prices(solution, p, state);
            var shares = Shares(season, p, prices);
            var draw = rate * random.NextUniform();
            for (var j = 0; j < prices.Length && draw >= 0; j++)
            {
                var good = season.Goods[j];
                draw -= (season.Periods[p].Arrivals * shares[j]) + good.OutsideRate;
                if (draw < 0 && !double.IsNaN(prices[j]))
                {
                    var isSale = draw < -good.OutsideRate;
                    revenue += good.Firm == 0 && isSale ? prices[j] : 0;
                    state -= solution.States.Stride(j);
                }
            }
        }

        return revenue;
    }

    /// <summary>A firm's gain from one buyer at time 0 with full stocks: the paper's formulas, written out.</summary>
    private static double Payoff(DynamicSolution solution, int firm, double[] prices)
    {
        var season = solution.Season;
        double Weight(double price, int j) =>
            Math.Exp((season.Goods[j].Utility - (season.Periods[0].Alpha * price)) / (1 - season.Nesting));

        double[] weights = [.. prices.Select(Weight)];
        var inside = 1 / (1 + Math.Pow(weights.Sum(), season.Nesting - 1));
        var payoff = 0.0;
        for (var j = 0; j < prices.Length; j++)
        {
            var share = inside * weights[j] / weights.Sum();
            var revenue = season.Goods[j].Firm == firm ? prices[j] : 0;
            payoff += share * (revenue - solution.Scarcity(0, solution.States.Full, firm, j));
        }

        return payoff;
    }

    private static Season Random(ulong seed, int periods)
    {
        var random = new SeededRandom(seed);
        Good[] goods =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(j => new Good(
                    $"g{j}",
                    j % 2,
                    1 + random.NextIndex(3),
                    2 * random.NextUniform(),
                    0.5 * random.NextUniform()
                )),
        ];
        var arrivals = 3 + (6 * random.NextUniform());
        var alpha = 0.5 + random.NextUniform();
        return new Season(
            ["A", "B"],
            goods,
            [
                .. Enumerable
                    .Range(0, periods)
                    .Select(p => new Period(
                        1.0 / periods,
                        arrivals * (1 + (0.5 * p / periods)),
                        alpha * (1 - (0.3 * p / periods))
                    )),
            ],
            0.5 * random.NextUniform()
        );
    }
}
