using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Tests.Offers;

/// <summary>Markets in which a true model is easily taken for a wrong one.</summary>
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

    [Theory]
    [InlineData(0.005, false)]
    [InlineData(0.2, true)]
    public void AHandfulOfBuyersWithOneMoreFirmMakeNoMoment(double share, bool expected)
    {
        var market = new Market([new([0, 0, 0], 1 - share), new([0, 0, 0, 0], share)]);
        var (data, specification) = Samples.Draw(Samples.FourFirms, market, buyers: 2000);

        var problem = OfferProblem.Create(data, specification, seed: 1);

        Assert.Equal(2, problem.Sample.Market.Lineups.Count);
        Assert.Equal(expected, problem.MomentNames.Contains("initial offers by number of firms"));
    }

    [Theory]
    [InlineData(0.95, "only about 25 buyers do not ask")]
    [InlineData(0.6, null)]
    public void AlphaIsCautionedIfNearlyEveryBuyerHasAnother(double lambda, string? expected)
    {
        var game = Samples.FourFirms with { Lambda = lambda, Shoppers = new Shoppers(3, AskedFirmBonus: 0) };
        var (data, specification) = Samples.Draw(game, Market.Of(4), buyers: 500);
        var problem = OfferProblem.Create(data, specification, seed: 1);

        double[] truth = [.. problem.Parameters.Select(parameter => Samples.Truth(game, parameter.Name))];

        Assert.Equal(expected, problem.CautionOf(problem.Parameters[0], truth));
    }
}
