namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>The finer of two solutions on independent draws.</summary>
/// <param name="MarkupError">The largest relative gap between the two. It is about the coarse one's error, and so above the fine one's.</param>
internal sealed record Refinement(EquilibriumSolver Solver, OneRequestEquilibrium Equilibrium, double MarkupError)
{
    private const int MostRounds = 3;

    // About a fifth of a second an iteration.
    private const double MostWork = 1e7;

    /// <summary>Refines each pool until two resolutions agree to <paramref name="accuracy"/>, or the next would cost too much. A jump is always refined, to narrow it.</summary>
    public static Refinement Solve(
        OfferGame game,
        Market market,
        ulong seed,
        double accuracy = Solution.DefaultAccuracy,
        CancellationToken cancellation = default
    )
    {
        var pools = market.Pools;
        var resolutions = pools.Select(pool => Resolution.For(game, pool)).ToArray();
        var solver = new EquilibriumSolver(market, [.. resolutions], seed);
        var solved = solver.Solve(game).Pools.ToArray();
        var errors = pools.Select(_ => double.PositiveInfinity).ToArray();
        for (var round = 0; round < MostRounds; round++)
        {
            // A pool that fails on a coarse grid gets one more try on a finer one.
            var rough = Enumerable
                .Range(0, pools.Count)
                .Where(i =>
                    round == 0
                    || (
                        solved[i].Converged
                        && (errors[i] > accuracy || solved[i].HasJump)
                        && resolutions[i].Finer().Work(pools[i]) < MostWork
                    )
                )
                .ToArray();
            if (rough.Length == 0)
            {
                break;
            }

            foreach (var i in rough)
            {
                resolutions[i] = resolutions[i].Finer();
            }

            solver = new EquilibriumSolver(market, [.. resolutions], seed);
            foreach (var i in rough)
            {
                cancellation.ThrowIfCancellationRequested();
                var coarse = solved[i];
                solved[i] = solver.SolvePool(game, i, coarse, persist: round == 0 || coarse.HasJump);
                errors[i] = coarse.Converged && solved[i].Converged ? Gap(coarse, solved[i]) : double.PositiveInfinity;
            }
        }

        return new Refinement(solver, new OneRequestEquilibrium(game, market, solved), errors.Max());
    }

    /// <summary>The largest relative difference between two solutions' markups, away from jumps.</summary>
    public static double Gap(PoolEquilibrium one, PoolEquilibrium other) =>
        one.Rules.Zip(other.Rules).Max(pair => pair is ({ } a, { } b) ? Gap(a, b) : 0);

    private static double Gap(PricingRule a, PricingRule b)
    {
        var jumps = new[] { a, b }.Where(rule => rule.Ramps().Any()).ToArray();
        return Enumerable
            .Range(-25, 51)
            .Select(i => a.Grid.Distribution.AtScore(Solution.ComparedScores * i / 25))
            .Where(cost => !jumps.Any(rule => rule.IsNearJump(rule.Grid.PositionOf(cost))))
            .Select(cost => Math.Abs((a.Markup(cost) / b.Markup(cost)) - 1))
            .DefaultIfEmpty(double.PositiveInfinity)
            .Max();
    }
}
