using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Tests.Perishable;

/// <summary>Uniform prices and the fare heuristics.</summary>
public sealed class PostedPriceTests
{
    private static readonly Fare[] Menu = [new(1, 1), new(1.6, 3), new(2.3), new(3.2)];

    private static readonly Season Mixed = new(
        ["A", "B"],
        [new("a", 0, 3, 1.2, 0.3), new("b", 1, 4, 1), new("c", 0, 2, 0.4)],
        [new(1, 5, 1.2), new(0.5, 0, 1), new(1.5, 4, 0.9), new(1, 6, 0.7)],
        0.3
    );

    [Theory]
    [InlineData(10, 3)]
    [InlineData(3000, 800)]
    public void OneGoodSellsAPoissonNumberUpToItsStock(double arrivals, int stock)
    {
        var share = 1 / (1 + Math.E);
        var outcomes = AtPrices(new(["A"], [new("a", 0, stock, 1)], [new(1, arrivals, 0.5)], 0), 4);
        var sales = Enumerable.Range(0, stock).Sum(k => 1 - Poisson.CDF(arrivals * share, k));
        Assert.Equal(4 * sales, outcomes.Revenues[0], 1e-7);
        Assert.Equal(stock - sales, outcomes.Left[0], 1e-7);
        Assert.Equal(1 - Poisson.CDF(arrivals * share, stock - 1), outcomes.SellOuts[0], 1e-9);
        Assert.Equal(sales / share * Math.Log(1 + Math.Exp(-1)) / 0.5, outcomes.ConsumerSurplus, 1e-7);
    }

    [Fact]
    public void WithAmpleStocksUniformPricesAreThoseOfStaticBertrand()
    {
        // With δ = 2, p = 1 / (1 − s) holds at p = 2 for one good; for two, δ = 1.5 gives s = 1/3 and p = 1.5.
        Assert.Equal(2, UniformPricing.Solve(new(["A"], [new("a", 0, 25, 2)], [new(1, 3, 1)], 0)).Prices[0], 1e-6);
        Assert.All(
            UniformPricing
                .Solve(new(["A", "B"], [new("a", 0, 20, 1.5), new("b", 1, 20, 1.5)], [new(1, 3, 1)], 0))
                .Prices,
            price => Assert.Equal(1.5, price, 1e-6)
        );
    }

    [Fact]
    public void NoFirmGainsFromOtherUniformPrices()
    {
        var solution = UniformPricing.Solve(Mixed);
        var p = solution.Prices;
        var revenues = solution.Outcomes!.Revenues;
        double[] factors = [0.999, 1.001, .. Enumerable.Range(2, 28).Select(k => k / 10.0)];
        foreach (var x in factors)
        {
            Assert.InRange(AtPrices(Mixed, p[0], p[1] * x, p[2]).Revenues[1], 0, revenues[1] + 1e-11);
            foreach (var y in factors)
            {
                var other = AtPrices(Mixed, p[0] * x, p[1], p[2] * y).Revenues;
                Assert.InRange(other[0] + other[2], 0, revenues[0] + revenues[2] + 1e-11);
            }
        }
    }

