using Counteroffer.Model.CustomerCapital;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>What may be doubtful about a solved economy. Each method gives a warning, or null if all is well.</summary>
internal static class EconomyWarnings
{
    public const string NoEquilibrium =
        "No equilibrium with entry was found. Entry may not pay even when buyers are free to find: "
        + "lower the costs, or a productivityVolatility that is very large beside productivityReversion.";

    // A smaller share of customers who would rather leave hardly moves the aggregates.
    private const double NotableShareHeld = 0.01;

    // The relative error in ρ or σ from which a chain no longer stands for its process.
    private const double ChainTolerance = 0.1;

    public static string? NegativePrices(Population population)
    {
        var share = population.Mean(i => population.Prices[i] > 0 ? 0 : 1);
        return share > 0
            ? Invariant($"{100 * share:G2}% of sellers pay a customer to stay, at a negative price. ")
                + "Moments in logs do not exist there; \"momentScale\": \"level\" under \"model\" gives others."
            : null;
    }

    public static string? HeldCustomers(Population population)
    {
        var share = population.ShareHeld;
        return share > NotableShareHeld
            ? Invariant($"{100 * share:0.#}% of customers are promised less than they would have by leaving, ")
                + "which the model does not let them do."
            : null;
    }

    public static string? BindingGrid(Population population)
    {
        var share = population.ShareAtLargestSize;
        return share > Population.BindingShare
            ? Invariant($"The size grid binds: {share:0.0e0} of customers are with sellers of the largest size, ")
                + Invariant($"{population.States.Economy.Sizes}. Raise \"sizes\" under \"model\".")
            : null;
    }

    /// <summary>How the chain of productivity misses the process that it stands for. Only Tauchen's can.</summary>
    public static string? InexactChain(SellerStates states)
    {
        if (states.Productivity.Count == 1)
        {
            return null;
        }

        var reversion = states.Economy.ProductivityReversion;
        var volatility = states.Economy.ProductivityVolatility;
        var implied = states.Productivity.Implied();
        if (IsClose(implied.Reversion, reversion) && IsClose(implied.Volatility, volatility))
        {
            return null;
        }

        return Invariant($"Tauchen's chain has reversion {implied.Reversion:G3} ")
            + Invariant($"and volatility {implied.Volatility:G3}, not {reversion:G3} and {volatility:G3}. ")
            + "Change \"tauchenStep\", add points, or leave the step out.";
    }

    /// <param name="populations">The invariant distribution of each aggregate state, in order.</param>
    public static string? NegativeEntry(IReadOnlyList<Population> populations)
    {
        // Just after a jump, sellers act as in the new state, but are still distributed as in the old one.
        static double EnteringAfterJump(Population from, Population to) =>
            Population.Around(to.Conduct, from.Sellers).Entering;

        for (var state = 1; state < populations.Count; state++)
        {
            var afterFall = EnteringAfterJump(populations[state], populations[state - 1]);
            var afterRise = EnteringAfterJump(populations[state - 1], populations[state]);
            if (Math.Min(afterFall, afterRise) < 0)
            {
                return "After a jump of the aggregate shock, entry would have to be negative, "
                    + "so the equilibrium does not hold just then. Lower its volatility, or add points.";
            }
        }

        return null;
    }

    private static bool IsClose(double implied, double intended) => Math.Abs((implied / intended) - 1) < ChainTolerance;
}
