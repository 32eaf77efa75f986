using BenchmarkDotNet.Attributes;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Offers;

namespace Counteroffer.Benchmarks.Offers;

/// <summary>
/// A full Jacobian with 16 named firms, against one evaluation from a solved point 1% away in α, on one thread.
/// </summary>
public class Jacobians
{
    private const int Firms = 16;
    private static readonly Lazy<Point> OneRequest = new(() => new Point(Markets.EightFirms));
    private static readonly Lazy<Point> SecondRound = new(() => new Point(Markets.EightFirmsInASecondRound));

    [GlobalSetup(Target = nameof(OneRequestJacobian))]
    public void ReportOneRequestAccuracy() => OneRequest.Value.ReportAccuracy();

    [GlobalSetup(Target = nameof(SecondRoundJacobian))]
    public void ReportSecondRoundAccuracy() => SecondRound.Value.ReportAccuracy();

    [Benchmark]
    public object OneRequestEvaluation() => OneRequest.Value.Evaluate();

    [Benchmark]
    [Against(nameof(OneRequestEvaluation))]
    public object OneRequestJacobian() => OneRequest.Value.Jacobian();

    [Benchmark]
    public object SecondRoundEvaluation() => SecondRound.Value.Evaluate();

    [Benchmark]
    [Against(nameof(SecondRoundEvaluation))]
    public object SecondRoundJacobian() => SecondRound.Value.Jacobian();

    private sealed class Point
    {
        private readonly MomentSearch search;
        private readonly Trial at;
        private readonly double[] nearby;

        public Point(OfferGame game)
        {
            var problem = Markets.Named(Firms, game);
            var space = new SearchSpace(problem.Parameters);
            search = new MomentSearch(problem, space, new EstimationOptions { Threads = 1 }, CancellationToken.None);
            at = search.Solve(space.Start, near: null) ?? throw Failure();
            nearby = space.ToParameters(at.X);
            nearby[0] *= 1.01;
        }

        public MomentValues Evaluate() => search.Problem.Evaluate(nearby, (MomentValues?)at.State) ?? throw Failure();

        public double[,] Jacobian() => search.ForwardSlopes(at) ?? throw Failure();

        /// <summary>
        /// Sets each column against central differences of whole solves, with moments in their errors.
        /// </summary>
        public void ReportAccuracy()
        {
            var wholeSolves = new LeastSquares(
                (x, near) => search.Solve(x, near) is { } trial ? (trial.Outputs, trial.State) : null,
                Dense.Identity(at.Outputs.Length),
                search.Space.Box,
                (_, _, _) => 0
            );
            var root = WeightRoots.Diagonal(search.Covariance(at));
            var exact = root.Times(FiniteDifferences.Central(wholeSolves, at, threads: 1) ?? throw Failure());
            var own = root.Times(Jacobian());
            var worst = Dense
                .Indices(own.Columns())
                .Max(k => own.Column(k).Minus(exact.Column(k)).Norm() / exact.Column(k).Norm());
            Console.WriteLine($"Largest relative error among {own.Columns()} columns: {worst:0.0e0}");
        }

        private static InvalidOperationException Failure() => new("The solve failed.");
    }
}
