using System.Collections.Concurrent;
using System.Numerics.Tensors;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// The equilibria of many games next to a solved one, by implicit differentiation. With y the unknowns and s(y) the
/// step to the best replies, a nearby game's equilibrium is y + d, where −s′(y) d is that game's step at y. All the
/// games share s′, so one <see cref="BlockSolver"/> finds every d.
/// </summary>
internal sealed class ImplicitProbes : IDisposable
{
    // The step of the forward differences that give products with s′.
    private const double Nudge = 1e-6;

    // A step this short is rounding error.
    private const double Noise = 1e-13;

    private readonly Func<OfferGame, FirstOrderConditions> conditionsOf;
    private readonly OfferGame centre;
    private readonly double[] unknowns;
    private readonly OwnSlopes slopes;
    private readonly double[] residuals;

    // The centre's conditions, of which each thread needs its own.
    private readonly ConcurrentStack<FirstOrderConditions> idle = [];

    /// <param name="conditionsOf">Makes any game's conditions in one pool.</param>
    /// <param name="centre">The solved game.</param>
    /// <param name="unknowns">Its solution.</param>
    public ImplicitProbes(Func<OfferGame, FirstOrderConditions> conditionsOf, OfferGame centre, double[] unknowns)
    {
        this.conditionsOf = conditionsOf;
        this.centre = centre;
        this.unknowns = unknowns;
        var conditions = conditionsOf(centre);
        residuals = new double[unknowns.Length];
        conditions.Evaluate(unknowns, residuals);
        slopes = new OwnSlopes(conditions, unknowns, residuals);
        idle.Push(conditions);
    }

    /// <summary>Each game's pricing rules, type after type. Null if the linear system could not be solved.</summary>
    /// <param name="reduction">The share of each game's first step that may be left unexplained.</param>
    public PricingRule[][]? RulesOf(IReadOnlyList<OfferGame> games, double reduction, int threads)
    {
        var firsts = Workers.Map(games.Count, threads, i => FirstStep(games[i]));
        double[] sizes =
        [
            .. firsts.Select(one => Math.Max(TensorPrimitives.Norm<double>(one.Step), Noise / reduction)),
        ];
        double[][] sides = [.. firsts.Zip(sizes, (first, size) => Array.ConvertAll(first.Step, step => step / size))];
        double[][] Products(double[][] directions) =>
            Workers.Map(directions.Length, threads, i => Product(directions[i]));
        if (BlockSolver.Solve(sides, Products, reduction) is not { } moves)
        {
            return null;
        }

        PricingRule[] Moved(int i)
        {
            var point = Along(moves[i], sizes[i]);
            var nodes = point.Length / firsts[i].Rules.Length;
            PricingRule RuleOf(PricingRule held, int type) =>
                new(held.Grid, held.Alpha, point.AsSpan(type * nodes, nodes));
            return [.. firsts[i].Rules.Select(RuleOf)];
        }

        return Workers.Map(games.Count, threads, Moved);
    }

    public void Dispose()
    {
        foreach (var conditions in idle)
        {
            conditions.Dispose();
        }
    }

    /// <summary>A game's step from the centre's solution, and its rules there.</summary>
    private (double[] Step, PricingRule[] Rules) FirstStep(OfferGame game)
    {
        using var conditions = conditionsOf(game);
        return (ChangeInStep(conditions, unknowns), conditions.Rules);
    }

    private double[] Product(double[] direction)
    {
        var conditions = idle.TryPop(out var spare) ? spare : conditionsOf(centre);
        var change = ChangeInStep(conditions, Along(direction, Nudge));
        idle.Push(conditions);
        return Array.ConvertAll(change, step => -step / Nudge);
    }

    private double[] ChangeInStep(FirstOrderConditions conditions, double[] point)
    {
        var change = new double[point.Length];
        conditions.Evaluate(point, change);
        TensorPrimitives.Subtract<double>(change, residuals, change);
        return slopes.Step(change);
    }

    private double[] Along(double[] direction, double distance) =>
        [.. unknowns.Zip(direction, (unknown, slope) => unknown + (distance * slope))];
}
