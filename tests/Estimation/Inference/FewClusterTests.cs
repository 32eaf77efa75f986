using Counteroffer.Data;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Tests.Inference;

public sealed class FewClusterTests
{
    private const int Size = 20;
    private static readonly EstimationOptions Options = new() { Threads = 1 };

    [Theory]
    [InlineData(0.95, 1, 12.706)]
    [InlineData(0.95, 14, 2.145)]
    [InlineData(0.99, 9, 3.250)]
    [InlineData(0.9, 1000, 1.646)]
    public void CriticalValuesAreThoseOfTheTables(double level, double df, double expected) =>
        Assert.Equal(expected, Critical.Of(level, df), 1e-3);

    [Fact]
    public void AMeanGetsTheErrorOfItsClustersMeans()
    {
        var (problem, rows) = Means(clusters: 8, moments: 1, seed: 1);
        var means = rows.Chunk(Size).Select(cluster => cluster.Average(row => row[0]));

        var estimate = MomentEstimator.Estimate(problem, Options);

        Assert.Equal(7, estimate.DegreesOfFreedom!.Value, 1e-9);
        Assert.Equal(means.StandardDeviation() / Math.Sqrt(8), estimate.Parameters[0].Se!.Value, 1e-7);
    }

    [Fact]
    public void TwelveClustersGiveIntervalsThatCoverAndATestOfTheRightSize()
    {
        var estimates = Enumerable
            .Range(0, 1000)
            .Select(n => MomentEstimator.Estimate(Means(12, 5, (ulong)n).Problem, Options))
            .ToArray();

        var critical = Critical.Of(0.95, 11);
        Assert.InRange(estimates.Count(e => Math.Abs(e.Values[0]) < critical * e.Parameters[0].Se), 925, 970);
        Assert.InRange(estimates.Count(e => e.J!.PValue < 0.05), 30, 75);
    }

    [Fact]
    public void TheirBootstrapCoversToo()
    {
        bool Covers(int sample)
        {
            var problem = Means(10, 5, (ulong)sample).Problem;
            var estimate = MomentEstimator.Estimate(problem, Options);
            var bootstrap = new MomentBootstrap(problem, Options, estimate.Anchor!, 1);
            var replicates = Enumerable.Range(0, 59).Select(index => bootstrap.Run(index));
            var summary = BootstrapSummary.Of(
                problem.Parameters,
                estimate.Values,
                null,
                replicates,
                0.95,
                estimate.DegreesOfFreedom
            );
            return summary.Parameters[0] is { Lower: < 0, Upper: > 0 };
        }

        Assert.InRange(Enumerable.Range(0, 200).Count(Covers), 182, 198);
    }

    [Fact]
    public void FourClustersAreRefused()
    {
        var refusal = Assert.Throws<InputException>(() => MomentEstimator.Estimate(Means(4, 1, 1).Problem));

        Assert.Contains("only 4 clusters", refusal.Message, StringComparison.Ordinal);
    }

    // Several measures of one mean, which is zero. Each has a shock for the cluster and one for the unit.
    private static (MomentProblem Problem, double[][] Rows) Means(int clusters, int moments, ulong seed)
    {
        var random = new SeededRandom(seed);
        double[] Normals() => [.. new double[moments].Select(_ => random.NextNormal())];
        var rows = new List<double[]>();
        for (var cluster = 0; cluster < clusters; cluster++)
        {
            var shocks = Normals();
            rows.AddRange(
                new int[Size].Select(_ => Normals().Zip(shocks, (own, shock) => own + (shock / 2)).ToArray())
            );
        }

        void Moments(ReadOnlySpan<double> parameters, int unit, Span<double> values)
        {
            for (var k = 0; k < values.Length; k++)
            {
                values[k] = rows[unit][k] - parameters[0];
            }
        }

        string[] names = [.. Enumerable.Range(0, moments).Select(k => $"m{k}")];
        int[] labels = [.. Enumerable.Range(0, rows.Count).Select(unit => unit / Size)];
        return (new UnitMomentProblem([new("mean", 1)], names, rows.Count, Moments, labels), [.. rows]);
    }
}
