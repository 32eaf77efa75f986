using Counteroffer.Data;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Estimation.Tests.Offers;

public sealed class RecoveryTests
{
    private static readonly OfferGame Unequal = new()
    {
        Alpha = 3,
        Lambda = 0.6,
        Firms =
        [
            new FirmType("A", 0, new NormalCost(1, 0.2)),
            new FirmType("B", -0.8, new NormalCost(0.95, 0.3)),
            new FirmType("C", -0.3, new NormalCost(1.1, 0.25)),
        ],
    };

    [Theory]
    [InlineData("unequal")]
    [InlineData("unequal, no choices")]
    [InlineData("unknown rivals")]
    [InlineData("outside option")]
    [InlineData("outside option, high prices")]
    [InlineData("lognormal")]
    [InlineData("uniform")]
    [InlineData("shoppers")]
    [InlineData("correlated")]
    [InlineData("numbers of firms")]
    public void SimulatedDataGiveBackTheirParameters(string variant)
    {
        var four = Samples.FourFirms;
        OfferGame With(double delta, CostDistribution cost) => four with { Firms = [new FirmType("A", delta, cost)] };
        var (game, market) = variant switch
        {
            "unequal" or "unequal, no choices" => (Unequal, Market.Of(1, 2, 1)),
            "unknown rivals" => (
                Unequal,
                new Market(
                    [new([0, 1, 2], 0.3), new([0, 1, 1], 0.3), new([1, 2], 0.1), new([0, 1, 1, 2, 2], 0.3)],
                    RivalsKnown: false
                )
            ),
            "outside option" => (With(6.5, four.Firms[0].Cost) with { OutsideOption = true }, Market.Of(4)),
            "outside option, high prices" => (
                With(600.5, new NormalCost(200, 0.4)) with
                {
                    OutsideOption = true,
                },
                Market.Of(4)
            ),
            "lognormal" => (With(0, new LognormalCost(1, 0.35)), Market.Of(4)),
            "uniform" => (With(0, TabulatedCost.Uniform(1, 2.2)), Market.Of(4)),
            "shoppers" => (four with { Alpha = 2, Shoppers = new Shoppers(5, 1) }, Market.Of(4)),
            "correlated" => (four with { CostCorrelation = 0.3 }, Market.Of(4)),
            _ => (four, new Market([new([0, 0, 0], 0.5), new([0, 0, 0, 0, 0, 0], 0.5)])),
        };
        var (data, specification) = Samples.Draw(game, market, 4000, choices: variant != "unequal, no choices");
        specification = specification with
        {
            Draws = 1024,
            Start = new Dictionary<string, double>(game.Firms.Count > 1 ? [new("delta[A]", 0)] : []),
            Fixed = game.Firms.Count > 1 ? ["delta[A]"] : [],
        };

        var estimate = MomentEstimator.Estimate(
            OfferProblem.Create(data, specification, 1),
            new() { SimulationReplicates = 8, Threads = 1 }
        );

        Assert.True(estimate.Converged, estimate.Status);
        Assert.All(estimate.Parameters.Where(p => !p.IsFixed), p =>
            Assert.Equal(Samples.Truth(game, p.Name), p.Estimate, 3.5 * p.Se!.Value)
        );
        Assert.InRange(estimate.J!.PValue, 0.001, 1);
    }

    [Fact]
    public void AReplayedSampleKeepsEachBuyersFirmsAndGivesBackTheTruth()
    {
        // Firms are named against the order of their types, so a lineup's order is not the data's.
        var market = new Market([new([0, 1, 2], 0.5), new([0, 1, 1, 2], 0.5)], RivalsKnown: false);
        var (data, specification) = Samples.Draw(Unequal, market, 3000);
        var reversed = Unequal with { Firms = [.. Unequal.Firms.Reverse()] };
        specification = specification with
        {
            Template = reversed,
            GroupOfFirm = [.. specification.GroupOfFirm.Select(group => 2 - group)],
            Draws = 1024,
            Recorded = RecordedRequests.ImprovedOnly,
        };
        var problem = OfferProblem.Create(data with { Ticks = [.. data.Asked.Select(_ => 0.01)] }, specification, 1);
        var truth = problem.Parameters.Select(p => p.Start).ToArray();
        var equilibrium = problem.Solver.Solve(problem.Map.Game(truth));

        var replicate = OfferExperiments
            .FromEstimate(problem, truth, equilibrium)
            .Run(0, 1, new() { SimulationReplicates = 4 });

        Assert.Equal(data.Firms, OfferExperiments.Replay(problem.Sample, equilibrium, 2).Firms);
        Assert.All(truth.Index(), p =>
            Assert.Equal(p.Item, replicate.Values![p.Index], 3.5 * (replicate.StandardErrors![p.Index] ?? 0))
        );
    }

