using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Estimation.Restrictions;
using Counteroffer.Estimation.Tests.Moments;
using Counteroffer.Estimation.Tests.Perishable;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Tests.Restrictions;

public sealed class RestrictionTesterTests
{
    private static readonly EstimationOptions Options = new() { Threads = 1 };
    private static readonly Parameter[] Free = [new("a", 0.5), new("b", 0.5), new("c", 0.5)];

    // Five correlated measurements of unequal precision, whose means are linear in a = b = c = 1.
    private static readonly double[][] Rows = ToyProblem.Sample(240, 1, random =>
    {
        var common = random.NextNormal();
        return [.. Means([1, 1, 1]).Select((mean, k) => mean + common + ((1 + k) * random.NextNormal()))];
    });

    public static TheoryData<Weighting, string> Designs
    {
        get
        {
            TheoryData<Weighting, string> designs = [];
            foreach (var weighting in (Weighting[])[Weighting.TwoStep, Weighting.Diagonal, Weighting.Identity])
            {
                foreach (var design in (string[])["independent", "few clusters", "weights", "simulated"])
                {
                    designs.Add(weighting, design);
                }
            }

            return designs;
        }
    }

    [Theory]
    [MemberData(nameof(Designs))]
    public void InALinearModelWaldEqualsTheDifferenceInJ(Weighting weighting, string design)
    {
        MomentProblem problem = design switch
        {
            "few clusters" => Linear(Free, clusters: [.. Rows.Select((_, unit) => unit % 12)]),
            "weights" => Linear(Free, weights: [.. Rows.Select((_, unit) => 1.0 + (unit % 5))]),
            "simulated" => Simulated(),
            _ => Linear(Free),
        };
        var estimate = MomentEstimator.Estimate(problem, Options with { Weighting = weighting });
        var fitted = new FittedModel(problem, estimate);

        var (values, v) = (estimate.Values, estimate.Covariance!);
        var expected = Math.Pow((2 * values[0]) - values[1] - 0.5, 2) / ((4 * v[0, 0]) - (4 * v[0, 1]) + v[1, 1]);
        Assert.Equal(1, fitted.Test("2*a - b = 0.5").Statistic!.Value / expected, 1e-9);
        Assert.All(["2*a - b = 0.5", "a = b = c", "a + b + c = 2, a = 2*c", "a = b = c = 1"], text =>
        {
            var test = fitted.Test(text);
            Assert.Null(test.Caution);
            Assert.Equal(test.Statistic!.Value, test.Difference!.Value, 1e-4 * (1 + test.Statistic.Value));
        });
    }

    [Fact]
    public void UnderTheEfficientWeightItIsTheDifferenceOfTwoJs()
    {
        var problem = ToyProblem.Lognormal();
        var estimate = MomentEstimator.Estimate(problem, Options);
        var test = new FittedModel(problem, estimate).Test("sigma = 0.32");

        Parameter[] held = [problem.Parameters[0], new("sigma", 0.32) { IsFixed = true }];
        var byHand = MomentEstimator.Estimate(
            new UnitMomentProblem(held, problem.MomentNames, 100, (p, unit, moments) =>
            {
                // Only the mean matters under a given weight, and these units have the problem's.
                var errors = problem.Evaluate(p, near: null)!.Errors;
                for (var k = 0; k < errors.Length; k++)
                {
                    moments[k] = errors[k] + (unit % 2 == 0 ? 1e-3 : -1e-3);
                }
            }),
            Options with
            {
                Weighting = Weighting.OneStep,
                FirstWeight = estimate.Weight,
            }
        );

        Assert.Equal(1, test.DifferenceScale!.Value, 1e-9);
        Assert.Equal(byHand.Objective!.Value - estimate.J!.Statistic, test.Difference!.Value, 1e-3);
        Assert.Equal(1 - ChiSquared.CDF(1, test.Difference.Value), test.DifferencePValue!.Value, 1e-10);
        Assert.Equal(byHand.Values[0], test.RestrictedValues![0], 1e-4);
    }

    [Fact]
    public void WithFewClustersItIsTheTTestOfTheirMeans()
    {
        int[] clusters = [.. Rows.Select((_, unit) => unit % 8)];
        UnitMoments errors = (p, unit, moments) => moments[0] = Rows[unit][0] - p[0];
        var problem = new UnitMomentProblem([Free[0]], ["mean"], Rows.Length, errors, clusters);
        var test = Fit(problem).Test("a = 0.8");

        double[] means = [.. Rows.Index().GroupBy(row => row.Index % 8).Select(rows => rows.Average(r => r.Item[0]))];
        var t = (means.Average() - 0.8) / (means.StandardDeviation() / Math.Sqrt(8));
        Assert.Equal(t * t, test.Statistic!.Value, 1e-4);
        Assert.Equal(2 * StudentT.CDF(0, 1, 7, -Math.Abs(t)), test.PValue!.Value, 1e-5);
        Assert.Equal(test.PValue.Value, test.DifferencePValue!.Value, 1e-5);
    }

    [Fact]
    public void JointTestsWithFewClustersAreHotellings()
    {
        var test = Fit(Linear(Free, clusters: [.. Rows.Select((_, unit) => unit % 12)])).Test("a = b = c");

        Assert.Equal(10, test.DenominatorDf!.Value, 1e-9);
        Assert.Equal(1 - FisherSnedecor.CDF(2, 10, test.Statistic!.Value * 10 / 22), test.PValue!.Value, 1e-9);
    }

