using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Tests.Offers;

/// <summary>The search that saves on derivatives, against one that solves the game anew for each difference.</summary>
public sealed class ManyParameterTests
{
    private const int Firms = 4;

    private static readonly EstimationOptions Options = new()
    {
        SimulationReplicates = 0,
        Starts = 2,
        Threads = 1,
    };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ItFindsThePlainSearchsEstimateOnAnyNumberOfThreads(bool isSecondRound)
    {
        var problem = NamedFirms(isSecondRound);
        var space = new SearchSpace(problem.Parameters);
        Assert.True(new MomentSearch(problem, space, Options, CancellationToken.None).SavesOnSlopes);

        var saving = MomentEstimator.Estimate(problem, Options);
        var onThreads = MomentEstimator.Estimate(problem, Options with { Threads = 3 });
        var plain = MomentEstimator.Estimate(new WithoutShortcuts(problem), Options with { Starts = 1 });

        Assert.All([saving, plain], estimate => Assert.True(estimate.Converged, estimate.Status));
        Assert.Equal(saving.Values, onThreads.Values);
        foreach (var (expected, found) in plain.Parameters.Zip(saving.Parameters).Where(pair => !pair.First.IsFixed))
        {
            Assert.Equal(expected.Estimate, found.Estimate, 0.02 * expected.Se!.Value);
            Assert.Equal(1, found.Se!.Value / expected.Se.Value, 0.01);
        }
    }

    private static OfferProblem NamedFirms(bool isSecondRound)
    {
        FirmType Firm(int i) =>
            new($"F{i}", Math.Sin(i) / 2, new NormalCost(2 + (Math.Cos(2 * i) / 10), 0.4))
            {
                CostNews = isSecondRound ? 0.2 : 0,
            };

        var game = Samples.FourFirms with { Firms = [.. Enumerable.Range(0, Firms).Select(Firm)] };
        game = isSecondRound ? game with { Protocol = SecondRoundProtocol.Instance } : game;
        var (data, specification) = Samples.Draw(game, Market.Of([.. game.Firms.Select(_ => 1)]), 2000);
        data = new Recording(data.Scale, Recorded: specification.Recorded).Apply(data, seed: 2);
        return OfferProblem.Create(data, specification with { Draws = 512 }, 1);
    }

    private sealed class WithoutShortcuts(MomentProblem inner) : ProblemView(inner)
    {
        internal override bool HasOwnSlopes => false;

        internal override Func<int, MomentValues?> Probes(double[][] points, MomentValues centre, ProbeEffort effort) =>
            i => Evaluate(points[i], centre);

        protected override MomentProblem Over(MomentProblem copy) => new WithoutShortcuts(copy);
    }
}
