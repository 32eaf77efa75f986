using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Tests.Offers;

public sealed class SmallFirmTests
{
    // A is tiny, B hardly ever sells, and D is the largest. Every buyer has two firms that do sell.
    private static readonly Market Uneven = new(
        [new([1, 2, 3], 0.69), new([1, 3, 3], 0.1), new([2, 3], 0.2), new([0, 2, 3], 0.01)],
        RivalsKnown: false
    );

    private static OfferGame Game(bool secondRound)
    {
        FirmType Firm(string name, double delta, double cost) =>
            new(name, delta, new NormalCost(cost, 0.4)) { CostNews = secondRound ? 0.25 : 0 };
        return Samples.FourFirms with
        {
            Protocol = secondRound ? SecondRoundProtocol.Instance : Protocol.Default,
            Firms = [Firm("A", 0, 2), Firm("B", -9, 2.2), Firm("C", -0.3, 1.9), Firm("D", 0, 2)],
        };
    }

    private static (OfferData Data, OfferSpecification Specification) Draw(bool secondRound, bool choices = true)
    {
        var (data, specification) = Samples.Draw(Game(secondRound), Uneven, 1000);
        var recording = new Recording(data.Scale, Recorded: specification.Recorded) { Choices = choices };
        return (recording.Apply(data, seed: 2), specification with { Draws = 512, CostSd = Sharing.Common });
    }

    private static string[] Names(OfferProblem problem) =>
        [
            .. problem
                .Parameters.Where(p => p.Name.Contains('[', StringComparison.Ordinal))
                .Select(p => p.Name + (p.IsFixed ? "*" : "")),
        ];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AFirmThatDoesNotSellHasItsCostsEstimatedAndSpoilsNothing(bool secondRound)
    {
        var (data, specification) = Draw(secondRound);
        var problem = OfferProblem.Create(data, specification, 1);

        var estimate = MomentEstimator.Estimate(problem, new() { SimulationReplicates = 4, Threads = 1 });

        Assert.Equal(["costMean[B]", "costMean[C]", "costMean[D]", "delta[C]", "delta[D]*"], Names(problem));
        Assert.Equal(
            ["firm B: offer level", "firm C: offer level", "firm C: share"],
            problem.MomentNames.Where(name => name.StartsWith("firm ", StringComparison.Ordinal))
        );
        Assert.True(estimate.Converged, estimate.Status);
        Assert.All(estimate.Parameters.Where(p => !p.IsFixed), p =>
            Assert.Equal(Samples.Truth(Game(secondRound), p.Name), p.Estimate, 3.5 * p.Se!.Value)
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheOrderOfGroupsChangesNoMoment(bool secondRound)
    {
        var (data, specification) = Draw(secondRound);
        var reversed = specification with
        {
            Template = specification.Template with { Firms = [.. specification.Template.Firms.Reverse()] },
            GroupOfFirm = [.. specification.GroupOfFirm.Select(group => 3 - group)],
        };

        (string Name, double Error)[] ErrorsAtStart(OfferSpecification one)
        {
            var problem = OfferProblem.Create(data, one, 1);
            var values = problem.Evaluate([.. problem.Parameters.Select(p => p.Start)], near: null)!;
            return [.. problem.MomentNames.Zip(values.Errors).OrderBy(pair => pair.First, StringComparer.Ordinal)];
        }

        Assert.Equal(ErrorsAtStart(specification), ErrorsAtStart(reversed));
    }

    [Fact]
    public void AFixedValueIsKeptButIsNoBase()
    {
        var (data, specification) = Draw(secondRound: false);
        var start = new Dictionary<string, double> { ["delta[B]"] = -7, ["costMean[A]"] = 5 };

        var problem = OfferProblem.Create(data, specification with { Start = start, Fixed = ["delta[B]"] }, 1);
        var firms = problem.Map.Game([.. problem.Parameters.Select(p => p.Start)]).Firms.ToDictionary(f => f.Name);

        Assert.Equal(["delta[B]*", "delta[C]", "delta[D]*"], Names(problem)[^3..]);
        Assert.Equal(-7, firms["B"].Delta);
        Assert.Equal(firms["D"].Cost, firms["A"].Cost);
    }

    [Fact]
    public void WithoutChoicesAFirmThatHardlyImprovesHasNoDelta()
    {
        var (data, specification) = Draw(secondRound: true, choices: false);

        var problem = OfferProblem.Create(data, specification, 1);

        Assert.Equal(["costMean[B]", "costMean[C]", "costMean[D]", "delta[C]", "delta[D]*"], Names(problem));
        Assert.DoesNotContain("firm B: external offer taken", problem.MomentNames);
    }

    [Fact]
    public void TheFirstEditionKeepsItsOrderAndPoolsNothing()
    {
        var (data, specification) = Draw(secondRound: false);

        var problem = OfferProblem.Create(data, specification with { Edition = Edition.First }, 1);

        Assert.Equal(["A", "B", "C", "D"], problem.Sample.Types.Select(type => type.Name));
        Assert.Equal(["delta[A]*", "delta[B]", "delta[C]", "delta[D]"], Names(problem)[^4..]);
        Assert.Contains("firm A: share", problem.MomentNames);
        Assert.DoesNotContain("firm D: share", problem.MomentNames);
    }

    [Fact]
    public void SimulatedSamplesHaveTheParametersOfTheirOriginal()
    {
        // By chance, either of two like firms is the larger, and the third has enough offers or too few.
        var firm = Samples.FourFirms.Firms[0];
        var game = Samples.FourFirms with { Firms = [firm, firm with { Name = "B" }, firm with { Name = "C" }] };
        var market = new Market([new([0, 1], 0.9), new([0, 1, 2], 0.1)], RivalsKnown: false);
        var equilibrium = game.Protocol.Solve(game, market, 1, accuracy: 1).Equilibrium;
        var specification = new OfferSpecification
        {
            Template = game,
            GroupOfFirm = [],
            RivalsKnown = false,
            Draws = 256,
        };

        var experiment = OfferExperiments.FromModel(equilibrium, specification, 300, new Recording(new(false, false)));

        Assert.All(Enumerable.Range(0, 6), seed =>
        {
            var options = new EstimationOptions
            {
                Seed = (ulong)seed,
                SimulationReplicates = 0,
                MaxIterations = 1,
                Threads = 1,
            };
            var parameters = experiment.Estimate(options, CancellationToken.None).Parameters;
            Assert.Equal(
                experiment.Truth.Select(p => (p.Name, p.IsFixed)),
                parameters.Select(p => (p.Name, p.IsFixed))
            );
        });
    }
}
