using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Tests.Offers;

/// <summary>
/// The second round, and what real offers need under either protocol: long tails, scales and unseen requests.
/// </summary>
public sealed class ProtocolRecoveryTests
{
    private static readonly OfferGame SecondRound = new()
    {
        Protocol = SecondRoundProtocol.Instance,
        Alpha = 5,
        Lambda = 0.7,
        Shoppers = new Shoppers(3, AskedFirmBonus: 0),
        Firms = [new FirmType("A", 0, new NormalCost(2, 0.4)) { CostNews = 0.25 }],
    };

    [Theory]
    [InlineData("equal firms")]
    [InlineData("no shoppers")]
    [InlineData("no choices")]
    [InlineData("outside option")]
    [InlineData("own news among unknown rivals")]
    [InlineData("long tails and scales, rounded")]
    public void SecondRoundsGiveBackTheirParameters(string variant)
    {
        var firm = SecondRound.Firms[0];
        var other = new FirmType("B", -0.5, new LognormalCost(1.9, 0.3)) { CostNews = 0.15 };
        var (game, market) = variant switch
        {
            "no shoppers" => (SecondRound with { Shoppers = null }, Market.Of(3)),
            "outside option" => (
                SecondRound with
                {
                    OutsideOption = true,
                    Firms = [firm with { Delta = 8 }],
                },
                Market.Of(4)
            ),
            "own news among unknown rivals" => (
                SecondRound with
                {
                    Firms = [firm, other],
                },
                new Market([new([0, 1], 0.2), new([0, 1, 1], 0.3), new([0, 0, 1, 1, 1], 0.5)], RivalsKnown: false)
            ),
            "long tails and scales, rounded" => (WithLongTailsAndScales(SecondRound), Market.Of(6)),
            _ => (SecondRound, Market.Of(5)),
        };
        var (data, specification) = Samples.Draw(game, market, 4000, choices: true);
        var recording = new Recording(data.Scale, Recorded: RecordedRequests.TakenOnly)
        {
            Rounding = game.BuyerScale > 0 ? 0.02 : 0,
            Choices = variant != "no choices",
        };
        specification = specification with { CostNews = Sharing.Group };

        AssertRecovers(game, recording.Apply(data, seed: 2), specification);
    }

    [Fact]
    public void OneRequestGivesBackLongTailsAndScales()
    {
        var game = WithLongTailsAndScales(Samples.FourFirms);
        var (data, specification) = Samples.Draw(game, Market.Of(5), 4000);

        AssertRecovers(game, data, specification);
    }

    [Fact]
    public void OneRequestAllowsForOffersThatWereNotTaken()
    {
        var (data, specification) = Samples.Draw(Samples.FourFirms, Market.Of(3), 6000);
        var recorded = new Recording(data.Scale, Recorded: RecordedRequests.TakenOnly).Apply(data, seed: 2);

        AssertRecovers(Samples.FourFirms, recorded, specification with { Recorded = RecordedRequests.TakenOnly });
    }

    [Theory]
    [InlineData(Optimizer.Bfgs)]
    [InlineData(Optimizer.NelderMead)]
    public void OptimizersAgreeOnASecondRound(Optimizer optimizer)
    {
        var (data, specification) = Samples.Draw(SecondRound, Market.Of(4), 2000);
        var problem = OfferProblem.Create(data, specification with { Draws = 512 }, 1);

        var usual = MomentEstimator.Estimate(problem, new() { SimulationReplicates = 0 });
        var other = MomentEstimator.Estimate(problem, new() { SimulationReplicates = 0, Optimizer = optimizer });

        Assert.All([usual, other], estimate => Assert.True(estimate.Converged, estimate.Status));
        Assert.All(usual.Parameters.Zip(other.Values), p =>
            Assert.Equal(p.First.Estimate, p.Second, 0.05 * p.First.Se!.Value)
        );
    }

    [Fact]
    public void ImpliedCostsLeadBackToTheOffers()
    {
        var (data, specification) = Samples.Draw(SecondRound, Market.Of(4), 50);
        var equilibrium = SecondRound.Protocol.Solve(SecondRound, Market.Of(4), seed: 1).Equilibrium;

        var implied = ImpliedCosts.Of(new OfferSample(data, specification), equilibrium).ToArray();

        Assert.Equal(200, implied.Length);
        Assert.All(implied, row =>
            Assert.Equal(equilibrium.Pricing(0, 0)!.Markup(data.Prices[row.Offer] - row.Markup), row.Markup, 1e-5)
        );
    }

    private static OfferGame WithLongTailsAndScales(OfferGame game) =>
        game with
        {
            BuyerScale = 0.3,
            Firms = [game.Firms[0] with { Cost = new SinhArcsinhCost(2, 0.4, skew: 0.3, tail: 0.3) }],
        };

    private static void AssertRecovers(OfferGame game, OfferData data, OfferSpecification specification)
    {
        var start = new Dictionary<string, double>(game.Firms.Count > 1 ? [new("delta[A]", 0)] : []);
        specification = specification with { Draws = 2048, Start = start, Fixed = [.. start.Keys] };
        var problem = OfferProblem.Create(data, specification, 1);

        var estimate = MomentEstimator.Estimate(problem, new() { SimulationReplicates = 12, Threads = 1 });

        Assert.True(estimate.Converged, estimate.Status);
        Assert.All(estimate.Parameters.Where(p => !p.IsFixed), p =>
            Assert.Equal(Samples.Truth(game, p.Name), p.Estimate, 3.5 * p.Se!.Value)
        );
        Assert.InRange(estimate.J!.PValue, 0.001, 1);
    }
}
