using Counteroffer.Model.CustomerCapital;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Tests.CustomerCapital;

public sealed class SearchEquilibriumTests
{
    private static readonly Economy Small = new()
    {
        Sizes = 12,
        ProductivityPoints = 3,
        EntryCost = 1,
        CostCurvature = 1.5,
        SeparationRate = 0.3,
        ExitRate = 0.2,
    };

    [Fact]
    public void RandomEconomiesMeetEveryEquation()
    {
        var random = new SeededRandom(1);
        double Between(double low, double high) => low * Math.Pow(high / low, random.NextUniform());
        for (var trial = 0; trial < 200; trial++)
        {
            var economy = new Economy
            {
                EntryCost = Between(0.05, 20),
                SeparationRate = Between(0.03, 1),
                CostCurvature = Between(1, 2.5),
                CostScale = Between(0.02, 0.6),
                SearchCost = Between(0.01, 2),
                ProductivityReversion = Between(0.1, 1.5),
                ProductivityVolatility = Between(0.02, 0.4),
                DiscountRate = Between(0.02, 0.1),
                ExitRate = trial % 5 == 0 ? 0 : Between(0.01, 0.2),
                MatchingElasticity = Between(0.15, 0.85),
                FixedCost = trial % 7 == 0 ? 0.1 : 0,
                ProductivityScalesOutput = trial % 2 == 0,
                EntrantsAreMedian = trial % 3 == 0,
                Sizes = 60,
                ProductivityPoints = 5,
                Risk =
                    trial % 4 == 0 ? new((Shocked)(trial / 4 % 2), MarkovChain.Of(0.5, 0.02, 3)) : AggregateRisk.None,
            };
            var solved = PolicyIteration.Solve(economy);

            Assert.True(solved is not null, $"Trial {trial}");
            Assert.InRange(Check(solved).Largest(), 0, 1e-9);
            var inactive = solved.InactiveValues();
            var equation = new JointValueEquation(solved.States, inactive, solved.SearchGains);
            var excesses = equation.At(solved.JointSurplus(inactive)).Excess;
            Assert.All(excesses, excess => Assert.InRange(excess, -1e-8, 1e-8));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void ValueIterationFindsTheSameEquilibrium(int aggregateStates)
    {
        var economy = Small with { Risk = new(Shocked.Demand, MarkovChain.Of(0.2, 0.03, aggregateStates)) };
        var fast = PolicyIteration.Solve(economy)!;
        var plain = ValueIteration.Solve(economy)!;

        Assert.All(fast.InactiveValues().Zip(plain.InactiveValues()), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-7)
        );
        Assert.All(fast.Prices().Zip(plain.Prices()), pair => Assert.Equal(pair.First, pair.Second, 1e-7));
        Assert.InRange(Check(plain).Largest(), 0, 1e-8);
    }

    [Fact]
    public void SellersWithOneCustomerHaveAClosedForm()
    {
        // J = (v + c − w − Γ)/(r + δf + δc), and free entry is κ = J²/4Γ: a quadratic in Γ.
        var solved = PolicyIteration.Solve(new Economy { Sizes = 1, ProductivityPoints = 1 })!;
        var half = 1.25 + (2 * 0.2 * 0.18 * 0.18);
        var gain = half - Math.Sqrt((half * half) - (1.25 * 1.25));
        var meetings = (1.25 - gain) / 0.18 / (2 * gain);

        Assert.Equal((gain - 0.5) / 0.05, solved.InactiveValues()[0], 1e-10);
        Assert.Equal((1.5 - gain + 0.25) / 2, solved.Prices()[1], 1e-12);
        Assert.Equal(1 / (1 + (0.13 * meetings)), Population.Stationary(solved).ActiveBuyers, 1e-12);
    }

    [Fact]
    public void NoOtherPromiseGainsTheSellerMore()
    {
        var solved = PolicyIteration.Solve(Small with { MatchingElasticity = 0.7 })!;
        var inactive = solved.InactiveValues();
        var width = solved.States.Width;
        var joint = solved.JointSurplus(inactive);
        var promises = solved.Promises(inactive);
        int[] searching = [.. Enumerable.Range(0, solved.States.Count).Where(i => solved.Growth[i] > 0)];

        Assert.InRange(searching.Length, (2 * width) + 1, solved.States.Count);
        Assert.All(searching, i =>
        {
            // Buyers are indifferent where θ^(γ − 1)(x − U) = c + rU.
            double Gain(double promise) =>
                Math.Pow((promise - inactive[0]) / (0.5 + (0.05 * inactive[0])), 0.7 / 0.3)
                * (joint[i + width] - joint[i] - promise);
            Assert.Equal(
                BracketedSearch.Maximise(Gain, inactive[0], joint[i + width] - joint[i], 1e-8).At,
                promises[i + width],
                1e-6
            );
        });
    }

    [Fact]
    public void EachCheckSeesAWrongSolution()
    {
        var solved = PolicyIteration.Solve(Small)!;
        var wrong = Check(new SearchEquilibrium(solved.States, solved.Surplus, [1.001 * solved.SearchGains[0]]));
        var sellers = Population.Stationary(solved).Sellers;
        sellers[4] *= 1.001;
        var misplaced = EquilibriumCheck.Of(solved, [new Population(solved, sellers)]);

        Assert.All(
            [
                wrong.ValueEquation,
                wrong.FreeEntry,
                wrong.PromiseKeeping,
                wrong.SellerValue,
                misplaced.Flows,
                misplaced.Buyers,
            ],
            error => Assert.True(error > 1e-6, $"The error is only {error}.")
        );
    }

    [Fact]
    public void TheUnitOfMoneyChangesNothingButPrices()
    {
        static double[] Moments(Economy economy)
        {
            var population = Population.Stationary(PolicyIteration.Solve(economy)!);
            return StationaryMoments.Of(population, new Measurement(), FirmMoments.Names)!;
        }

        var usual = Moments(new Economy());
        var doubled = Moments(
            new Economy
            {
                EntryCost = 0.4,
                CostScale = 0.5,
                SearchCost = 2,
            }
        );

        Assert.All(usual.Zip(doubled).SkipLast(1), pair => Assert.Equal(pair.First, pair.Second, 1e-10));
        Assert.Equal(2 * usual[^1], doubled[^1], 1e-10);
    }

    [Fact]
    public void NoEquilibriumIsFoundWhereNoCustomerPays() =>
        Assert.Null(PolicyIteration.Solve(Small with { CostScale = 50 }));

    [Theory]
    [InlineData(3)]
    [InlineData(9)]
    public void TheDefaultChainHasTheProcessesMoments(int points)
    {
        var chain = MarkovChain.Of(0.3, 0.2, points);

        Assert.Equal(0.3, chain.Implied().Reversion, 1e-12);
        Assert.Equal(0.2, chain.Implied().Volatility, 1e-12);
        Assert.All(chain.Stationary().Index(), chance =>
            Assert.Equal(MathNet.Numerics.Distributions.Binomial.PMF(0.5, points - 1, chance.Index), chance.Item, 1e-12)
        );
    }

    [Fact]
    public void TauchensChainNeedsAStepThatSuitsItsGrid()
    {
        Assert.Equal(0.2, MarkovChain.Of(0.3, 0.2, 41, 0.1).Implied().Volatility, 0.005);
        Assert.InRange(MarkovChain.Of(0.3, 0.2, 9, 0.01).Implied().Volatility, 0, 0.005);
    }

    private static EquilibriumCheck Check(SearchEquilibrium solved) =>
        EquilibriumCheck.Of(
            solved,
            [.. solved.SearchGains.Select((_, state) => Population.Stationary(solved.In(state)))]
        );
}
