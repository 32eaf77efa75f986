using System.Text.Json;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Tests.Moments;
using Counteroffer.Model.Numerics;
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
        var problem = new UnitMomentProblem(
            [new("mean", 1)],
            ["x"],
            200 * copies,
            (p, i, m) => m[0] = Rows[i % 200][0] - p[0],
            copies > 1 ? [.. Enumerable.Range(0, 200 * copies).Select(i => -(i % 200))] : null
        );
        var estimate = MomentEstimator.Estimate(problem);

        var replicates = Run(problem, 1000);
        var summary = BootstrapSummary.Of(problem.Parameters, estimate.Values, null, replicates);

        Assert.Equal(MeanSe, estimate.Parameters[0].Se!.Value, 1e-9);
        Assert.Equal(1000, replicates.Count(replicate => replicate.Values is not null));
        Assert.Equal(MeanSe, summary.Parameters[0].Se!.Value, 0.07 * MeanSe);
        Assert.Equal(estimate.Values[0] - 1.96 * MeanSe, summary.Parameters[0].Lower!.Value, 0.26 * MeanSe);
        Assert.Equal(estimate.Values[0] + 1.96 * MeanSe, summary.Parameters[0].Upper!.Value, 0.26 * MeanSe);
    }

    [Fact]
    public void ReplicatesIncludeSimulationError()
    {
        var problem = new ToyProblem([new("mean", 1)], Rows, (p, seed) =>
            [p[0] + 0.1 * ToyProblem.Sample(1, seed, r => [r.NextNormal()])[0][0]]
        )
        {
            Draws = 1,
        };

        Assert.Equal(
            1,
            BootstrapSummary.Of(problem.Parameters, [3], null, Run(problem, 1000)).Parameters[0].Se!.Value
                / double.Hypot(MeanSe, 0.1),
            0.07
        );
    }

    [Theory]
    [InlineData(Weighting.TwoStep)]
    [InlineData(Weighting.Iterated)]
    [InlineData(Weighting.Diagonal)]
    [InlineData(Weighting.Identity)]
    public void AReplicateEqualsAFullEstimateOnTheResampledRows(Weighting weighting)
    {
        // A misspecified regression, so that both the weight and the Jacobian matter.
        var rows = ToyProblem.Sample(500, 6, r =>
        {
            var x = r.NextNormal();
            return [x, Math.Exp(0.5 * x) + 0.3 * x * x + r.NextNormal()];
        });
        static UnitMomentProblem Regression(double[][] rows) =>
            new(
                [new("level", 2) { InLogs = true }, new("slope", 0.2)],
                ["1", "x", "abs", "sin"],
                rows.Length,
                (p, i, m) =>
                {
                    var x = rows[i][0];
                    var error = rows[i][1] - p[0] * Math.Exp(p[1] * x);
                    m[0] = error;
                    m[1] = error * x;
                    m[2] = error * Math.Abs(x);
                    m[3] = error * Math.Sin(x);
                }
            );
        var options = new EstimationOptions { Weighting = weighting };
        var bootstrap = new MomentBootstrap(
            Regression(rows),
            options,
            MomentEstimator.Estimate(Regression(rows), options).Anchor!,
            1
        );

        foreach (var replicate in Enumerable.Range(0, 5).Select(index => bootstrap.Run(index)))
        {
            var full = MomentEstimator.Estimate(
                Regression([
                    .. rows.Zip(bootstrap.Counts(replicate.Index), Enumerable.Repeat).SelectMany(copies => copies),
                ]),
                options
            );
            Assert.All(full.Parameters.Zip(replicate.Values!), pair =>
                Assert.Equal(pair.First.Estimate, pair.Second, 0.04 * pair.First.Se!.Value)
            );
        }
    }

    [Fact]
    public void AReplicateDependsOnItsIndexAloneEvenAfterTheFitWasStored()
    {
        var problem = ToyProblem.Lognormal(1.2, units: 300);
        var anchor = MomentEstimator.Estimate(problem).Anchor!;
        var stored = JsonSerializer.Deserialize<BootstrapAnchor>(JsonSerializer.Serialize(anchor))!;

        var bootstrap = new MomentBootstrap(problem, new() { Threads = 4 }, anchor, 7);
        var together = Workers.Map(4, 4, index => bootstrap.Run(index));

        Assert.NotNull(together[2].Values);
        Assert.Equal(together[2].Values, new MomentBootstrap(problem, new() { Threads = 1 }, stored, 7).Run(2).Values);
        Assert.NotEqual(together[2].Values, together[3].Values);
    }

    [Fact]
    public void SkippingANeedlessFirstStepChangesOnlyTheCost()
    {
        var problem = ToyProblem.Entangled(4, 15, 0, 2);
        var anchor = MomentEstimator.Estimate(problem).Anchor!;

        var quick = new MomentBootstrap(problem, new(), anchor, 1).Run(0);
        var full = new MomentBootstrap(problem, new(), anchor with { CovarianceIsFixed = false }, 1).Run(0);

        Assert.InRange(quick.Evaluations, 0, full.Evaluations - 1);
        Assert.All(quick.Values!.Zip(full.Values!), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
    }

    [Fact]
    public void FailedReplicatesAreKeptAndCounted()
    {
        var edge = Rows.Average(row => row[0]) + MeanSe;
        var problem = new ToyProblem([new("mean", 1)], Rows, (p, _) => p[0] < edge ? [p[0]] : null);

        var replicates = Run(problem, 100);

        Assert.InRange(replicates.Count(replicate => replicate.Values is null), 5, 27);
        Assert.All(replicates, r => Assert.Equal(r.Values is null, r.Failure is not null));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void TheRecentredJIsChiSquaredWhetherOrNotTheModelIsRight(double gap)
    {
        // Three measurements of one mean, of which the last may be off.
        var rows = ToyProblem.Sample(400, 8, r => [r.NextNormal(), r.NextNormal(), gap + r.NextNormal()]);
        var problem = CommonMean(start: 1, ["a", "b", "c"], rows);
        var estimate = MomentEstimator.Estimate(problem);
        var replicates = Run(problem, 600);

        Assert.Equal(2, replicates.Average(replicate => replicate.J!.Value), 0.25);
        Assert.Equal(
            estimate.J!.PValue,
            BootstrapSummary.Of(problem.Parameters, estimate.Values, estimate.J.Statistic, replicates).JPValue!.Value,
            0.06
        );
    }

    [Fact]
    public void IntervalsHaveTheirClosedFormsOnLognormalDraws()
    {
        // With draws exp(0.2 + z) about an estimate of 1, the bias correction is z₀ = −0.2.
        Replicate[] replicates =
        [
            .. Enumerable
                .Range(1, 9999)
                .Select(i => new Replicate(
                    i,
                    [Math.Exp(0.2 + MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, i / 1e4))],
                    null,
                    0
                )),
        ];
        var found = BootstrapSummary.Of([new("x", 1)], [1], null, replicates).Parameters[0];
        const double Z = 1.959964;

        Assert.Equal(Math.Exp(0.2 - Z), found.Lower!.Value, 1e-4);
        Assert.Equal(2 - Math.Exp(0.2 + Z), found.Basic!.Lower, 1e-4);
        Assert.Equal(Math.Exp(-0.2 + Z), found.BiasCorrected!.Upper, 0.01);
    }

    [Fact]
    public void AMonteCarloStudyOfAMeanFindsItsKnownRecord()
    {
        var experiment = Experiment.Of([new("mean", 3)], 200, seed =>
        {
            var rows = ToyProblem.Sample(200, seed, r => [3 + r.NextNormal(), 3 + r.NextNormal()]);
            return CommonMean(start: 3, ["a", "b"], rows);
        });

        var summary = MonteCarloSummary.Of(
            experiment.Truth,
            Enumerable.Range(0, 600).Select(index => experiment.Run(index, 1, new()))
        );

        Assert.Equal(0.05, summary.Parameters[0].Rmse, 0.005);
        Assert.Equal(0.95, summary.Parameters[0].Coverage, 0.03);
        Assert.Equal(0.05, summary.JRejectionRate!.Value, 0.03);
    }

    /// <summary>Each column of the rows measures the same mean.</summary>
    private static UnitMomentProblem CommonMean(double start, string[] names, double[][] rows) =>
        new([new("mean", start)], names, rows.Length, (p, i, m) =>
        {
            for (var k = 0; k < m.Length; k++)
            {
                m[k] = rows[i][k] - p[0];
            }
        });

    private static Replicate[] Run(MomentProblem problem, int count)
    {
        var bootstrap = new MomentBootstrap(problem, new(), MomentEstimator.Estimate(problem).Anchor!, 1);
        return Workers.Map(count, 2, index => bootstrap.Run(index));
    }
}
