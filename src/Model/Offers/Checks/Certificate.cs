using Counteroffer.Model.Offers.Solver;

namespace Counteroffer.Model.Offers.Checks;

/// <summary>Where the solver ends from starting points far from the equilibrium.</summary>
/// <param name="Same">How many reached the equilibrium again.</param>
/// <param name="Different">How many reached another one, from which no deviation pays either.</param>
/// <param name="Unresolved">How many reached none.</param>
/// <param name="LargestMarkupGap">How far, relatively, the farthest other equilibrium's markups lie.</param>
internal sealed record OtherStarts(int Same, int Different, int Unresolved, double LargestMarkupGap);

/// <summary>The evidence that a solution of the first-order conditions is an equilibrium, and how exact it is.</summary>
/// <param name="MarkupError">An estimate of the largest relative error in a markup.</param>
internal sealed record Certificate(Deviation BestDeviation, double MarkupError, OtherStarts OtherStarts)
{
    /// <summary>Beyond this error a solution is not reported as an equilibrium at all.</summary>
    public const double LargestMarkupError = 1e-2;

    public double LargestGain => BestDeviation.Gain;

    public bool Certified =>
        LargestGain <= DeviationSearch.Tolerance
        && BestDeviation.JumpLoss <= DeviationSearch.JumpTolerance
        && MarkupError <= LargestMarkupError;

    /// <param name="equilibrium">A solution that converged.</param>
    /// <param name="markupError">Its distance from a solution on other draws and grids.</param>
    /// <param name="seed">For draws that the solver has not seen.</param>
    /// <param name="cancellation">Stops the checks.</param>
    public static Certificate Of(
        Equilibrium equilibrium,
        double markupError,
        ulong seed,
        CancellationToken cancellation = default
    ) =>
        new(
            DeviationSearch.Largest(equilibrium, seed, cancellation),
            markupError,
            Restart(equilibrium, seed, cancellation)
        );

    // From prices near cost, from prices far above the equilibrium's, and from each with the types alternating.
    private static OtherStarts Restart(Equilibrium equilibrium, ulong seed, CancellationToken cancellation)
    {
        var (game, pools) = (equilibrium.Game, equilibrium.Market.Pools);
        var solver = EquilibriumSolver.For(game, equilibrium.Market, seed);
        var (same, different, unresolved, largest) = (0, 0, 0, 0.0);
        for (var pool = 0; pool < pools.Count; pool++)
        {
            var usual = solver.SolvePool(game, pool, equilibrium.Pools[pool], persist: false);
            var types = usual.Rules.Count(rule => rule is not null);
            foreach (var pattern in Enumerable.Range(0, types > 1 ? 4 : 2))
            {
                cancellation.ThrowIfCancellationRequested();
                var start = usual.Rules.Select(
                    (rule, type) =>
                        rule is null ? null : Shifted(rule, raise: (pattern + (pattern / 2 * type)) % 2 == 1)
                );
                var other = solver.SolveFrom(game, pool, [.. start]);
                var gap = Refinement.Gap(usual.Converged ? usual : equilibrium.Pools[pool], other);
                if (other.Converged && gap < 3e-3)
                {
                    same++;
                }
                else if (
                    other.Converged
                    && DeviationSearch.Largest(game, pools[pool], other, seed, cancellation).Gain
                        <= DeviationSearch.Tolerance
                )
                {
                    (different, largest) = (different + 1, Math.Max(largest, gap));
                }
                else
                {
                    unresolved++;
                }
            }
        }

        return new OtherStarts(same, different, unresolved, largest);
    }

    private static PricingRule Shifted(PricingRule rule, bool raise) =>
        new(
            rule.Grid,
            rule.Alpha,
            [.. rule.LogExcess.Select(y => raise ? Math.Log(2 + (3 * Math.Exp(y))) : Math.Min(y, 0) - 3)]
        );
}
