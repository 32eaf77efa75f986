using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Tests.Optimizers;

public sealed class OptimizerTests
{
    public static TheoryData<Optimizer> All => new(Enum.GetValues<Optimizer>());

    [Theory]
    [MemberData(nameof(All))]
    public void FindsRosenbrocksMinimum(Optimizer optimizer)
    {
        var result = Minimize(optimizer, Rosenbrock, Unbounded(2), [-1.2, 1]);

        Assert.Equal(SearchStop.ToleranceMet, result.Stop);
        Assert.All(result.Best.X, x => Assert.Equal(1, x, 1e-5));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void RestsExactlyOnABoundAndNeverLooksBeyondIt(Optimizer optimizer)
    {
        var result = Minimize(
            optimizer,
            x => x[0] <= 0.5 ? Rosenbrock(x) : throw new InvalidOperationException(),
            new Box([-2, -2], [0.5, 2]),
            [-1.2, 1]
        );

        Assert.Equal(0.5, result.Best.X[0]);
        Assert.Equal(0.25, result.Best.X[1], 1e-5);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void StepsBackFromFailures(Optimizer optimizer)
    {
        var failures = 0;
        double[] Errors(double[] x)
        {
            if (x[0] > 1.000001)
            {
                failures++;
                return [double.NaN];
            }

            return [Math.Exp(3 * x[0]) - Math.Exp(3)];
        }

        Assert.Equal(1, Minimize(optimizer, Errors, Unbounded(1), [-0.5]).Best.X[0], 1e-6);
        Assert.NotEqual(0, failures);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void KeepsTheBestPointAtTheIterationLimit(Optimizer optimizer)
    {
        var result = Minimize(optimizer, Rosenbrock, Unbounded(2), [-1.2, 1], maxIterations: 2);

        Assert.Equal(SearchStop.IterationLimit, result.Stop);
        Assert.InRange(result.Best.Value, 1e-3, 20);
        Assert.Equal(Rosenbrock(result.Best.X).Sum(r => r * r), result.Best.Value, 1e-12);
    }

    [Fact]
    public void ASearchDoesNotCreepAlongAnEdge()
    {
        // The way down leaves the unit disc, outside which nothing can be evaluated.
        static double[] Errors(double[] x) => x.Norm() > 1 ? [double.NaN, 0] : [x[0] - 3, 0.1 * (x[1] - 30)];

        var result = Minimize(Optimizer.LevenbergMarquardt, Errors, Unbounded(2), [0, 0]);

        Assert.Equal(SearchStop.Blocked, result.Stop);
        Assert.InRange(result.Iterations, 1, 15);
        Assert.InRange(result.Best.X.Norm(), 0.98, 1);
    }

    [Fact]
    public void ANarrowCurvedValleyTakesFewIterations()
    {
        // Like a mean price, which is well known, and α, which is not: a cost of 0 and a markup of e fit both.
        static double[] Errors(double[] x) => [1000 * (x[1] + Math.Exp(-x[0]) - Math.E), x[0] + 1, 3];

        var result = Minimize(Optimizer.LevenbergMarquardt, Errors, Unbounded(2), [1, Math.E - (1 / Math.E)]);

        Assert.Equal(-1, result.Best.X[0], 1e-4);
        Assert.Equal(0, result.Best.X[1], 1e-3);
        Assert.InRange(result.Iterations, 1, 20);
    }

    [Fact]
    public void LargeResidualsTakeFewIterations()
    {
        // Brown and Dennis's function, whose least value is 85822.2 (Moré, Garbow and Hillstrom, 1981).
        static double[] Errors(double[] x) =>
            [
                .. Enumerable
                    .Range(1, 20)
                    .Select(i => i / 5.0)
                    .Select(t =>
                        Math.Pow(x[0] + t * x[1] - Math.Exp(t), 2)
                        + Math.Pow(x[2] + x[3] * Math.Sin(t) - Math.Cos(t), 2)
                    ),
            ];

        var result = Minimize(Optimizer.LevenbergMarquardt, Errors, Unbounded(4), [25, 5, -5, -1], tolerance: 1e-3);

        Assert.Equal(SearchStop.ToleranceMet, result.Stop);
        Assert.Equal(85822.2, result.Best.Value, 0.01);
        Assert.InRange(result.Iterations, 1, 30);
    }

    [Fact]
    public void BfgsUsesAnAnalyticGradientAndAnInitialHessian()
    {
        var curvature = Dense.Vector(90, i => Math.Pow(10, i % 6));
        var calls = 0;
        double Value(double[] x)
        {
            calls++;
            return x.Select((v, i) => curvature[i] * (Math.Exp(v) - 2 * v)).Sum();
        }

        var objective = new ScalarObjective(Value, Unbounded(90), x =>
            Dense.Vector(90, i => curvature[i] * (Math.Exp(x[i]) - 2))
        );
        var result = Bfgs.Minimize(
            objective,
            objective.Evaluate(new double[90], null)!,
            100,
            Dense.Diagonal(curvature)
        );

        Assert.All(result.Best.X, x => Assert.Equal(Math.Log(2), x, 1e-6));
        Assert.InRange(calls, 1, 20);
    }

    [Fact]
    public void BoundedStepsMeetTheKuhnTuckerConditions()
    {
        var random = new SeededRandom(1);
        for (var trial = 0; trial < 300; trial++)
        {
            var hessian = Dense.Matrix(8, 6, (_, _) => random.NextNormal()).Gram();
            var gradient = Dense.Vector(6, _ => 3 * random.NextNormal());
            var box = new Box(
                Dense.Vector(6, _ => -0.3 * random.NextIndex(3)),
                Dense.Vector(6, _ => random.NextUniform())
            );

            var step = QuadraticModel.Step(hessian, gradient, box, new double[6])!;

            var slope = gradient.Plus(hessian.Times(step));
            Assert.All(Dense.Indices(6), i =>
                Assert.Equal(step[i], Math.Clamp(step[i] - slope[i], box.Lower[i], box.Upper[i]), 1e-9)
            );
        }
    }

    private static Box Unbounded(int count) =>
        new(Dense.Vector(count, _ => double.NegativeInfinity), Dense.Vector(count, _ => double.PositiveInfinity));

    private static double[] Rosenbrock(double[] x) => [10 * (x[1] - x[0] * x[0]), 1 - x[0]];

    [Theory]
    [InlineData(true, SearchStop.Stalled)]
    [InlineData(false, SearchStop.IterationLimit)]
    internal void OnlyACostlySearchGivesUpWhenItCreeps(bool isCostly, SearchStop expected)
    {
        // No step can remove the first error, and each leaves most of the second, which is tiny beside it.
        double[] Errors(double[] x) => [1, 1e-4 * Math.Pow(x[0], 20)];
        var squares = new LeastSquares((x, _) => (Errors(x), null), Dense.Identity(2), Unbounded(1), (_, _, _) => 2)
        {
            ForwardIsSharp = isCostly,
        };

        var result = LevenbergMarquardt.Minimize(squares, squares.Evaluate([1.1], null)!, maxIterations: 4);

        Assert.Equal(expected, result.Stop);
    }

    private static SearchResult Minimize(
        Optimizer optimizer,
        Func<double[], double[]> errors,
        Box box,
        double[] start,
        int maxIterations = 300,
        double tolerance = 1e-8
    )
    {
        if (optimizer == Optimizer.LevenbergMarquardt)
        {
            var squares = new LeastSquares(
                (x, _) => (errors(x), null),
                Dense.Identity(errors(start).Length),
                box,
                (x, r, j) => box.Move(x, j.Transposed().Times(r), -1).Minus(x).Norm() / tolerance
            );
            return LevenbergMarquardt.Minimize(squares, squares.Evaluate(start, null)!, maxIterations);
        }

        var scalar = new ScalarObjective(x => errors(x).Sum(r => r * r), box);
        var first = scalar.Evaluate(start, null)!;
        return optimizer == Optimizer.Bfgs
            ? Bfgs.Minimize(scalar, first, maxIterations)
            : NelderMead.Minimize(scalar, first, maxIterations);
    }
}