    [Fact]
    public void UniformPricesThatCycleAreNotReported()
    {
        // Near-perfect substitutes with stocks that bind: Edgeworth's case.
        var solution = UniformPricing.Solve(
            new(["A", "B"], [new("a", 0, 8, 3), new("b", 1, 8, 3)], [new(1, 12, 1)], 0.99)
        );
        Assert.Null(solution.Outcomes);
        Assert.Contains("no equilibrium", solution.Failure, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    [InlineData(false, true)]
    public void AFirmWithOneUnitPostsTheBestFareForItsBelief(bool lagged, bool expiring)
    {
        double[] menu = [.. Enumerable.Range(0, 30).Select(k => 0.5 + (0.15 * k))];
        var season = new Season(
            ["A", "B"],
            [new("a", 0, 1, 1, 0.2), new("b", 1, 2, 2)],
            [new(1, 4, 1.1), new(2, 3, 0.9), new(1, 5, 0.8)],
            0
        );

        // The floor rises twice, and the top of the menu goes too.
        double[][] menus = expiring ? [menu, menu[6..], menu[15..26]] : [menu, menu, menu];
        var firms = new PostingFirms(
            season,
            [.. menu.Reverse().Select(fare => new Fare(fare, menus.Count(open => open.Contains(fare))))],
            lagged ? FareBelief.Lagged : FareBelief.Deterministic
        );
        foreach (var last in menu.Append(double.PositiveInfinity))
        {
            var later = 0.0;
            for (var period = 2; period >= 0; period--)
            {
                var rival = ExpectedFare(last, menus[period]);
                var best = menus[period]
                    .Max(fare => (Value: Value(season.Periods[period], fare, rival, later), Fare: fare));
                later = best.Value;
                Assert.Equal([best.Fare, double.PositiveInfinity], firms.Fares(period, [1, 0], [menu[3], last]));
            }
        }

        double ExpectedFare(double last, double[] open)
        {
            if (!lagged)
            {
                return open[0];
            }

            return double.IsFinite(last) ? Math.Clamp(last, open[0], open[^1]) : last;
        }

        // The unit is sold, taken by an outside booking, or kept for later.
        static double Value(Period period, double fare, double rival, double later)
        {
            var own = Math.Exp(1 - (period.Alpha * fare));
            var rate = period.Arrivals * own / (1 + own + Math.Exp(2 - (period.Alpha * rival)));
            var kept = Math.Exp(-(rate + 0.2) * period.Length);
            return ((1 - kept) * rate / (rate + 0.2) * fare) + (kept * later);
        }
    }

    [Fact]
    public void AnExpiredFareIsNotPostedEvenWhenNobodyComes()
    {
        var season = Mixed with
        {
            Periods = [new(1, 5, 1), new(1, 0, 1)],
            Goods = [.. Mixed.Goods.Select(good => good with { OutsideRate = 0 })],
        };
        var firms = new PostingFirms(season, Menu, FareBelief.Lagged);
        Assert.Equal([1.6, 1.6, 1.6], firms.Fares(1, [1, 1, 1], [1, 1, 1]));
    }

    [Fact]
    public void WithFineFaresAndPeriodsALoneFirmNearlyEarnsTheOptimum()
    {
        var season = new Season(
            ["A"],
            [new("a", 0, 3, 1), new("b", 0, 2, 0.5, 0.4)],
            [.. Enumerable.Repeat(new Period(0.025, 10, 1), 40)],
            0.3
        );
        Fare[] fares = [.. Enumerable.Range(0, 14).Select(k => new Fare(1.2 + (0.2 * k)))];
        var earned = new FareHeuristic(season, fares, FareBelief.Lagged).Outcomes().Revenues.Sum();
        Assert.InRange(earned / DynamicSolver.Solve(season, Regime.SingleFirm).Outcomes!.Revenues.Sum(), 0.995, 1);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void SimulatedSeasonsAgreeWithTheHeuristicsExpectations(bool lagged)
    {
        var belief = lagged ? FareBelief.Lagged : FareBelief.Deterministic;
        var firms = new PostingFirms(Mixed, Menu, belief);
        var random = new SeededRandom(5);
        var exact = new FareHeuristic(Mixed, Menu, belief).Outcomes();
        double[] expected =
        [
            .. exact.Revenues,
            .. exact.Sales,
            .. exact.Left,
            .. exact.SellOuts,
            exact.ConsumerSurplus,
        ];
        var seasons = Enumerable.Range(0, 40000).Select(_ => Simulate(Mixed, firms, random)).ToArray();
        foreach (var (i, value) in expected.Index())
        {
            var mean = seasons.Average(one => one[i]);
            Assert.Equal(
                value,
                mean,
                4 * Math.Sqrt(seasons.Average(one => Math.Pow(one[i] - mean, 2)) / seasons.Length)
            );
        }
    }

    [Fact]
    public void NoRegimeBeatsThePlanner()
    {
        var random = new SeededRandom(11);
        for (var trial = 0; trial < 25; trial++)
        {
            var season = new Season(
                ["A", "B"],
                [
                    .. Enumerable
                        .Range(0, 2 + random.NextIndex(2))
                        .Select(j => new Good(
                            "",
                            j % 2,
                            1 + random.NextIndex(4),
                            2 * random.NextUniform(),
                            random.NextIndex(2) * random.NextUniform() / 2
                        )),
                ],
                [
                    .. Enumerable
                        .Range(0, 3)
                        .Select(_ => new Period(
                            0.5 + random.NextUniform(),
                            6 * random.NextUniform(),
                            0.5 + random.NextUniform()
                        )),
                ],
                0.5 * random.NextUniform()
            );
            var bound = DynamicSolver.Solve(season, Regime.Planner).Outcomes!.Welfare;
            SeasonOutcomes?[] others =
            [
                DynamicSolver.Solve(season, Regime.Competition).Outcomes,
                DynamicSolver.Solve(season, Regime.SingleFirm).Outcomes,
                UniformPricing.Solve(season).Outcomes,
                .. Enum.GetValues<FareBelief>().Select(belief => new FareHeuristic(season, Menu, belief).Outcomes()),
            ];
            Assert.All(others, other => Assert.InRange(other!.Welfare, 0, bound));
            Assert.All(others, other => Assert.InRange(other!.Revenues.Sum(), 0, others[1]!.Revenues.Sum() + 1e-6));
        }
    }

    /// <summary>What a season brings at prices that never change.</summary>
    private static SeasonOutcomes AtPrices(Season season, params double[] prices)
    {
        var chain = new SalesChain(season);
        var tally = new SalesTally(prices.Length);
        var chances = new double[chain.States.Count];
        chances[chain.States.Full] = 1;
        for (var period = 0; period < season.Periods.Count; period++)
        {
            chain.Advance(period, prices, chances, tally);
        }

        return chain.Outcomes(chances, tally);
    }

    /// <summary>One season of three goods, buyer by buyer.</summary>
    private static double[] Simulate(Season season, PostingFirms firms, SeededRandom random)
    {
        int[] stocks = [.. season.Goods.Select(good => good.Capacity)];
        var revenues = new double[3];
        var sales = new double[3];
        var surplus = 0.0;
        double[]? last = null;
        foreach (var (period, (length, arrivals, alpha)) in season.Periods.Index())
        {
            var posted = firms.Fares(period, stocks, last);
            last = posted;
            var rate = arrivals + season.Goods.Sum(good => good.OutsideRate);
            double Wait() => -Math.Log(random.NextUniform()) / rate;
            for (var time = Wait(); time < length; time += Wait())
            {
                if (random.NextUniform() * rate > arrivals)
                {
                    var booked = Pick([.. season.Goods.Select(good => good.OutsideRate)]);
                    stocks[booked] = Math.Max(0, stocks[booked] - 1);
                    continue;
                }

                double[] weights =
                [
                    .. season.Goods.Select(
                        (good, j) =>
                            stocks[j] > 0 ? Math.Exp((good.Utility - (alpha * posted[j])) / (1 - season.Nesting)) : 0
                    ),
                ];
                var nest = Math.Pow(weights.Sum(), 1 - season.Nesting);
                surplus += Math.Log(1 + nest) / alpha;
                if (random.NextUniform() < nest / (1 + nest))
                {
                    var j = Pick(weights);
                    stocks[j]--;
                    sales[j]++;
                    revenues[j] += posted[j];
                }
            }
        }

        return [.. revenues, .. sales, .. stocks, .. stocks.Select(stock => stock == 0 ? 1 : 0), surplus];

        int Pick(double[] weights)
        {
            var draw = random.NextUniform() * weights.Sum();
            for (var j = 0; j < weights.Length; j++)
            {
                draw -= weights[j];
                if (draw < 0)
                {
                    return j;
                }
            }

            return -1;
        }
    }
}
