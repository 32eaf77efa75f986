namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>The finer of two solutions on independent draws.</summary>
/// <param name="MarkupError">
/// The largest relative gap between the two. It is about the coarse one's error, and so above the fine one's.
/// </param>
internal sealed record Refinement(EquilibriumSolver Solver, OneRequestEquilibrium Equilibrium, double MarkupError)
{
    private const int MostRounds = 3;

    // In the units of Resolution.Work. It is about a fifth of a second an iteration.
    private const double MostWork = 1e7;

    // Two rules are compared at this many costs on each side of the median.
    private const int ComparedCostsEachSide = 25;

    /// <summary>
    /// Solves a game for reporting:
    /// <list type="number">
    /// <item>Solve every pool at the usual resolution.</item>
    /// <item>Solve each again at a finer one, starting from the first solution. The gap is the error.</item>
    /// <item>Repeat for pools whose error is above <paramref name="accuracy"/>, unless that costs too much.</item>
    /// </list>
    /// </summary>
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
            // The first round takes every pool, so one that failed on the coarse grid gets a try on a finer one.
            var isFirstRound = round == 0;
            int[] rough = [.. Enumerable.Range(0, pools.Count).Where(pool => isFirstRound || IsWorthRefining(pool))];
            if (rough.Length == 0)
            {
                break;
            }

            foreach (var pool in rough)
            {
                resolutions[pool] = resolutions[pool].Finer();
            }

            solver = new EquilibriumSolver(market, [.. resolutions], seed);
            foreach (var pool in rough)
            {
                cancellation.ThrowIfCancellationRequested();
                var coarse = solved[pool];
                var fine = solver.SolvePool(game, pool, coarse, persist: isFirstRound || coarse.HasJump);
                solved[pool] = fine;
                errors[pool] = coarse.Converged && fine.Converged ? Gap(coarse, fine) : double.PositiveInfinity;
            }
        }

        return new Refinement(solver, new OneRequestEquilibrium(game, market, solved), errors.Max());

        bool IsWorthRefining(int pool)
        {
            if (!solved[pool].Converged)
            {
                return false;
            }

            // A jump is refined however small the error is, to narrow its ramp.
            var isRough = errors[pool] > accuracy || solved[pool].HasJump;
            return isRough && resolutions[pool].Finer().Work(pools[pool]) < MostWork;
        }
    }

    /// <summary>The largest relative difference between two solutions' markups, away from jumps.</summary>
    public static double Gap(PoolEquilibrium one, PoolEquilibrium other) => one.Rules.Zip(other.Rules, RuleGap).Max();

    private static double RuleGap(PricingRule? one, PricingRule? other)
    {
        if (one is null || other is null)
        {
            return 0;
        }

        var rulesWithJumps = new[] { one, other }.Where(rule => rule.Ramps().Any()).ToArray();
        var gaps = new List<double>();
        for (var i = -ComparedCostsEachSide; i <= ComparedCostsEachSide; i++)
        {
            var cost = one.Grid.Distribution.AtScore(Solution.ComparedScores * i / ComparedCostsEachSide);
            var isNearJump = rulesWithJumps.Any(rule => rule.IsNearJump(rule.Grid.PositionOf(cost)));
            if (!isNearJump)
            {
                gaps.Add(Math.Abs((one.Markup(cost) / other.Markup(cost)) - 1));
            }
        }

        return gaps.Count > 0 ? gaps.Max() : double.PositiveInfinity;
    }
}
