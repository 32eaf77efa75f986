using Counteroffer.Data;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Tests.Moments;

public sealed class MomentEstimatorTests
{
    private static readonly double[][] Ones = ToyProblem.Sample(500, 3, r =>
        [1 + r.NextNormal(), 1 + r.NextNormal(), 1 + r.NextNormal()]
    );

    public static TheoryData<Optimizer> All => new(Enum.GetValues<Optimizer>());

    [Theory]
    [InlineData(0)]
    [InlineData(15)]
    public void OptimizersAgreeFromFarStarts(double misfit)
    {
        var reference = MomentEstimator.Estimate(ToyProblem.Entangled(4, 15, misfit, 1));
        foreach (var (optimizer, factor) in Enum.GetValues<Optimizer>().SelectMany(o => new[] { (o, 3), (o, 1 / 3.0) }))
        {
            var estimate = MomentEstimator.Estimate(
                ToyProblem.Entangled(4, 15, misfit, factor),
                new() { Optimizer = optimizer }
            );

            Assert.True(estimate.Converged, estimate.Status);
            Assert.All(reference.Parameters.Zip(estimate.Values), pair =>
                Assert.Equal(pair.First.Estimate, pair.Second, 0.01 * pair.First.Se ?? 0)
            );
            Assert.Equal(
                misfit > 0,
                estimate.Warnings.Any(w => w.Contains("rejects the model", StringComparison.Ordinal))
            );
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AnEstimateOnABoundHasNoStandardError(Optimizer optimizer)
    {
        var problem = new ToyProblem(
            [new("a", 0.1) { Upper = 0.7 }, new("b", 2), new("c", 1) { IsFixed = true }],
            Ones,
            (p, _) => [p[0], p[1], p[2]]
        );

        var estimate = MomentEstimator.Estimate(problem, new() { Optimizer = optimizer });

        Assert.True(estimate.Converged, estimate.Status);
        Assert.Equal(new ParameterEstimate("a", 0.7, null, false, true), estimate.Parameters[0]);
        Assert.Equal(new ParameterEstimate("c", 1, null, true, false), estimate.Parameters[2]);
        Assert.Equal(1 / Math.Sqrt(500), estimate.Parameters[1].Se!.Value, 0.005);
        Assert.Equal(2, estimate.J!.Df);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void FailuresPlateausAndLimitsAreNotConvergence(Optimizer optimizer)
    {
        MomentEstimate Estimate(Func<double, double?> model, double start = 0.1) =>
            MomentEstimator.Estimate(
                new ToyProblem([new("a", start)], Ones, (p, _) => model(p[0]) is { } v ? [v, v, v] : null),
                new() { Optimizer = optimizer }
            );

        MomentEstimate[] failures =
        [
            Estimate(_ => null),
            Estimate(_ => double.NaN),
            Estimate(a => a == 0.1 ? a : null),
            Estimate(a => a < 0.5 ? a : null),
            Estimate(a => Math.Min(a, 0.5)),
            Estimate(a => 0.5 * Math.Tanh(a)),
            Estimate(a => 0.5 - Math.Abs(a - 0.3)),
            MomentEstimator.Estimate(ToyProblem.Lognormal(3), new() { Optimizer = optimizer, MaxIterations = 1 }),
        ];

        Assert.All(failures, estimate =>
        {
            Assert.False(estimate.Converged, estimate.Status);
            Assert.Contains(estimate.Status, estimate.Warnings);
            Assert.Null(estimate.Parameters[0].Se);
        });
    }

    [Fact]
    public void AZeroSlopeOnABoundIsAMinimumOnlyIfTheObjectiveRisesInside()
    {
        MomentEstimate Estimate(double level) =>
            MomentEstimator.Estimate(
                new ToyProblem([new("sd", 0) { Lower = 0 }, new("b", 2)], Ones, (p, _) =>
                    [level + p[0] * p[0], p[1], p[1]]
                )
            );

        var rising = Estimate(1.5);
        var falling = Estimate(0);

        Assert.True(rising.Converged, rising.Status);
        Assert.True(rising.Parameters[0].AtBound, $"The estimate is {rising.Parameters[0]}.");
        Assert.False(falling.Converged && falling.Parameters[0].AtBound, falling.Status);
    }

    [Theory]
    [InlineData(1e-20, 1e6)]
    [InlineData(1e20, 1e-6)]
    public void TheScaleOfTheWeightAndOfTheParametersDoesNotMatter(double weight, double unit)
    {
        var problem = new ToyProblem([new("a", 3 * unit)], Ones, (p, _) =>
            [.. Enumerable.Repeat(Math.Pow(p[0] / unit, 3), 3)]
        );
        foreach (var optimizer in Enum.GetValues<Optimizer>())
        {
            var estimate = MomentEstimator.Estimate(
                problem,
                new()
                {
                    Optimizer = optimizer,
                    Weighting = Weighting.OneStep,
                    FirstWeight = Dense.Diagonal([weight, weight, weight]),
                }
            );

            Assert.True(estimate.Converged, estimate.Status);
            Assert.Equal(Math.Cbrt(Ones.Average(row => row.Average())), estimate.Values[0] / unit, 2e-5);
        }
    }

    [Fact]
    public void ExactlyFlatDirectionsAreRefusedByName()
    {
        Parameter[] parameters = [new("a", 1), new("b", 2), new("c", 0)];
        ToyProblem Problem(Func<double[], double[]> model) => new(parameters, Ones, (p, _) => model(p));
        static IReadOnlyList<string> Unidentified(ToyProblem problem)
        {
            var search = new MomentSearch(problem, new SearchSpace(problem.Parameters), new(), default);
            var start = search.Solve(search.Space.Start, null)!;
            return ProblemChecks.Unidentified(search, new Position(start, search.Covariance(start))).Names;
        }

        Assert.Equal(["a", "b"], Unidentified(Problem(p => [p[0] * p[1], Math.Exp(p[0] * p[1] + p[2]), p[2]])));
        Assert.Equal(["c"], Unidentified(Problem(p => [p[0], p[1], p[0] + 1e-11 * Math.Sin(1e9 * p[2])])));
        Assert.Empty(Unidentified(Problem(p => [p[0], p[1] * p[2], p[2]])));
        Assert.Empty(Unidentified(Problem(p => [p[0] + p[1], p[0] + 1.00001 * p[1], p[2]])));
        Assert.Contains(
            "identify b:",
            Assert.Throws<InputException>(() => MomentEstimator.Estimate(Problem(p => [p[0], p[0], p[2]]))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void MultistartFindsTheLowerMinimumAndSaysThatStartsDisagree()
    {
        var problem = new ToyProblem([new("a", -0.5) { Scale = 2 }], Ones, (p, _) =>
            [p[0] * p[0], p[0] * p[0], 0.8 + 0.2 * p[0]]
        );

        // The first edition never looks beyond its one start.
        var one = MomentEstimator.Estimate(problem, new() { Edition = Edition.First });
        var many = MomentEstimator.Estimate(problem, new() { Starts = 10 });

        Assert.Equal(-1, one.Values[0], 0.1);
        Assert.Equal(1, many.Values[0], 0.1);
        Assert.Equal(one.Objective!.Value, many.Starts[0].Objective!.Value, 1e-4);
        Assert.False(many.StartsAgree, string.Join("\n", many.Starts));
        Assert.Contains(many.Warnings, w => w.Contains("of 10 starts", StringComparison.Ordinal));
    }

    [Fact]
    public void OtherStartsRescueOneThatCannotBeSolved()
    {
        var problem = new ToyProblem([new("a", 0)], Ones, (p, _) => p[0] > 0.1 ? [p[0], p[0], p[0]] : null);

        var estimate = MomentEstimator.Estimate(problem, new() { Starts = 4 });

        Assert.True(estimate.Converged, estimate.Status);
        Assert.True(estimate.StartsAgree, string.Join("\n", estimate.Starts));
        Assert.Null(estimate.Starts[0].Objective);
    }

    [Fact]
    public void TheNumberOfThreadsChangesNothing()
    {
        static double?[] Numbers(int threads)
        {
            var problem = new ToyProblem([new("a", 2), new("b", 2)], Ones, (p, seed) =>
                [p[0] + seed % 7 * 0.01, p[0] * p[1], p[1] * p[1]]
            )
            {
                Draws = 1,
            };
            var estimate = MomentEstimator.Estimate(problem, new() { Threads = threads, Starts = 3 });
            return
            [
                .. estimate.Parameters.SelectMany(p => new[] { p.Estimate, p.Se }),
                estimate.J!.Statistic,
                estimate.Evaluations,
            ];
        }

        Assert.Equal(Numbers(1), Numbers(4));
    }

    [Fact]
    public void ImpossibleProblemsAreRefused()
    {
        static void Refused(string words, Parameter[] parameters, double[][] rows, EstimationOptions? options = null)
        {
            var problem = new ToyProblem(parameters, rows, (p, _) => [p[0], p[^1], p[0]]);
            var refusal = Assert.Throws<InputException>(() => MomentEstimator.Estimate(problem, options));
            Assert.Contains(words, refusal.Message, StringComparison.Ordinal);
        }

        Refused("3 moments for 4", [new("a", 1), new("b", 1), new("c", 1), new("d", 1)], Ones);
        Refused(
            "Only 1 of the 3",
            [new("a", 1), new("b", 1)],
            [.. Ones.Select(row => new[] { row[0], row[0], row[0] })]
        );
        Refused("too few", [new("a", 1)], Ones[..3]);
        Refused("outside its bounds", [new("a", 1) { Lower = 2 }], Ones);
        Refused("positive start", [new("a", 0) { InLogs = true }], Ones);
        Refused(
            "semidefinite",
            [new("a", 1)],
            Ones,
            new()
            {
                FirstWeight = new double[,]
                {
                    { 1, 2, 0 },
                    { 2, 1, 0 },
                    { 0, 0, 1 },
                },
            }
        );
    }

    [Fact]
    public void CancellationStopsTheSearch()
    {
        using var source = new CancellationTokenSource();
        var problem = new ToyProblem([new("a", 3), new("b", 3)], Ones, (p, _) =>
        {
            source.Cancel();
            return [p[0], p[1], p[1]];
        });

        Assert.Throws<OperationCanceledException>(() =>
            MomentEstimator.Estimate(problem, new() { Threads = 2 }, null, source.Token)
        );
    }
}
