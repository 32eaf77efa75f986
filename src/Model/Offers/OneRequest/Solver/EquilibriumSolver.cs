using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.RootFinding;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// Solves games in one market on fixed draws and grids, so that solutions are smooth in the parameters.
/// It keeps no state between calls, and any number of threads may share it.
/// </summary>
internal sealed class EquilibriumSolver : IOfferSolver
{
    private readonly IReadOnlyList<IReadOnlyList<Lineup>> pools;
    private readonly RivalSums[] layouts;

    /// <param name="market">Who competes.</param>
    /// <param name="resolution">For each pool of the market.</param>
    /// <param name="seed">Picks the draws.</param>
    public EquilibriumSolver(Market market, IReadOnlyList<Resolution> resolution, ulong seed)
    {
        (Market, Resolutions, pools) = (market, resolution, market.Pools);
        layouts =
        [
            .. pools.Select(
                (pool, i) => new RivalSums(pool, resolution[i].Draws, SeededRandom.Derive(seed, resolution[i].Draws))
            ),
        ];
    }

    public Market Market { get; }

    public IReadOnlyList<Resolution> Resolutions { get; }

    /// <summary>A solver at the usual resolution for games like this one.</summary>
    public static EquilibriumSolver For(OfferGame game, Market market, ulong seed) =>
        new(market, [.. market.Pools.Select(pool => Resolution.For(game, pool))], seed);

    /// <param name="game">The game to solve.</param>
    /// <param name="near">An equilibrium of the same market to start from, at any resolution.</param>
    /// <param name="persist">Whether to try slow methods, and the other pools, after quick ones fail.</param>
    public OneRequestEquilibrium Solve(OfferGame game, OneRequestEquilibrium? near = null, bool persist = true)
    {
        var solved = new PoolEquilibrium[pools.Count];
        for (var pool = 0; pool < solved.Length; pool++)
        {
            solved[pool] =
                pool > 0 && !persist && !solved[pool - 1].Converged
                    ? solved[pool - 1]
                    : SolvePool(game, pool, near?.Pools[pool], persist);
        }

        return new OneRequestEquilibrium(game, Market, solved);
    }

    /// <summary>
    /// Solves a game so near <paramref name="centre"/>'s that only the difference between the two is wanted, to about five digits.
    /// The result is no start for further solves.
    /// </summary>
    public OneRequestEquilibrium Probe(OfferGame game, OneRequestEquilibrium centre) =>
        new(
            game,
            Market,
            [.. centre.Pools.Select((near, pool) => SolvePool(game, pool, near, persist: false, reduction: 1e-4))]
        );

    public IOfferSolver Finer(ulong seed) =>
        new EquilibriumSolver(Market, [.. Resolutions.Select(resolution => resolution.Finer())], seed);

    Equilibrium IOfferSolver.Solve(OfferGame game, Equilibrium? near, bool persist) =>
        Solve(game, (OneRequestEquilibrium?)near, persist);

    public Func<int, Equilibrium> Probes(IReadOnlyList<OfferGame> games, Equilibrium centre, int threads) =>
        i => Probe(games[i], (OneRequestEquilibrium)centre);

    public PoolEquilibrium SolvePool(
        OfferGame game,
        int pool,
        PoolEquilibrium? near,
        bool persist,
        double reduction = 0
    )
    {
        if (!game.OutsideOption && pools[pool].Any(lineup => lineup.Size == 1))
        {
            throw new ArgumentException("A lone firm without an outside option has no best price.", nameof(game));
        }

        if (game.CostCorrelation != 0 && Resolutions[pool].Factors == 1)
        {
            throw new ArgumentException("This solver was set up for independent costs.", nameof(game));
        }

        var types = layouts[pool].Types;
        using var conditions = new FirstOrderConditions(game, layouts[pool], Resolutions[pool]);
        var search = new FixedPoint(conditions) { Reduction = reduction };
        var converged =
            near is { Converged: true }
            && search.Solve(
                Unknowns(near.Rules, types, conditions.Grids),
                near.Memory?.Slopes.Count == conditions.Count ? near.Memory : null,
                persist
            );
        converged =
            converged || search.Solve(FirstGuess.For(game, pools[pool], types, conditions.Grids), null, persist);
        return Result(game, types, conditions, search, converged);
    }

    /// <summary>Searches from the given rules alone, by the quick methods.</summary>
    public PoolEquilibrium SolveFrom(OfferGame game, int pool, IReadOnlyList<PricingRule?> start)
    {
        var types = layouts[pool].Types;
        using var conditions = new FirstOrderConditions(game, layouts[pool], Resolutions[pool]);
        var search = new FixedPoint(conditions);
        return Result(
            game,
            types,
            conditions,
            search,
            search.Solve(Unknowns(start, types, conditions.Grids), null, persist: false)
        );
    }

    /// <summary>
    /// A firm's price at any cost, or NaN if none was found. Beyond the grid it is solved afresh as the
    /// best reply to the equilibrium, since extrapolation would only look right.
    /// </summary>
    public double Price(OneRequestEquilibrium equilibrium, int pool, int type, double cost)
    {
        var rule = equilibrium.Pools[pool].Rules[type]
            ?? throw new ArgumentException("That type of firm is not in the pool.", nameof(type));
        if (rule.Covers(cost))
        {
            return rule.Price(cost);
        }

        var types = layouts[pool].Types;
        using var conditions = new FirstOrderConditions(equilibrium.Game, layouts[pool], Resolutions[pool]);
        conditions.Evaluate(
            Unknowns(equilibrium.Pools[pool].Rules, types, conditions.Grids),
            new double[conditions.Count]
        );
        var (local, score) = (
            Array.IndexOf(types, type),
            Math.Clamp(rule.Grid.Distribution.ScoreOf(cost), -CostGrid.Reach, CostGrid.Reach)
        );
        var edge = rule.LogExcess[cost < rule.Grid.Costs[0] ? 0 : ^1];
        var highest = Math.Log(2 + (2 * Math.Exp(edge)) + (2 * rule.Alpha * Math.Max(0, rule.Grid.Costs[0] - cost)));
        return Bisection.TryFindRoot(
            y => conditions.Condition(local, cost, score, y).Residual,
            -300,
            highest,
            1e-9,
            200,
            out var root
        )
            ? cost + ((1 + Math.Exp(root)) / rule.Alpha)
            : double.NaN;
    }

    private static PoolEquilibrium Result(
        OfferGame game,
        int[] types,
        FirstOrderConditions conditions,
        FixedPoint search,
        bool converged
    )
    {
        var rules = new PricingRule?[game.Firms.Count];
        for (var i = 0; i < types.Length; i++)
        {
            rules[types[i]] = conditions.Rules[i];
        }

        return new PoolEquilibrium(rules, converged, search.Residual, conditions.Evaluations)
        {
            Memory = search.Memory,
        };
    }

    private static double[] Unknowns(IReadOnlyList<PricingRule?> from, int[] types, CostGrid[] grids) =>
        [
            .. types.SelectMany(
                (type, i) =>
                    from[type] is { } rule && rule.Grid.Last != grids[i].Last
                        ? Enumerable
                            .Range(0, grids[i].Costs.Length)
                            .Select(node => rule.LogExcessAt((double)node * rule.Grid.Last / grids[i].Last))
                        : from[type]?.LogExcess
                            ?? throw new ArgumentException("The start is from another market.", nameof(from))
            ),
        ];
}
