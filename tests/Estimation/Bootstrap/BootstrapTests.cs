using System.Text.Json;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Tests.Moments;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Tests.Bootstrap;

public sealed class BootstrapTests
{
    private static readonly double[][] Rows = ToyProblem.Sample(200, 5, r => [3 + r.NextNormal()]);
    private static readonly double MeanSe = Rows.Select(row => row[0]).PopulationStandardDeviation() / Math.Sqrt(200);

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void AMeanGetsItsAnalyticStandardErrorHoweverOftenClustersRepeatIt(int copies)
    {
        var problem = new UnitMomentProblem([new("mean", 1)], ["x"], 200 * copies, (p, i, m) => m[0] = Rows[i % 200][0] - p[0],
            copies > 1 ? [.. Enumerable.Range(0, 200 * copies).Select(i => -(i % 200))] : null);
        var estimate = MomentEstimator.Estimate(problem);

        var summary = BootstrapSummary.Of(problem.Parameters, Run(problem, 1000));

        Assert.Equal(MeanSe, estimate.Parameters[0].Se!.Value, 1e-9);
        Assert.Equal((1000, 0), (summary.Replicates, summary.Failed));
        Assert.Equal(MeanSe, summary.Parameters[0].Se!.Value, 0.07 * MeanSe);
        Assert.Equal(estimate.Values[0] - 1.96 * MeanSe, summary.Parameters[0].Lower!.Value, 0.26 * MeanSe);
        Assert.Equal(estimate.Values[0] + 1.96 * MeanSe, summary.Parameters[0].Upper!.Value, 0.26 * MeanSe);
    }

    [Fact]
    public void ReplicatesIncludeSimulationError()
    {
        var problem = new ToyProblem([new("mean", 1)], Rows, (p, seed) => [p[0] + 0.1 * ToyProblem.Sample(1, seed, r => [r.NextNormal()])[0][0]]) { Draws = 1 };

        Assert.Equal(1, BootstrapSummary.Of(problem.Parameters, Run(problem, 1000)).Parameters[0].Se!.Value / double.Hypot(MeanSe, 0.1), 0.07);
    }

    [Theory]
    [InlineData(Weighting.TwoStep)]
    [InlineData(Weighting.Iterated)]
    [InlineData(Weighting.Diagonal)]
    [InlineData(Weighting.Identity)]
    public void AReplicateEqualsAFullEstimateOnTheResampledRows(Weighting weighting)
    {
        // A misspecified regression, so that both the weight and the Jacobian matter.
        var rows = ToyProblem.Sample(500, 6, r => r.NextNormal() is var x ? [x, Math.Exp(0.5 * x) + 0.3 * x * x + r.NextNormal()] : []);
        static UnitMomentProblem Regression(double[][] rows) => new([new("level", 2) { InLogs = true }, new("slope", 0.2)], ["1", "x", "abs", "sin"], rows.Length, (p, i, m) =>
        {
            var (x, error) = (rows[i][0], rows[i][1] - p[0] * Math.Exp(p[1] * rows[i][0]));
            (m[0], m[1], m[2], m[3]) = (error, error * x, error * Math.Abs(x), error * Math.Sin(x));
        });
        var options = new EstimationOptions { Weighting = weighting };
        var bootstrap = new MomentBootstrap(Regression(rows), options, MomentEstimator.Estimate(Regression(rows), options).Anchor!, 1);

        foreach (var replicate in bootstrap.Run([0, 1, 2, 3, 4]))
        {
            var full = MomentEstimator.Estimate(Regression([.. rows.Zip(bootstrap.Counts(replicate.Index), Enumerable.Repeat).SelectMany(copies => copies)]), options);
            Assert.All(full.Parameters.Zip(replicate.Values!), pair => Assert.Equal(pair.First.Estimate, pair.Second, 0.04 * pair.First.Se!.Value));
        }
    }

    [Fact]
    public void AReplicateDependsOnItsIndexAloneEvenAfterTheFitWasStored()
    {
        var problem = ToyProblem.Lognormal(1.2, units: 300);
        var anchor = MomentEstimator.Estimate(problem).Anchor!;
        var stored = JsonSerializer.Deserialize<BootstrapAnchor>(JsonSerializer.Serialize(anchor))!;

        var together = new MomentBootstrap(problem, new() { Threads = 4 }, anchor, 7).Run([0, 1, 2, 3]);

        Assert.NotNull(together[2].Values);
        Assert.Equal(together[2].Values, new MomentBootstrap(problem, new() { Threads = 1 }, stored, 7).Replicate(2).Values);
        Assert.NotEqual(together[2].Values, together[3].Values);
    }

    [Fact]
    public void SkippingANeedlessFirstStepChangesOnlyTheCost()
    {
        var problem = ToyProblem.Entangled(4, 15, 0, 2);
        var anchor = MomentEstimator.Estimate(problem).Anchor!;

        var quick = new MomentBootstrap(problem, new(), anchor, 1).Replicate(0);
        var full = new MomentBootstrap(problem, new(), anchor with { CovarianceIsFixed = false }, 1).Replicate(0);

        Assert.True(quick.Evaluations < full.Evaluations);
        Assert.All(quick.Values!.Zip(full.Values!), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
    }

    [Fact]
    public void FailedReplicatesAreKeptAndCounted()
    {
        var edge = Rows.Average(row => row[0]) + MeanSe;
        var problem = new ToyProblem([new("mean", 1)], Rows, (p, _) => p[0] < edge ? [p[0]] : null);

        var replicates = Run(problem, 100);

        Assert.InRange(BootstrapSummary.Of(problem.Parameters, replicates).Failed, 5, 27);
        Assert.All(replicates, r => Assert.Equal(r.Values is null, r.Failure is not null));
    }

    private static BootstrapReplicate[] Run(MomentProblem problem, int count) =>
        new MomentBootstrap(problem, new(), MomentEstimator.Estimate(problem).Anchor!, 1).Run([.. Enumerable.Range(0, count)]);
}
