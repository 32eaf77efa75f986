namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>Solves on ever finer grids until two solutions agree.</summary>
internal static class Refinement
{
    private const int FinestLevel = 3;
    private const int ComparedCosts = 51;

    // A finer lattice than this takes over a tenth of a second a round for each type.
    private const int MostPoints = 20_000;

    /// <summary>Each pool's last solution, and the largest distance of one from the solution before it.</summary>
    public static (PoolSolution[] Pools, double MarkupError) Solve(
        OfferGame game,
        Market market,
        double accuracy,
        CancellationToken cancellation
    )
    {
        var refined = market.Pools.Select(lineups => Refine(game, new Pool(lineups), accuracy, cancellation)).ToArray();
        return ([.. refined.Select(pool => pool.Solution)], refined.Max(pool => pool.MarkupError));
    }

    /// <summary>
    /// The largest relative difference between two solutions' markups, initial and reply, away from jumps.
    /// </summary>
    public static double Gap(PoolSolution one, PoolSolution other) =>
        one.Pool.Types.Max(type =>
            one.Strategies[type] is { } a && other.Strategies[type] is { } b ? Gap(a, b) : double.PositiveInfinity
        );

    private static (PoolSolution Solution, double MarkupError) Refine(
        OfferGame game,
        Pool pool,
        double accuracy,
        CancellationToken cancellation
    )
    {
        var solved = new PoolSearch(game, pool, Fineness.Usual).Solve(near: null, persist: true);
        double error;
        do
        {
            // A pool that fails on the usual grids gets one more try on finer ones.
            cancellation.ThrowIfCancellationRequested();
            var coarse = solved;
            solved = new PoolSearch(game, pool, coarse.Fineness.Finer()).Solve(coarse, persist: true);
            error = coarse.Converged && solved.Converged ? Gap(coarse, solved) : double.PositiveInfinity;
        } while (CanRefine(solved) && (error > accuracy || HasJump(solved)));

        return (solved, error);
    }

    private static bool CanRefine(PoolSolution solved) =>
        solved is { Converged: true, Fineness.Level: < FinestLevel, End.Grids: var grids }
        && 2 * Math.Max(grids.Plain.All.Count, grids.Shoppers.All.Count) <= MostPoints;

    // A jump is always refined, to narrow its ramp.
    private static bool HasJump(PoolSolution solved) => solved.Pool.Types.Any(type => solved.Of(type).Jumps().Any());

    private static double Gap(Strategy a, Strategy b)
    {
        double[] costs =
        [
            .. Enumerable
                .Range(0, ComparedCosts)
                .Select(i => a.Cost.AtScore(Solution.ComparedScores * ((2.0 * i / (ComparedCosts - 1)) - 1))),
        ];
        return Math.Max(Gap(a.Initial, b.Initial, costs), a.MayReply ? Gap(a.Reply, b.Reply, costs) : 0);
    }

    private static double Gap(PriceCurve a, PriceCurve b, double[] costs)
    {
        var jumps = a.Jumps().Concat(b.Jumps()).ToArray();
        return costs
            .Where(cost => !jumps.Any(jump => cost >= jump.Low && cost <= jump.High))
            .Select(cost => Math.Abs((a.PriceAt(cost) - b.PriceAt(cost)) / (b.PriceAt(cost) - cost)))
            .DefaultIfEmpty(double.PositiveInfinity)
            .Max();
    }
}
