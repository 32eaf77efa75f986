using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Tests.Offers;

/// <summary>Markets in which the search once ended at a wrong α, and called the true model rejected.</summary>
public sealed class FarParameterTests
{
    [Theory]
    [InlineData(0.6, null)]
    [InlineData(0.95, null)]
    [InlineData(0.6, 250.0)]
    public void LargeMarkupsAreFoundWithoutChoices(double lambda, double? alphaStart)
    {
        var game = new OfferGame
        {
            Alpha = 5,
            Lambda = lambda,
            Firms = [new FirmType("A", 0, new NormalCost(1, 0.02))],
        };
        var (data, specification) = Samples.Draw(game, Market.Of(4), buyers: 2000, choices: false);
        var template = specification.Template with { Alpha = alphaStart ?? double.NaN };
        var problem = OfferProblem.Create(data, specification with { Template = template, Draws = 1024 }, seed: 1);

        var estimate = MomentEstimator.Estimate(problem, new() { Threads = 1 });

        Assert.True(estimate.Converged, estimate.Status);
        Assert.Equal(game.Alpha, estimate.Values[0], 3.5 * estimate.Parameters[0].Se!.Value);
        Assert.InRange(estimate.J!.PValue, 0.001, 1);
    }
}
