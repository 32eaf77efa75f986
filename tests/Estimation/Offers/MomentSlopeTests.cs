using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Tests.Offers;

/// <summary>The second round's moments by the chain rule, against playing the buyers at each nearby point.</summary>
public sealed class MomentSlopeTests
{
    private const int Firms = 4;
    private const double Step = 1e-7;

    [Theory]
    [InlineData(false, false, 0, 0, 0.5)]
    [InlineData(true, false, 0, 0.02, 0.9)]
    [InlineData(true, true, 0, 0, 0.1)]
    [InlineData(false, true, 0.3, 0.05, 0.6)]
    public void TheyAgree(bool outsideOption, bool rivalsKnown, double buyerScale, double rounding, double lambda)
    {
        var game = Game() with { OutsideOption = outsideOption, BuyerScale = buyerScale, Lambda = lambda };

        // A lone firm needs an outside option. Its offers have no spread, whose root has no slope.
        int[] fewest = outsideOption ? [1] : [1, 3];
        var market = new Market([new([0, 1, 2, 3], 0.6), new([0, 2, 3], 0.2), new(fewest, 0.2)], rivalsKnown);
        var (data, specification) = Samples.Draw(game, market, 3000);
        data = new Recording(data.Scale, Rounding: rounding, Recorded: specification.Recorded).Apply(data, seed: 2);
        var problem = OfferProblem.Create(data, specification with { Draws = 256 }, seed: 1);
        double[] truth = [.. problem.Parameters.Select(one => one.IsFixed ? one.Start : Samples.Truth(game, one.Name))];
        var centre = problem.Evaluate(truth, near: null)!;
        double[][] points =
        [
            .. from moved in new SearchSpace(problem.Parameters).Free
            from step in new[] { Step, -Step }
            select Dense.Vector(truth.Length, i => truth[i] + (i == moved ? step : 0)),
        ];

        var played = problem.Probes(points, centre, new ProbeEffort(Threads: 1));
        var chained = problem.Probes(points, centre, new ProbeEffort(Threads: 1, IsForMeans: true));
        var onThreads = problem.Probes(points, centre, new ProbeEffort(Threads: 3, IsForMeans: true));

        // Only played buyers leave rows behind, so this shows that the two ways did differ.
        Assert.NotNull(played(0)!.WarmStart);
        Assert.Null(chained(0)!.WarmStart);
        double[] Slopes(MomentValues? probe) => [.. probe!.Errors.Minus(centre.Errors).Select(rise => rise / Step)];
        for (var k = 0; k < points.Length; k++)
        {
            var expected = Slopes(played(k));
            var miss = Slopes(chained(k)).Minus(expected).Norm();
            Assert.True(miss < 1e-5 * expected.Norm(), $"Point {k} misses by {miss} in {expected.Norm()}.");
            Assert.Equal(chained(k)!.Errors, onThreads(k)!.Errors);
        }
    }

    private static OfferGame Game()
    {
        FirmType Firm(int i) =>
            new($"F{i}", 6 + (Math.Sin(i) / 2), new SinhArcsinhCost(2 + (Math.Cos(2 * i) / 10), 0.3, 0.2, 0.1))
            {
                CostNews = 0.2,
            };

        return Samples.FourFirms with
        {
            Protocol = SecondRoundProtocol.Instance,
            Shoppers = new Shoppers(2, 0),
            Firms = [.. Enumerable.Range(0, Firms).Select(Firm)],
        };
    }
}
