using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Model.Offers.OneRequest;
using Counteroffer.Model.Offers.OneRequest.Checks;
using Counteroffer.Model.Offers.OneRequest.Reference;
using Counteroffer.Model.Offers.OneRequest.Solver;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Model.Tests.Offers;

public sealed class CertificateTests
{
    private static readonly OfferGame Mixed = new()
    {
        Alpha = 3,
        Lambda = 0.8,
        Firms =
        [
            new FirmType("A", 3.5, new LognormalCost(1, 0.2)),
            new FirmType("B", 3, TabulatedCost.Uniform(0.5, 1.4)),
        ],
    };

    public static TheoryData<int> Slice { get; } = [.. Enumerable.Range(16, 16)];

    public static TheoryData<string> Variants { get; } =
    ["correlated", "unknown rivals", "lone firm among unknown rivals", "shoppers", "shoppers under a ban"];

    [Theory]
    [MemberData(nameof(Slice))]
    public void ASliceOfTheSweepIsCertified(int number)
    {
        var (game, market) = RandomMarkets.Number(number);
        var solved = Refinement.Solve(game, market, 1);

        Assert.True(solved.Equilibrium.Converged);
        Assert.True(Certificate.Of(solved.Equilibrium, solved.MarkupError, 2).Certified);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(-0.1)]
    [InlineData(2)]
    public void PricesThatAreOffAreCaught(double shift)
    {
        var equilibrium = Games.Solve(Games.Equal(3, 0.6, 0.3), Market.Of(3));
        var rule = equilibrium.Rule(0, 0);
        var wrong = equilibrium with
        {
            Pools =
            [
                equilibrium.Pools[0] with
                {
                    Rules = [new PricingRule(rule.Grid, rule.Alpha, [.. rule.LogExcess.Select(y => y + shift)])],
                },
            ],
        };

        Assert.True(Certificate.Of(equilibrium, 0, 2) is { Certified: true, OtherStarts: { Same: 2, Different: 0 } });
        Assert.True(
            Certificate.Of(wrong, 0, 2) is { Certified: false, BestDeviation: var found }
                && Math.Sign(found.Markup - found.BetterMarkup) == Math.Sign(shift)
        );
    }

    [Fact]
    public void WherePricesJumpTheJumpIsWhereProfitsTwoPeaksAreLevel()
    {
        // A mostly meets a strong rival, and now and then a weak one. At a high cost it gives up on the first case.
        var cost = new NormalCost(1, 0.8);
        var game = new OfferGame
        {
            Alpha = 1,
            Lambda = 0.2,
            Firms = [new("A", 0, cost), new("strong", 1, cost), new("weak", -8, cost)],
        };
        var equilibrium = Games.Refined(
            game,
            new Market([new([0, 1, 1], 0.98), new([0, 2, 2], 0.02)], RivalsKnown: false)
        );
        var rule = equilibrium.Rule(0, 0);
        var (first, last) = Assert.Single(rule.Ramps());
        var play = new DirectPlay(game, equilibrium.Market.Lineups, equilibrium.Pools[0], 0, 16384, 5);
        double HighPeakLead(int node)
        {
            play.SetCost(rule.Grid.Scores[node], rule.MarkupAt(node));
            return play.Profit(rule.MarkupAt(last + 1)) - play.Profit(rule.MarkupAt(first - 1));
        }

        Assert.True(rule.MarkupAt(last) > 1.5 * rule.MarkupAt(first));
        Assert.True(HighPeakLead(first - 1) < 0 && HighPeakLead(last + 1) > 0);
        Assert.InRange(DeviationSearch.Largest(equilibrium, 2).JumpLoss, 1e-9, Deviation.JumpTolerance);
    }

    [Fact]
    public void AnEquilibriumInMixedStrategiesIsNotCertified()
    {
        // With nearly certain costs the same market has no equilibrium in pure strategies.
        var solved = Refinement.Solve(
            Games.Equal(1, 0.7, 0.001) with
            {
                Shoppers = new Shoppers(40, 0),
            },
            Market.Of(4),
            1,
            accuracy: 1
        );

        Assert.False(
            solved.Equilibrium.Converged && Certificate.Of(solved.Equilibrium, solved.MarkupError, 2).Certified
        );
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void TheSourcesAlgorithmAgreesWithinItsSamplingError(string variant)
    {
        Lineup[] lineups = [new([0, 1], 0.2), new([0, 1, 1], 0.4), new([0, 0, 1, 1], 0.4)];
        var (game, market) = variant switch
        {
            "correlated" => (Mixed with { CostCorrelation = 0.6, OutsideOption = true }, Market.Of(1, 2)),
            "unknown rivals" => (Mixed, new Market(lineups, RivalsKnown: false)),
            "lone firm among unknown rivals" => (
                Mixed with
                {
                    OutsideOption = true,
                },
                new Market([new([0], 0.2), .. lineups[1..]], RivalsKnown: false)
            ),
            _ => (Mixed with { Shoppers = new Shoppers(5, 1), Ban = variant != "shoppers" }, Market.Of(1, 2)),
        };
        var fast = Games.Solve(game, market);
        var settings = new ReferenceSettings(Nodes: 17, Draws: 80, Damping: 0.7, Tolerance: 3e-3, Isotonic: true);
        var gaps = Enumerable
            .Range(1, 6)
            .Select(seed =>
            {
                var slow = fast with
                {
                    Pools = [new ReferenceSolver(game, market.Lineups, settings, (ulong)seed).Solve()],
                };
                Assert.True(slow.Converged);
                return Games.Markups(slow).Zip(Games.Markups(fast), (a, b) => (a / b) - 1).Average();
            })
            .ToArray();

        Assert.InRange(gaps.StandardDeviation(), 0, 0.03);
        Assert.Equal(0, gaps.Average(), 4 * gaps.StandardDeviation() / Math.Sqrt(gaps.Length));
        Assert.InRange(DeviationSearch.Largest(fast, 2).Gain, 0, Deviation.Tolerance);
    }

    [Fact]
    public void EveryCostFamilyHasItsStatedMeanAndSd() =>
        Assert.All(
            [
                new NormalCost(2, 0.5),
                new LognormalCost(2, 0.5),
                TabulatedCost.FromQuantiles([0, 0.3, 1], [0, 4, 5]) with
                {
                    Mean = 2,
                    Sd = 0.5,
                },
            ],
            (CostDistribution cost) =>
            {
                var costs = NormalStrata.Means(1 << 14).ToArray().Select(cost.AtScore).ToArray();
                Assert.Equal(2, costs.Average(), 1e-4);
                Assert.Equal(0.5, costs.PopulationStandardDeviation(), 1e-4);
                Assert.Equal(0.7, cost.ScoreOf(cost.AtScore(0.7)), 1e-10);
            }
        );

    [Fact]
    public void IsotonicRegressionPoolsFallingValues() => Assert.Equal([1, 3, 3, 3, 6], Isotonic.Fit([1, 4, 3, 2, 6]));
}