    [Fact]
    public void BoundsAreKeptAndMentioned()
    {
        var inside = Fit(Linear([Free[0] with { Lower = 0 }, Free[1], Free[2]]));
        Assert.Contains("puts a on a bound", inside.Test("a = 0").Caution);
        Assert.Contains("near a bound", inside.Test("a = 0.01").Caution);
        Assert.Null(inside.Test("a = 1").Caution);

        // The truth is 1, so a rests on its bound, with or without b beside it.
        var resting = Fit(Linear([Free[0] with { Upper = 0.85 }, Free[1] with { Upper = 9 }, Free[2]])).Test("a = b");
        Assert.Contains("The estimate of a is on a bound", resting.Caution);
        Assert.Equal([0.85, 0.85], resting.RestrictedValues!.Take(2));
        Assert.InRange(resting.PValue!.Value, 0, 1);
    }

    [Fact]
    public void AFixedParameterCountsAsItsValue()
    {
        var fitted = Fit(Linear([Free[0], Free[1], new("c", 1.1) { IsFixed = true }]));
        var test = fitted.Test("a = c");

        Assert.Equal(fitted.Test("a = 1.1").Statistic, test.Statistic);
        Assert.Contains("c is fixed at 1.1", test.Caution);
    }

    [Fact]
    public void ARestrictedSearchThatFailsLeavesWaldAlone()
    {
        var test = Fit(new ToyProblem(Free, Rows, (p, _) => p[0] < 0 ? null : Means(p))).Test("a = -1");

        Assert.InRange(test.PValue!.Value, 0, 1e-6);
        Assert.Equal((null, null), (test.Difference, test.RestrictedValues));
        Assert.Contains("the restricted search failed", test.Caution);
    }

    [Fact]
    public void ARejectedModelGetsTheRobustWaldTest()
    {
        var problem = ToyProblem.Lognormal(skew: 1.5);
        var estimate = MomentEstimator.Estimate(problem, Options);
        var test = new FittedModel(problem, estimate).Test("mu = 2");

        var mu = estimate.Parameters[0];
        Assert.True(test.IsRobust);
        Assert.Equal(Math.Pow((mu.Estimate - 2) / mu.RobustSe!.Value, 2), test.Statistic!.Value, 1e-8);
        Assert.Contains("The difference in J assumes a right model", test.Caution);
    }

    [Fact]
    public void TheLikelihoodRatioIsThatOfAFitWithTheParameterFixed()
    {
        var data = SimulatedBookings.Draw(200, 1);
        var problem = new BookingLikelihood(data, SimulatedBookings.Shape);
        var estimate = LikelihoodEstimator.Estimate(problem, Options);
        var fit = new UnrestrictedLikelihood(problem, estimate, Options, CancellationToken.None);
        RestrictionTest Test(string text) => RestrictionTester.Test(fit, Restriction.Of(text, problem.Parameters));
        static Parameter Held(Parameter p) => p.Name == "delta[early]" ? p with { Start = 1.7, IsFixed = true } : p;

        var held = LikelihoodEstimator.Estimate(new BookingLikelihood(data, SimulatedBookings.Shape, Held), Options);
        var test = Test("delta[early] = 1.7");
        var ratio = 2 * (held.Objective - estimate.Objective);
        Assert.Equal(ratio!.Value, (test.Difference / test.DifferenceScale)!.Value, 1e-3);

        var tied = Test("delta[early] = delta[late] + 0.4, 3*alpha[0] = 5*alpha[5]");
        Assert.Equal(1, (tied.Difference / tied.Statistic)!.Value, 0.1);
        Assert.Equal(0.4, tied.RestrictedValues![0] - tied.RestrictedValues[1], 1e-12);

        var derived = Test("arrivals[0] = 1.8");
        var arrivals = estimate.Parameters.Single(p => p.Name == "arrivals[0]");
        Assert.Equal(Math.Pow((arrivals.Estimate - 1.8) / arrivals.Se!.Value, 2), derived.Statistic!.Value, 1e-8);
        Assert.Contains("There is no likelihood ratio", derived.Caution);
    }

    private static double[] Means(ReadOnlySpan<double> p) => [p[0], p[1], p[2], p[0] + p[1], p[1] - p[2]];

    private static FittedModel Fit(MomentProblem problem) => new(problem, MomentEstimator.Estimate(problem, Options));

    private static UnitMomentProblem Linear(Parameter[] parameters, int[]? clusters = null, double[]? weights = null)
    {
        static void Errors(ReadOnlySpan<double> p, int unit, Span<double> moments)
        {
            foreach (var (k, mean) in Means(p).Index())
            {
                moments[k] = Rows[unit][k] - mean;
            }
        }

        string[] names = ["v", "w", "x", "y", "z"];
        return new UnitMomentProblem(parameters, names, Rows.Length, Errors, clusters) { UnitWeights = weights };
    }

    private static ToyProblem Simulated() => new(Free, Rows, (p, draws) =>
        {
            var random = new SeededRandom(draws);
            return [.. Means(p).Select(mean => mean + (0.1 * random.NextNormal()))];
        }) { Draws = 1 };
}
