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

        Assert.True(solved.Equilibrium.Converged, $"Residual {solved.Equilibrium.Residual}");
        var certificate = Certificate.Of(solved.Equilibrium, solved.MarkupError, 2);
        Assert.True(certificate.Certified, certificate.ToString());
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(-0.1)]
    [InlineData(2)]
    public void PricesThatAreOffAreCaught(double shift)
    {
        var equilibrium = Games.Solve(Games.Equal(3, 0.6, 0.3), Market.Of(3));
        var rule = equilibrium.Rule(0, 0);
        var wrongRule = new PricingRule(rule.Grid, rule.Alpha, [.. rule.LogExcess.Select(y => y + shift)]);
        var wrongPool = equilibrium.Pools[0] with { Rules = [wrongRule] };

        var right = Certificate.Of(equilibrium, 0, 2);
        var wrong = Certificate.Of(equilibrium with { Pools = [wrongPool] }, 0, 2);

        Assert.True(right.Certified, right.ToString());
        Assert.Equal(2, right.OtherStarts.Same);
        Assert.Equal(0, right.OtherStarts.Different);
        Assert.False(wrong.Certified, wrong.ToString());
        Assert.Equal(Math.Sign(shift), Math.Sign(wrong.BestDeviation.Markup - wrong.BestDeviation.BetterMarkup));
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

        var before = rule.MarkupAt(first);
        var after = rule.MarkupAt(last);
        Assert.True(after > 1.5 * before, $"The markup jumps only from {before} to {after}.");
        Assert.Equal(-1, Math.Sign(HighPeakLead(first - 1)));
        Assert.Equal(1, Math.Sign(HighPeakLead(last + 1)));
        Assert.InRange(DeviationSearch.Largest(equilibrium, 2).JumpLoss, 1e-9, Deviation.JumpTolerance);
    }

    [Fact]
    public void AnEquilibriumInMixedStrategiesIsNotCertified()
    {
        // With nearly certain costs and keen shoppers, this market has no equilibrium in pure strategies.
        var game = Games.Equal(1, 0.7, 0.001) with { Shoppers = new Shoppers(40, 0) };
        var solved = Refinement.Solve(game, Market.Of(4), 1, accuracy: 1);

        if (solved.Equilibrium.Converged)
        {
            var certificate = Certificate.Of(solved.Equilibrium, solved.MarkupError, 2);
            Assert.False(certificate.Certified, certificate.ToString());
        }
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
        double MeanGap(int seed)
        {
            var pool = new ReferenceSolver(game, market.Lineups, settings, (ulong)seed).Solve();
            Assert.True(pool.Converged, $"Distance {pool.Residual} with seed {seed}");
            var slow = fast with { Pools = [pool] };
            return Games.Markups(slow).Zip(Games.Markups(fast), (a, b) => (a / b) - 1).Average();
        }

        var gaps = Enumerable.Range(1, 6).Select(MeanGap).ToArray();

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
