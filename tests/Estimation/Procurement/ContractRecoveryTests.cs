using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Tests.Procurement;

public sealed class ContractRecoveryTests
{
    private static readonly Purchasing Market = new(
        new(300, 60, 0.04, [new("a", 0, 0.45, 0.6), new("b", 20, 0.3, 0.28), new("c", 70, 0.25, 0.12)]),
        0.55,
        0.8,
        12,
        14,
        8
    );

    [Theory]
    [InlineData("noisy")]
    [InlineData("no noise")]
    [InlineData("bound")]
    [InlineData("in dollars")]
    [InlineData("mostly low-cost")]
    public void ContractsAloneGiveBackTheirParameters(string variant)
    {
        var (market, noise) = variant switch
        {
            "no noise" => (Market, 0),
            "bound" => (Market with { Project = Market.Project with { LowestMargin = -10 } }, 5),
            "in dollars" => (
                new Purchasing(
                    new(
                        3e5,
                        6e4,
                        4e-5,
                        [.. Market.Project.Outcomes.Select(o => o with { CostChange = 1000 * o.CostChange })]
                    ),
                    0.55,
                    0.8,
                    12e3,
                    14e3,
                    8e3
                ),
                5000
            ),
            "mostly low-cost" => (Market with { MedianShare = 0.8, SearchCost = 3, SolicitationCost = 12 }, 2),
            _ => (Market, 5),
        };
        string[] names = ["a", "b", "c"];
        var awards = SimulatedAwards.Draw(market, 20_000, 3, 4 * noise, noise);
        var starts = PurchasingParameters.Of(PurchasingStart.From(awards, names, market.Project.LowestMargin));
        var estimate = MomentEstimator.Estimate(
            new ContractSummary(awards, names).Problem(starts),
            new() { Threads = 1 }
        );

        Assert.True(estimate.Converged, estimate.Status);
        Assert.InRange(estimate.J!.PValue, 0.001, 1);
        Assert.All(estimate.Parameters.Zip(PurchasingParameters.Of(market)).Where(pair => !pair.First.IsFixed), pair =>
            Assert.InRange((pair.First.Estimate - pair.Second.Start) / pair.First.Se!.Value, -3.5, 3.5)
        );
    }

    [Fact]
    public void AConditionalMeanHasItsTextbookStandardError()
    {
        var awards = SimulatedAwards.Draw(Market, 2000, 1, 20, 5);
        var sample = new ContractSummary(awards, ["a", "b", "c"]);
        var estimate = MomentEstimator.Estimate(
            sample.Problem([.. PurchasingParameters.Of(Market).Select(p => p with { IsFixed = p.Name != "lowCost" })])
        );
        double[] bids = [.. awards.Where(award => award.IsSolicited).Select(award => award.Bids)];

        var fit = estimate.Moments.Single(moment => moment.Name == "bids: solicited");
        Assert.Equal(bids.Average(), fit.Data!.Value, 1e-12);
        Assert.Equal(
            MathNet.Numerics.Statistics.Statistics.PopulationStandardDeviation(bids) / Math.Sqrt(bids.Length),
            fit.Se!.Value,
            1e-8
        );
    }
}
