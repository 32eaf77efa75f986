using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Tests.Moments;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Tests.Inference;

public sealed class InferenceTests
{
    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 0)]
    [InlineData(true, 37)]
    [InlineData(false, 37)]
    public void StreamedCovarianceEqualsItsDefinition(bool centred, int clusterCount)
    {
        var rows = ToyProblem.Sample(301, 1, random => Dense.Vector(10, k => k + random.NextNormal()));
        int[] groups = [.. Dense.Indices(301).Select(i => clusterCount > 0 ? i % clusterCount : i)];
        int[] counts = [.. groups.Select(g => g % 3)];
        var problem = new UnitMomentProblem(
            [],
            [.. Dense.Indices(10).Select(k => $"m{k}")],
            301,
            (_, i, m) => rows[i].CopyTo(m),
            clusterCount > 0 ? groups : null
        ).Resample(counts);
        var values = problem.Evaluate([], null)!;

        var covariance = SamplingCovariance.Of(problem, [], values, centred, counts);

        double Sum(IEnumerable<int> units, int k) => units.Sum(i => rows[i][k] - (centred ? values.Errors[k] : 0));
        var expected = Dense.Matrix(10, 10, (a, b) =>
            Dense.Indices(301).GroupBy(i => groups[i]).Sum(g => g.Key % 3 * Sum(g, a) * Sum(g, b))
            / Math.Pow(counts.Sum(), 2)
        );
        Assert.All(covariance.Plus(expected, -1).Cast<double>(), gap => Assert.Equal(0, gap, 1e-13));
    }

    [Fact]
    public void RedundantAndConstantMomentsChangeNothingButTheWarnings()
    {
        var rows = ToyProblem.Sample(400, 2, r => [1 + r.NextNormal(), 1 + r.NextNormal()]);
        var plain = MomentEstimator.Estimate(new ToyProblem([new("a", 2)], rows, (p, _) => [p[0], p[0]]));

        var padded = MomentEstimator.Estimate(
            new ToyProblem(
                [new("a", 2)],
                [.. rows.Select(x => new[] { x[0], x[1], 1e6 * (x[0] + x[1]), 0.1 })],
                (p, _) => [p[0], p[0], 2e6 * p[0], p[0] / 7]
            )
        );

        Assert.Equal(plain.Values[0], padded.Values[0], 1e-8);
        Assert.Equal(plain.Parameters[0].Se!.Value, padded.Parameters[0].Se!.Value, 1e-8);
        Assert.Equal(plain.J!.Statistic, padded.J!.Statistic, 1e-8);
        Assert.Equal(1, padded.J.Df);
        Assert.Empty(plain.Warnings);
        Assert.Contains(padded.Warnings, w =>
            w.Contains("rank 2 for 4", StringComparison.Ordinal) && w.Contains("m0, m1, m2.", StringComparison.Ordinal)
        );
        Assert.Contains(padded.Warnings, w =>
            w.Contains("constant", StringComparison.Ordinal) && w.Contains("m3", StringComparison.Ordinal)
        );

        // With one restriction, every moment's t squared is J.
        Assert.Equal(plain.J.Statistic, Math.Pow(plain.Moments[0].T!.Value, 2), 1e-6);
    }

    [Fact]
    public void SimulationAddsTheVarianceOfTheSimulatedMean()
    {
        var rows = ToyProblem.Sample(200, 4, r => [r.NextNormal()]);
        var problem = new ToyProblem([new("mean", 1)], rows, (p, seed) =>
            [p[0] + ToyProblem.Sample(100, seed, r => [r.NextNormal()]).Average(e => e[0])]
        )
        {
            Draws = 9,
        };

        var estimate = MomentEstimator.Estimate(problem, new() { SimulationReplicates = 2000 });

        // The relative error of a variance from 2,000 replicates is 3%.
        var sampling = rows.Select(row => row[0]).PopulationVariance() / 200;
        Assert.Equal(1.0 / 100, Math.Pow(estimate.Parameters[0].Se!.Value, 2) - sampling, 0.001);
        Assert.Null(estimate.J);
        Assert.Contains(estimate.Warnings, w =>
            w.StartsWith("Simulation error is a large share", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData(Weighting.Diagonal, 0)]
    [InlineData(Weighting.Identity, 0)]
    [InlineData(Weighting.TwoStep, 0.04)]
    public void JAndStandardErrorsHaveTheirNominalSize(Weighting weighting, double simulationSd)
    {
        MomentEstimate Estimate(int sample)
        {
            var rows = ToyProblem.Sample(300, (ulong)sample, r =>
            {
                var common = r.NextNormal();
                return Dense.Vector(4, k => k * common + r.NextNormal());
            });
            var problem = new ToyProblem([new("a", 1)], rows, (p, seed) =>
                ToyProblem.Sample(1, seed, r => Dense.Vector(4, _ => p[0] + simulationSd * r.NextNormal()))[0]
            )
            {
                Draws = simulationSd > 0 ? 1000 + (ulong)sample : null,
            };
            var options = new EstimationOptions
            {
                Weighting = weighting,
                Seed = (ulong)sample,
                Threads = 1,
            };
            return MomentEstimator.Estimate(problem, options);
        }

        MomentEstimate[] estimates = [.. Enumerable.Range(0, 400).Select(Estimate)];

        // Each band is three standard errors of the simulation.
        Assert.Equal(3, estimates.Average(e => e.J!.Statistic), 0.37);
        Assert.Equal(0.05, estimates.Count(e => e.J!.PValue < 0.05) / 400.0, 0.033);
        Assert.Equal(1, estimates.Select(e => e.Values[0] / e.Parameters[0].Se!.Value).RootMeanSquare(), 0.11);
    }

    [Fact]
    public void JUnderAnInefficientWeightIsNeweysStatistic()
    {
        var estimate = MomentEstimator.Estimate(
            ToyProblem.Entangled(2, 4, 1, 2),
            new() { Weighting = Weighting.Diagonal }
        );

        // On the scale of the moments' standard errors the diagonal weight is the identity.
        var build = Matrix<double>.Build;
        var scale = build.DenseOfArray(estimate.Weight!).PointwiseSqrt();
        var g = scale * build.DenseOfRowArrays(estimate.Anchor!.Final.Jacobian!);
        var errors = scale * Vector<double>.Build.Dense(estimate.Errors!);
        var maker = build.DenseIdentity(4) - g * g.PseudoInverse();
        var evd = (maker * scale * build.DenseOfArray(estimate.MomentCovariance!) * scale * maker).Svd();
        Assert.Equal(
            Enumerable.Range(0, 2).Sum(k => Math.Pow(evd.U.Column(k) * errors, 2) / evd.S[k]),
            estimate.J!.Statistic,
            1e-3
        );
    }
}
