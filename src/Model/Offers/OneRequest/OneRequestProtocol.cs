using Counteroffer.Model.Offers.OneRequest.Reference;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>A buyer asks one firm at random. It sees its rivals' initial offers, and may lower its own.</summary>
internal sealed class OneRequestProtocol : Protocol, IReferenceMethod
{
    // In the units of Resolution.Work, over all pools: what one iteration of a final and of a quick solve may take.
    private const double FinalWork = 1e6;
    private const double QuickWork = 1e5;

    // The draws of a quick solve, and of one in a market so large that it would exceed its work.
    private const int QuickDraws = 2048;
    private const int FewestDraws = 1024;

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
        var markupError = exact.Converged ? equilibrium.MarkupGap(exact) : double.NaN;
        return new Solution(equilibrium, markupError, Quote);

        // The source's algorithm gives no price beyond its grid.
        Quote Quote(int pool, int type, double cost)
        {
            var rule = pools[pool].Rules[type];
            return new Quote(rule is not null && rule.Covers(cost) ? rule.Price(cost) : double.NaN);
        }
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
        var resolutions = new Resolution[pools.Count];
        for (var pool = 0; pool < resolutions.Length; pool++)
        {
            var needed = compared.Select(one => Resolution.For(one.Game, one.Market.Pools[pool]));
            var usual = needed.Aggregate(Resolution.Finest);
            resolutions[pool] = Choose(usual, pools[pool], pools.Count, grade);
        }

        return market => new EquilibriumSolver(market, resolutions, seed);
    }

    // The final figures are one or two rounds finer than usual, as time allows, and the checks one round less.
    private static Resolution Choose(Resolution usual, IReadOnlyList<Lineup> pool, int poolCount, Grade grade)
    {
        if (grade == Grade.Quick)
        {
            var isSmall = poolCount * usual.Work(pool) < QuickWork;
            return usual.WithDraws(isSmall ? QuickDraws : FewestDraws);
        }

        var affordsTwoRounds = poolCount * usual.Finer().Finer().Work(pool) < FinalWork;
        var check = affordsTwoRounds ? usual.Finer() : usual;
        return grade == Grade.Final ? check.Finer() : check;
    }
}
