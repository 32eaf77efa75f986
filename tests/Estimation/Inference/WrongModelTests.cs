using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Tests.Moments;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Tests.Inference;

public sealed class WrongModelTests
{
    private static readonly EstimationOptions Options = new() { Threads = 1 };

    [Theory]
    [InlineData(Weighting.TwoStep, false)]
    [InlineData(Weighting.Diagonal, false)]
    [InlineData(Weighting.Identity, true)]
    public void RobustErrorsMatchTheSpreadOfEstimatesWhereTheUsualOnesDoNot(Weighting weighting, bool noisySlopes)
    {
        MomentEstimate Estimate(int sample)
        {
            var rows = ToyProblem.Sample(1000, (ulong)sample, random =>
                [random.NextNormal(), random.NextNormal(), random.NextNormal()]
            );

            // The two moments want different values. The second is curved in the parameter, and its slope may be noisy.
            void Moments(ReadOnlySpan<double> parameters, int unit, Span<double> moments)
            {
                var slope = noisySlopes ? 1 + rows[unit][2] : 1;
                moments[0] = rows[unit][0] - 2 - parameters[0];
                moments[1] = rows[unit][1] + 2.5 - (slope * Math.Exp(parameters[0] / 2));
            }

            var problem = new UnitMomentProblem([new("b", 0)], ["first", "second"], rows.Length, Moments);
            return MomentEstimator.Estimate(problem, Options with { Weighting = weighting });
        }

        ParameterEstimate[] estimates = [.. Enumerable.Range(0, 400).Select(sample => Estimate(sample).Parameters[0])];

        var spread = estimates.Select(estimate => estimate.Estimate).StandardDeviation();
        Assert.Equal(1, estimates.Average(estimate => estimate.RobustSe!.Value) / spread, 0.1);
        Assert.InRange(estimates.Average(estimate => estimate.Se!.Value) / spread, 0, 0.75);
    }

    [Fact]
    public void AModelThatFitsGetsNoRobustErrors() =>
        Assert.All(MomentEstimator.Estimate(ToyProblem.Lognormal()).Parameters, parameter =>
            Assert.Null(parameter.RobustSe)
        );

    [Fact]
    public void OtherStartsAreTriedBeforeARejection()
    {
        // The first moment is met at 1 and −1, and the second only at −1. From the start, the way down leads to 1.
        var rows = ToyProblem.Sample(400, 1, random => [1 + (random.NextNormal() / 5), -1 + random.NextNormal()]);
        var problem = new ToyProblem([new("b", 0.3) { Scale = 4 }], rows, (p, _) => [p[0] * p[0], p[0]]);

        var alone = MomentEstimator.Estimate(problem, Options with { Edition = Edition.First });
        var estimate = MomentEstimator.Estimate(problem, Options);

        Assert.InRange(alone.J!.PValue, 0, 1e-9);
        Assert.Equal(-1, estimate.Values[0], 0.03);
        Assert.InRange(estimate.J!.PValue, 0.001, 1);
    }

    [Fact]
    public void AWrongModelThatRunsOutOfSolutionsEndsOnANamedBound()
    {
        // The best fit would have b = 2, but there is no solution above 1.5.
        var rows = ToyProblem.Sample(400, 1, random =>
            [random.NextNormal(), 1 + random.NextNormal(), 3 + random.NextNormal()]
        );
        var problem = new ToyProblem([new("a", 0.5), new("b", 1)], rows, (p, _) =>
            p[1] > 1.5 ? null : [p[0], p[1], p[1]]
        );

        var estimate = MomentEstimator.Estimate(problem, Options);

        Assert.True(
            estimate is { Converged: true, Parameters: [{ AtBound: false }, { AtBound: true }] },
            estimate.Status
        );
        Assert.InRange(estimate.Values[1], 1.4, 1.5);
        Assert.InRange(estimate.J!.PValue, 0, 1e-9);
        Assert.Contains(estimate.Warnings, warning =>
            warning.Contains("cannot be solved a little beyond", StringComparison.Ordinal)
        );
        Assert.Equal(estimate.Values[1], new MomentBootstrap(problem, Options, estimate.Anchor!, 1).Run(0).Values![1]);
    }

    [Theory]
    [InlineData(10_000, null)]
    [InlineData(60, Cautions.Weak)]
    public void AnIntervalOverWhichTheMomentsBendIsCautioned(int units, string? expected)
    {
        var rows = ToyProblem.Sample(units, 1, random => [1 + random.NextNormal()]);
        var problem = new ToyProblem([new("b", 1)], rows, (p, _) => [1 / p[0]]);

        Assert.Equal(expected, MomentEstimator.Estimate(problem, Options).Parameters[0].Caution);
    }

    [Theory]
    [InlineData(0, null)]
    [InlineData(10, Cautions.TiedToWeak)]
    public void AParameterThatAWeakOneDragsAlongIsCautionedToo(double tie, string? expected)
    {
        // The second moment gives a + tie × b², and b is uncertain enough for its square to matter.
        var rows = ToyProblem.Sample(60, 1, random => [1 + random.NextNormal(), random.NextNormal()]);
        var b = rows.Average(row => row[0]);
        var problem = new ToyProblem([new("a", 0.1), new("b", 1)], rows, (p, _) =>
            [p[1], p[0] + (tie * Math.Pow(p[1] - b, 2))]
        );

        Assert.Equal(expected, MomentEstimator.Estimate(problem, Options).Parameters[0].Caution);
    }

    [Theory]
    [InlineData(0, null)]
    [InlineData(1, Cautions.TiedToBound)]
    public void AnErrorThatRestsOnABoundBeingKnownIsCautioned(double tie, string? expected)
    {
        var rows = ToyProblem.Sample(400, 1, random => [1 + random.NextNormal(), -0.1 + random.NextNormal()]);
        var problem = new ToyProblem([new("a", 1), new("b", 0.5) { Lower = 0 }], rows, (p, _) =>
            [p[0] + (tie * p[1]), p[1]]
        );

        var estimate = MomentEstimator.Estimate(problem, Options);

        Assert.True(estimate.Parameters[1].AtBound, $"b = {estimate.Values[1]}");
        Assert.Equal(expected, estimate.Parameters[0].Caution);
    }
}
