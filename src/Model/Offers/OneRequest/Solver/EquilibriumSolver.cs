using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.RootFinding;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// Solves games in one market on fixed draws and grids, so that solutions are smooth in the parameters.
/// It keeps no state between calls, and any number of threads may share it. Each pool of lineups is solved by itself:
/// <list type="number">
/// <item>Lay out the draws of rivals' total appeal, once for all games (<see cref="RivalSums"/>).</item>
/// <item>Set up one condition for each type at each node of its cost grid (<see cref="FirstOrderConditions"/>).</item>
/// <item>Start from a nearby equilibrium, or else from a simpler game's (<see cref="FirstGuess"/>).</item>
/// <item>Step towards best replies until every condition holds (<see cref="FixedPoint"/>).</item>
/// </list>
/// <see cref="Refinement"/> repeats this at finer resolutions, to measure and reduce the error.
/// </summary>
internal sealed class EquilibriumSolver : IOfferSolver
{
    // A probe stops at this share of its first residual. With the step that follows, that gives about five digits.
    private const double ProbeReduction = 1e-4;
    private const double RoughProbeReduction = 3e-2;

    // From so many probes on, one linear system for all is quicker than a search for each.
    private const int ManyProbes = 16;

    // The limits of the bisection for a log excess markup beyond the grid.
    private const double BisectionAccuracy = 1e-9;
    private const int MostBisections = 200;

    private readonly Market market;
    private readonly IReadOnlyList<IReadOnlyList<Lineup>> pools;
    private readonly IReadOnlyList<Resolution> resolutions;
    private readonly RivalSums[] layouts;

