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
        var (coarse, fine) = (
            BackwardInduction.Solve(season, 100)!.Revenues[0] - exact,
            BackwardInduction.Solve(season, 400)!.Revenues[0] - exact
        );
        Assert.InRange(coarse / fine, 3.8, 4.2);
        Assert.InRange(Math.Abs(fine / exact), 0, 1e-3);
    }

    [Fact]
    public void SimulatedRevenueMatchesTheValue()
    {
        var (season, random) = (Random(2, 300), new SeededRandom(1));
        var solution = DynamicSolver.Solve(season, Regime.Competition);
        var (revenues, shares) = (new double[6000], new double[3]);
        for (var run = 0; run < revenues.Length; run++)
        {
            // Events come at a constant rate, and some are thinned out.
            var (state, most) = (
                solution.States.Full,
                season.Periods.Max(period => period.Arrivals) + season.Goods.Sum(good => good.OutsideRate)
            );
            for (
                var time = -Math.Log(random.NextUniform()) / most;
                time < 1;
                time -= Math.Log(random.NextUniform()) / most
            )
            {
                var p = (int)(time * season.Periods.Count);
                double[] prices = [.. Enumerable.Range(0, 3).Select(j => solution.Price(p, state, j))];
                NestedDemand.Shares(
                    [
                        .. prices.Select(
                            (price, j) =>
                                double.IsNaN(price)
                                    ? double.NegativeInfinity
                                    : season.Goods[j].Utility - (season.Periods[p].Alpha * price)
                        ),
                    ],
                    season.Nesting,
                    shares
                );
                var draw = most * random.NextUniform();
                for (var j = 0; j < 3 && draw >= 0; j++)
                {
                    draw -= (season.Periods[p].Arrivals * shares[j]) + season.Goods[j].OutsideRate;
                    if (draw < 0 && !double.IsNaN(prices[j]))
                    {
                        revenues[run] +=
                            season.Goods[j].Firm == 0 && draw < -season.Goods[j].OutsideRate ? prices[j] : 0;
                        state -= solution.States.Stride(j);
                    }
                }
            }
        }

        var mean = revenues.Average();
        Assert.Equal(
            solution.Value(0, solution.States.Full, 0),
            mean,
            3 * Math.Sqrt(revenues.Average(x => (x - mean) * (x - mean)) / revenues.Length)
        );
    }

    [Fact]
    public void NoFirmGainsByOtherPrices()
    {
        for (var seed = 0UL; seed < 10; seed++)
        {
            var (season, random) = (Random(seed, 3), new SeededRandom(seed));
            var solution = DynamicSolver.Solve(season, Regime.Competition);
            var state = solution.States.Full;
            double[] prices = [.. Enumerable.Range(0, 3).Select(j => solution.Price(0, state, j))];
            for (var trial = 0; trial < 400; trial++)
            {
                var (firm, size) = (trial % 2, Math.Pow(10, 0.5 - (3 * random.NextUniform())));
                Assert.True(
                    Payoff(
                        firm,
                        [
                            .. prices.Select(
                                (price, j) =>
                                    season.Goods[j].Firm == firm ? price + (size * random.NextNormal()) : price
                            ),
                        ]
                    )
                        <= Payoff(firm, prices) + 1e-10
                );
            }

            // The paper's formulas, written out.
            double Payoff(int firm, double[] at)
            {
                double[] weights =
                [
                    .. at.Select(
                        (price, j) =>
                            Math.Exp(
                                (season.Goods[j].Utility - (season.Periods[0].Alpha * price)) / (1 - season.Nesting)
                            )
                    ),
                ];
                var inside = 1 / (1 + Math.Pow(weights.Sum(), season.Nesting - 1));
                return Enumerable
                    .Range(0, 3)
                    .Sum(j =>
                        inside
                        * weights[j]
                        / weights.Sum()
                        * ((season.Goods[j].Firm == firm ? at[j] : 0) - solution.Scarcity(0, state, firm, j))
                    );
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
        var (solution, shares) = (DynamicSolver.Solve(season, Regime.SingleFirm), new double[2]);
        var states = solution.States;
        foreach (
            var (p, state) in Enumerable
                .Range(1, 48)
                .SelectMany(p => Enumerable.Range(1, states.Full).Select(state => (p, state)))
        )
        {
            Assert.True(solution.Value(p, state, 0) > solution.Value(p + 1, state, 0));
            foreach (var j in Enumerable.Range(0, 2).Where(j => states.Stock(state, j) > 0))
            {
                var cost = solution.Scarcity(p, state, 0, j);
                Assert.True(cost > 0 && cost > solution.Scarcity(p + 1, state, 0, j));
                Assert.True(states.Stock(state, j) == 1 || cost < solution.Scarcity(p, state - states.Stride(j), 0, j));
                if (states.Stocks(state).Min() > 1)
                {
                    // The expected drift of the opportunity cost is not negative, up to the error of the difference in time.
                    NestedDemand.Shares(
                        [1 - solution.Price(p, state, 0), 0.5 - solution.Price(p, state, 1)],
                        0.3,
                        shares
                    );
                    var jumps = Enumerable
                        .Range(0, 2)
                        .Sum(k => 10 * shares[k] * (solution.Scarcity(p, state - states.Stride(k), 0, j) - cost));
                    Assert.InRange(
                        jumps
                            + ((solution.Scarcity(p + 1, state, 0, j) - solution.Scarcity(p - 1, state, 0, j)) / 0.04),
                        -5e-3,
                        double.MaxValue
                    );
                }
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
        (
            games.OnSale.Numbers(0)[Game],
            games.OnSale.Numbers(1)[Game],
            games.Markups.Numbers(0)[Game],
            games.Markups.Numbers(1)[Game]
        ) = (1, 1, 1, 1);
        (games.Scarcity.Numbers(1)[Game], games.Scarcity.Numbers(2)[Game]) = (effect, effect);
        Assert.True(games.Solve(1) < 0 || several);
        Assert.Equal(several ? Game : -1, games.FindAnother(1));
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
        var (arrivals, alpha) = (3 + (6 * random.NextUniform()), 0.5 + random.NextUniform());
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
