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
            // The equilibrium is solved again on the restarts' own draws and grids, so that gaps are not just error.
            var usual = solver.SolvePool(game, pool, equilibrium.Pools[pool], persist: false);
            var yardstick = usual.Converged ? usual : equilibrium.Pools[pool];
            var typeCount = usual.Rules.Count(rule => rule is not null);
            foreach (var startsHigh in Restart.Patterns(typeCount))
            {
                cancellation.ThrowIfCancellationRequested();
                var start = usual.Rules.Select((rule, type) => rule is null ? null : Shifted(rule, startsHigh(type)));
                var other = solver.SolveFrom(game, pool, [.. start]);
                yield return new Restart(other.Converged, Refinement.Gap(yardstick, other), () =>
                    DeviationSearch.Largest(game, lineups, other, seed, cancellation)
                );
            }
        }
    }

    private static PricingRule Shifted(PricingRule rule, bool isHigh)
    {
        var logExcess = rule.LogExcess.Select(y => isHigh ? TripledMarkup(y) : NearLowestMarkup(y));
        return new PricingRule(rule.Grid, rule.Alpha, [.. logExcess]);
    }

    // With u = αm − 1, three times the markup has the excess 2 + 3u.
    private static double TripledMarkup(double logExcess) => Math.Log(2 + (3 * Math.Exp(logExcess)));

    // An excess of at most exp(−3) puts the markup within 5% of the lowest, 1/α.
    private static double NearLowestMarkup(double logExcess) => Math.Min(logExcess, 0) - 3;
}