    /// <param name="market">Who competes.</param>
    /// <param name="resolutions">One for each pool of the market.</param>
    /// <param name="seed">Picks the draws.</param>
    public EquilibriumSolver(Market market, IReadOnlyList<Resolution> resolutions, ulong seed)
    {
        this.market = market;
        this.resolutions = resolutions;
        pools = market.Pools;
        layouts = new RivalSums[pools.Count];
        for (var pool = 0; pool < layouts.Length; pool++)
        {
            // The number of draws is the stream, so that a finer solver's draws are independent of a coarser one's.
            var draws = resolutions[pool].Draws;
            layouts[pool] = new RivalSums(pools[pool], draws, SeededRandom.Derive(seed, draws));
        }
    }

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
            // One failed pool makes the whole a failure, so it can stand in for the pools that are skipped.
            var hasGivenUp = !persist && pool > 0 && !solved[pool - 1].Converged;
            solved[pool] = hasGivenUp ? solved[pool - 1] : SolvePool(game, pool, near?.Pools[pool], persist);
        }

        return new OneRequestEquilibrium(game, market, solved);
    }

    Equilibrium IOfferSolver.Solve(OfferGame game, Equilibrium? near, bool persist, int threads) =>
        Solve(game, (OneRequestEquilibrium?)near, persist);

    public Func<int, Equilibrium> Probes(IReadOnlyList<OfferGame> games, Equilibrium centre, ProbeEffort effort)
    {
        var solved = (OneRequestEquilibrium)centre;
        var reduction = effort.IsRough ? RoughProbeReduction : ProbeReduction;
        var together = solved
            .Pools.Select((_, pool) => ProbeTogether(games, solved, pool, reduction, effort.Threads))
            .ToArray();
        PoolEquilibrium InPool(int i, int pool) =>
            together[pool]?[i] ?? SolvePool(games[i], pool, solved.Pools[pool], persist: false, reduction);
        return i => new OneRequestEquilibrium(games[i], market, [.. pools.Select((_, pool) => InPool(i, pool))]);
    }

    public IOfferSolver Finer(ulong seed) =>
        new EquilibriumSolver(market, [.. resolutions.Select(resolution => resolution.Finer())], seed);

    /// <summary>Searches from <paramref name="near"/> if that converged, and otherwise or then from scratch.</summary>
    /// <param name="game">The game to solve.</param>
    /// <param name="pool">The pool's index in the market.</param>
    /// <param name="near">An equilibrium of the same pool, at any resolution.</param>
    /// <param name="persist">Whether to try slow methods after quick ones fail.</param>
    /// <param name="reduction">See <see cref="FixedPoint.Reduction"/>.</param>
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

        if (game.CostCorrelation != 0 && resolutions[pool].Factors == 1)
        {
            throw new ArgumentException("This solver was set up for independent costs.", nameof(game));
        }

        var types = layouts[pool].Types;
        using var conditions = Conditions(game, pool);
        var search = new FixedPoint(conditions) { Reduction = reduction };
        var converged = false;
        if (near is { Converged: true })
        {
            var isOnSameGrid = near.Memory?.Slopes.Count == conditions.Count;
            var warmStart = Unknowns(near.Rules, types, conditions.Grids);
            converged = search.Solve(warmStart, isOnSameGrid ? near.Memory : null, persist);
        }

        if (!converged)
        {
            var coldStart = FirstGuess.For(game, pools[pool], types, conditions.Grids);
            converged = search.Solve(coldStart, memory: null, persist);
        }

        return Result(game, types, conditions, search, converged);
    }

    /// <summary>Searches from the given rules alone, by the quick methods.</summary>
    public PoolEquilibrium SolveFrom(OfferGame game, int pool, IReadOnlyList<PricingRule?> start)
    {
        var types = layouts[pool].Types;
        using var conditions = Conditions(game, pool);
        var search = new FixedPoint(conditions);
        var converged = search.Solve(Unknowns(start, types, conditions.Grids), memory: null, persist: false);
        return Result(game, types, conditions, search, converged);
    }

    /// <summary>
    /// A firm's price at any cost, or NaN if none was found. Beyond the grid it is solved afresh as the
    /// best reply to the equilibrium, since extrapolation would only look right.
    /// </summary>
    public double Price(OneRequestEquilibrium equilibrium, int pool, int type, double cost)
    {
        var rules = equilibrium.Pools[pool].Rules;
        var rule = rules[type] ?? throw new ArgumentException("That type of firm is not in the pool.", nameof(type));
        if (rule.Covers(cost))
        {
            return rule.Price(cost);
        }

        // This evaluation is made only to set the rivals against which the firm replies.
        var types = layouts[pool].Types;
        using var conditions = Conditions(equilibrium.Game, pool);
        conditions.Evaluate(Unknowns(rules, types, conditions.Grids), new double[conditions.Count]);

        var localType = Array.IndexOf(types, type);
        var score = Math.Clamp(rule.Grid.Distribution.ScoreOf(cost), -CostGrid.Reach, CostGrid.Reach);
        var isFound = Bisection.TryFindRoot(
            logExcess => conditions.At(localType, cost, score, logExcess).Residual,
            LimitedMove.LowestLogExcess,
            HighestLogExcess(rule, cost),
            BisectionAccuracy,
            MostBisections,
            out var root
        );
        return isFound ? cost + ((1 + Math.Exp(root)) / rule.Alpha) : double.NaN;
    }

    // The bisection's upper end is over twice the markup at the grid's nearer end, plus twice any saving in cost.
    private static double HighestLogExcess(PricingRule rule, double cost)
    {
        var lowestCost = rule.Grid.Costs[0];
        var atEdge = cost < lowestCost ? rule.LogExcess[0] : rule.LogExcess[^1];
        var saving = Math.Max(0, lowestCost - cost);
        return Math.Log(2 + (2 * Math.Exp(atEdge)) + (2 * rule.Alpha * saving));
    }

    private static PoolEquilibrium Result(
        OfferGame game,
        int[] types,
        FirstOrderConditions conditions,
        FixedPoint search,
        bool converged
    ) =>
        new(ByGamesType(game, types, conditions.Rules), converged, search.Residual, conditions.Evaluations)
        {
            Memory = search.Memory,
        };

    private static PricingRule?[] ByGamesType(OfferGame game, int[] types, PricingRule[] inPool)
    {
        var rules = new PricingRule?[game.Firms.Count];
        for (var i = 0; i < types.Length; i++)
        {
            rules[types[i]] = inPool[i];
        }

        return rules;
    }

    // The rules' log excess markups on these grids, type after type. A rule on another grid is interpolated.
    private static double[] Unknowns(IReadOnlyList<PricingRule?> from, int[] types, CostGrid[] grids)
    {
        var nodes = grids[0].Costs.Length;
        var unknowns = new double[types.Length * nodes];
        for (var i = 0; i < types.Length; i++)
        {
            var rule = from[types[i]] ?? throw new ArgumentException("The start is from another market.", nameof(from));
            var row = unknowns.AsSpan(i * nodes, nodes);
            if (rule.Grid.Last == grids[i].Last)
            {
                rule.LogExcess.CopyTo(row);
                continue;
            }

            for (var node = 0; node < nodes; node++)
            {
                row[node] = rule.LogExcessAt((double)node * rule.Grid.Last / grids[i].Last);
            }
        }

        return unknowns;
    }

    private FirstOrderConditions Conditions(OfferGame game, int pool) => new(game, layouts[pool], resolutions[pool]);

    /// <summary>Null if each game is to be solved by itself.</summary>
    private PoolEquilibrium[]? ProbeTogether(
        IReadOnlyList<OfferGame> games,
        OneRequestEquilibrium centre,
        int pool,
        double reduction,
        int threads
    )
    {
        var near = centre.Pools[pool];
        var types = layouts[pool].Types;
        var isOnSameGrid = near.Memory?.Slopes.Count == types.Length * resolutions[pool].Nodes;
        if (games.Count < ManyProbes || !near.Converged || !isOnSameGrid)
        {
            return null;
        }

        double[] unknowns = [.. types.SelectMany(type => near.Rules[type]!.LogExcess)];
        using var probes = new ImplicitProbes(game => Conditions(game, pool), centre.Game, unknowns);
        PoolEquilibrium Probe(PricingRule[] rules) =>
            near with
            {
                Rules = ByGamesType(centre.Game, types, rules),
                Memory = null,
            };
        return probes.RulesOf(games, reduction, threads)?.Select(Probe).ToArray();
    }
}
