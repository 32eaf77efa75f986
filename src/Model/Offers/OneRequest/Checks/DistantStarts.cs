using Counteroffer.Model.Offers.Checks;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Model.Offers.OneRequest.Checks;

/// <summary>Solves each pool again from prices near cost and from prices far above the equilibrium's.</summary>
internal static class DistantStarts
{
    public static IEnumerable<Restart> Of(OneRequestEquilibrium equilibrium, ulong seed, CancellationToken cancellation)
    {
        var game = equilibrium.Game;
        var solver = EquilibriumSolver.For(game, equilibrium.Market, seed);
        foreach (var (pool, lineups) in equilibrium.Market.Pools.Index())
        {
            var usual = solver.SolvePool(game, pool, equilibrium.Pools[pool], persist: false);
            foreach (var startsHigh in Restart.Patterns(usual.Rules.Count(rule => rule is not null)))
            {
                cancellation.ThrowIfCancellationRequested();
                var start = usual.Rules.Select((rule, type) => rule is null ? null : Shifted(rule, startsHigh(type)));
                var other = solver.SolveFrom(game, pool, [.. start]);
                yield return new Restart(
                    other.Converged,
                    Refinement.Gap(usual.Converged ? usual : equilibrium.Pools[pool], other),
                    () => DeviationSearch.Largest(game, lineups, other, seed, cancellation)
                );
            }
        }
    }

    private static PricingRule Shifted(PricingRule rule, bool raise) =>
        new(
            rule.Grid,
            rule.Alpha,
            [.. rule.LogExcess.Select(y => raise ? Math.Log(2 + (3 * Math.Exp(y))) : Math.Min(y, 0) - 3)]
        );
}
