using BenchmarkDotNet.Attributes;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Benchmarks.Offers;

/// <summary>One solve, and one evaluation of the objective from a solved point 1% away in α, on one thread.</summary>
public class Evaluations
{
    private static readonly Lazy<Func<object?>> Few = new(() => Step(Markets.Problem(Markets.Buyers(10_000))));
    private static readonly Lazy<Func<object?>> Many = new(() => Step(Markets.Problem(Markets.Buyers(1_000_000))));
    private static readonly Lazy<Func<object?>> Four = new(() => Step(Markets.Named(4, Markets.EightFirms)));
    private static readonly Lazy<Func<object?>> Sixteen = new(() => Step(Markets.Named(16, Markets.EightFirms)));
    private readonly Market market = Market.Of(8);

    [GlobalSetup(Target = nameof(ColdSolve))]
    public void ReportAccuracy() =>
        Console.WriteLine(
            $"Markup error of the cold solve: {((Equilibrium)ColdSolve()).MarkupGap(Markets.Exact):0.0e0}"
        );

    /// <summary>From nothing: the draws are made too.</summary>
    [Benchmark]
    public object ColdSolve() => EquilibriumSolver.For(Markets.EightFirms, market, 1).Solve(Markets.EightFirms);

    [GlobalSetup(Target = nameof(ColdSecondRound))]
    public void ReportSecondRoundAccuracy()
    {
        var game = Markets.EightFirmsInASecondRound;
        var exact = game.Protocol.Solve(game, market, 1, accuracy: 1e-5, CancellationToken.None).Equilibrium;
        var error = ((Equilibrium)ColdSecondRound()).MarkupGap(exact);
        Console.WriteLine($"Markup error of the cold second round: {error:0.0e0}");
    }

    [Benchmark]
    public object ColdSecondRound()
    {
        var game = Markets.EightFirmsInASecondRound;
        return game.Protocol.Solver(game, market, draws: 0, seed: 1).Solve(game);
    }

    [Benchmark]
    public object? TenThousandBuyers() => Few.Value();

    [Benchmark]
    [Against(nameof(TenThousandBuyers))]
    public object? MillionBuyers() => Many.Value();

    [Benchmark]
    public object? FourNamedFirms() => Four.Value();

    [Benchmark]
    [Against(nameof(FourNamedFirms))]
    public object? SixteenNamedFirms() => Sixteen.Value();

    private static Func<object?> Step(OfferProblem problem)
    {
        double[] point = [.. problem.Parameters.Select(parameter => parameter.Start)];
        var near = problem.Evaluate(point, null);
        point[0] *= 1.01;
        return () => problem.Evaluate(point, near) ?? throw new InvalidOperationException("The solve failed.");
    }
}
