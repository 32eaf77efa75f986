using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Tests.Offers;

/// <summary>
/// On buyers who are played one by one, each moment's data side has the mean and variance that the model says.
/// </summary>
public sealed class MomentAgreementTests
{
    private const int Buyers = 60_000;
    private const int DrawSets = 8;

    private static readonly Market Lineups = new([new([0, 1, 1], 0.5), new([0, 0, 1, 1, 1], 0.5)]);

    private static readonly OfferGame TwoGroups = new()
    {
        Alpha = 3,
        Lambda = 0.7,
        Shoppers = new Shoppers(4, 1),
        Firms = [new FirmType("A", 4, new NormalCost(1, 0.3)), new FirmType("B", 3.5, new LognormalCost(0.9, 0.2))],
    };

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public void ModelMomentsAreTheExpectationsOfTheDatas(bool buyerEffect, bool improvedOnly)
    {
        var game = TwoGroups with { OutsideOption = !buyerEffect };
        var (data, specification) = Samples.Draw(game, Lineups, Buyers);
        var recorded = improvedOnly ? RecordedRequests.ImprovedOnly : RecordedRequests.All;

        AssertAgreement(data, specification with { Template = game, BuyerEffect = buyerEffect, Recorded = recorded });
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void SoTheyAreWithScalesShapesAndOnlyTakenOffers(bool secondRound, bool choices)
    {
        var news = secondRound ? 0.15 : 0;
        var game = TwoGroups with
        {
            Protocol = secondRound ? SecondRoundProtocol.Instance : TwoGroups.Protocol,
            Shoppers = new Shoppers(2.5, 0),
            BuyerScale = 0.3,
            Firms =
            [
                new FirmType("A", 0.5, new SinhArcsinhCost(1, 0.3, skew: 0.3, tail: 0.1)) { CostNews = news },
                new FirmType("B", 0, new SinhArcsinhCost(0.9, 0.2, skew: 0, tail: 0)) { CostNews = news },
            ],
        };
        var (data, specification) = Samples.Draw(game, Lineups, Buyers);
        var recording = new Recording(data.Scale, Recorded: RecordedRequests.TakenOnly, Choices: choices);

        AssertAgreement(
            recording.Apply(data, seed: 1),
            specification with
            {
                Template = game,
                Recorded = RecordedRequests.TakenOnly,
                CostSkew = Sharing.Group,
                CostTail = Sharing.Group,
            }
        );
    }

    private static void AssertAgreement(OfferData data, OfferSpecification atTruth)
    {
        var problem = OfferProblem.Create(data, atTruth with { Draws = 16384 }, 1);
        double[] truth = [.. problem.Parameters.Select(parameter => parameter.Start)];
        var values = problem.Evaluate(truth, null)!;
        var squares = new double[values.Errors.Length];
        problem.Contributions(truth, values, (_, row) => TensorPrimitives.MultiplyAdd(row, row, squares, squares));

        // One set of draws errs as much as so many buyers do, so the model's side is a mean over several.
        MomentProblem[] copies = [.. Enumerable.Range(0, DrawSets).Select(seed => problem.Redraw((ulong)seed))];
        double[][] errors = [.. copies.Select(copy => copy.Evaluate(truth, values)!.Errors)];
        double[][] variances = [.. copies.Select(copy => copy.Simulated(values)!.Covariance.Diagonal())];

        Assert.All(problem.MomentNames.Index(), moment =>
        {
            var se = Math.Sqrt(squares[moment.Index]) / data.Buyers;
            Assert.InRange(errors.Average(one => one[moment.Index]) / se, -3.7, 3.7);
            Assert.Equal(1, Math.Sqrt(variances.Average(one => one[moment.Index])) / se, 0.15);
        });
    }
}