    [Fact]
    public void ParametersAreSharedAndNormalisedAsAsked()
    {
        var (data, specification) = Samples.Draw(Unequal, Market.Of(1, 2, 1), 300);
        var map = OfferProblem
            .Create(data, specification with { Delta = Sharing.Firm, CostSd = Sharing.Common, BuyerEffect = true }, 1)
            .Map;

        Assert.Equal(
            [
                "alpha",
                "lambda",
                "costMean[A]*",
                "costMean[B]",
                "costMean[C]",
                "costSd",
                "delta[A]*",
                "delta[B1]",
                "delta[B2]",
                "delta[C]",
            ],
            map.List.Select(p => p.Name + (p.IsFixed ? "*" : ""))
        );
        Assert.Equal(2, map.Normalisations.Count);
    }

    [Theory]
    [InlineData("delta")]
    [InlineData("costCorrelation")]
    public void WhatTheDataCannotIdentifyIsRefusedByName(string name)
    {
        var (data, specification) = Samples.Draw(Samples.FourFirms, Market.Of(4), 300);
        specification =
            name == "delta"
                ? specification with
                {
                    Template = specification.Template with { OutsideOption = true },
                }
                : specification with
                {
                    Correlated = true,
                    BuyerEffect = true,
                };

        Assert.Contains(
            $"cannot identify {name}",
            Assert.Throws<InputException>(() => OfferProblem.Create(data, specification, 1)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void BuyersWithALoneFirmAreSetAsideAndCounted()
    {
        var game = Samples.FourFirms with { OutsideOption = true };
        var (data, specification) = Samples.Draw(
            game,
            new Market([new([0], 0.2), new([0, 0, 0], 0.8)]),
            500,
            choices: false
        );
        var sample = new OfferSample(data, specification with { Template = Samples.FourFirms });

        Assert.Equal(Enumerable.Range(0, 500).Count(buyer => data.PricesOf(buyer).Length == 1), sample.LoneFirmBuyers);
        Assert.Equal(500, sample.LoneFirmBuyers + sample.Buyers.Length);
    }

    [Fact]
    public void ImpliedCostsAreTheCostsThatWereDrawn()
    {
        var equilibrium = EquilibriumSolver.For(Unequal, Market.Of(1, 2, 1), 1).Solve(Unequal);
        var (data, types) = SyntheticOffers.Draw(equilibrium, 50, 9);
        var costs = Enumerable
            .Range(0, 50)
            .SelectMany(buyer => BuyerSimulator.Draw(equilibrium, 0, Skipped(buyer)).Costs)
            .ToArray();
        (data.Prices[0], data.Prices[1]) = (-5, 9);

        // The sample must number its types as the equilibrium does.
        FirmRecord[] records = [.. Unequal.Firms.Select((_, type) => new FirmRecord(type, 0, 0, 0))];
        var sample = new OfferSample(
            data,
            new()
            {
                Template = Unequal,
                GroupOfFirm = types,
                Records = records,
            }
        );
        var implied = ImpliedCosts.Of(sample, equilibrium).ToArray();

        Assert.Equal([OfferRange.TooGood, OfferRange.TooPoor], implied[..2].Select(row => row.Range));
        Assert.All(implied[2..], row => Assert.Equal(costs[row.Offer], data.Prices[row.Offer] - row.Markup, 1e-5));

        // A buyer's first draw picks his lineup.
        static SeededRandom Skipped(int buyer)
        {
            var random = new SeededRandom(SeededRandom.Derive(9, buyer));
            _ = random.NextUniform();
            return random;
        }
    }
}
