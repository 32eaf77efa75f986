using Counteroffer.Model.Offers.OneRequest.Reference;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>A buyer asks one firm at random. It sees its rivals' initial offers, and may lower its own.</summary>
internal sealed class OneRequestProtocol : Protocol, IReferenceMethod
{
    // In the units of Resolution.Work, over all pools: what one iteration of a final and of a quick solve may take.
    private const double FinalWork = 1e6;
    private const double QuickWork = 1e5;

    private OneRequestProtocol() { }

    public static OneRequestProtocol Instance { get; } = new();

    public override string Name => "one-request";

    public override IReadOnlyList<string> OwnParameters { get; } = ["askedFirmBonus", "costCorrelation"];

    public override Solution Solve(
        OfferGame game,
        Market market,
        ulong seed,
        double accuracy = Solution.DefaultAccuracy,
        CancellationToken cancellation = default
    )
    {
        var refined = Refinement.Solve(game, market, seed, accuracy, cancellation);
        Quote Quote(int pool, int type, double cost) =>
            new(refined.Solver.Price(refined.Equilibrium, pool, type, cost));
        return new Solution(refined.Equilibrium, refined.MarkupError, Quote);
    }

    public Solution Solve(
        Equilibrium exact,
        ReferenceSettings settings,
        ulong seed,
        Action<int, double> progress,
        CancellationToken cancellation
    )
    {
        var solvers = exact.Market.Pools.Select(pool => new ReferenceSolver(exact.Game, pool, settings, seed));
        PoolEquilibrium[] pools = [.. solvers.Select(solver => solver.Solve(progress, cancellation))];
        var equilibrium = new OneRequestEquilibrium(exact.Game, exact.Market, pools);
        Quote Quote(int pool, int type, double cost) =>
            new(pools[pool].Rules[type] is { } rule && rule.Covers(cost) ? rule.Price(cost) : double.NaN);
        return new Solution(equilibrium, exact.Converged ? equilibrium.MarkupGap(exact) : double.NaN, Quote);
    }

    public override IOfferSolver Solver(OfferGame typical, Market market, int draws, ulong seed)
    {
        var resolutions = market.Pools.Select(pool => Resolution.For(typical, pool).WithDraws(draws));
        return new EquilibriumSolver(market, [.. resolutions], seed);
    }

    public override Func<Market, IOfferSolver> Solvers(
        IReadOnlyList<(OfferGame Game, Market Market)> compared,
        Grade grade,
        ulong seed
    )
    {
        var pools = compared[0].Market.Pools;
        Resolution Usual(int pool) =>
            compared.Select(one => Resolution.For(one.Game, one.Market.Pools[pool])).Aggregate(Resolution.Finest);
        Resolution[] resolutions =
        [
            .. pools.Select((lineups, pool) => Choose(Usual(pool), lineups, pools.Count, grade)),
        ];
        return market => new EquilibriumSolver(market, resolutions, seed);
    }

    // The final figures are one or two rounds finer than usual, as time allows, and the checks one round less.
    private static Resolution Choose(Resolution usual, IReadOnlyList<Lineup> pool, int pools, Grade grade)
    {
        var check = pools * usual.Finer().Finer().Work(pool) < FinalWork ? usual.Finer() : usual;
        return grade switch
        {
            Grade.Final => check.Finer(),
            Grade.Quick => usual.WithDraws(pools * usual.Work(pool) < QuickWork ? 2048 : 1024),
            _ => check,
        };
    }
}
