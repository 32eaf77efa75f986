namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// The largest error in each of the source's equations, as it states them: in W, U and x, which the solver does not use.
/// Errors in flows of money are shares of a seller's utility and cost, and errors in values are shares of their present value.
/// </summary>
/// <param name="Sharing">Identity A.3.2, with promises read from tightness by the buyers' indifference.</param>
/// <param name="PromiseKeeping">The price against A.1.2.</param>
/// <param name="SellerValue">Discounted profit at those prices, plus promises, against the joint surplus.</param>
/// <param name="Flows">The change in any measure of sellers, and entries less exits, as a share of all sellers per year.</param>
/// <param name="Buyers">Customers gained less customers lost, and all buyers less one.</param>
internal sealed record EquilibriumCheck(
    double ValueEquation,
    double FreeEntry,
    double Sharing,
    double PromiseKeeping,
    double SellerValue,
    double Flows,
    double Buyers
)
{
    public const double Tolerance = 1e-8;

    /// <summary>NaN if any is.</summary>
    public double Largest() =>
        new[] { ValueEquation, FreeEntry, Sharing, PromiseKeeping, SellerValue, Flows, Buyers }.Aggregate(Math.Max);

    /// <param name="equilibrium">What to check.</param>
    /// <param name="populations">The invariant distribution of each aggregate state.</param>
    public static EquilibriumCheck Of(SearchEquilibrium equilibrium, IReadOnlyList<Population> populations)
    {
        var (states, economy, width, gains, growth) = (
            equilibrium.States,
            equilibrium.Economy,
            equilibrium.States.Width,
            equilibrium.SearchGains,
            equilibrium.Growth
        );
        var (inactive, prices, gamma, discount) = (
            equilibrium.InactiveValues(),
            equilibrium.Prices(),
            economy.MatchingElasticity,
            economy.DiscountRate + economy.ExitRate
        );
        var (joint, promises) = (equilibrium.JointSurplus(inactive), equilibrium.Promises(inactive));
        var (excess, promiseDrift) = (
            ValueIteration.Equation(states, joint, inactive, gains).Excess,
            states.ShockDrift(promises)
        );
        var sellerValues = new SizeChain(states, growth, discount).Value(
            states.Table(i => (i / width * prices[i]) - states.Costs[i])
        );
        double Worst(Func<int, double> error) =>
            Enumerable
                .Range(width, states.Count - width)
                .Select(i =>
                    Math.Abs(error(i)) / ((i / width * (economy.Utility + economy.SearchCost)) + states.Costs[i])
                )
                .Aggregate(Math.Max);

        double Sought(int i) =>
            inactive[states.StateOf(i)] + (gains[states.StateOf(i)] * Math.Pow(equilibrium.Tightness[i], 1 - gamma));
        double Kept(int i) =>
            states.Utilities[states.StateOf(i)]
            - (economy.DiscountRate * promises[i])
            + ((economy.ExitRate + economy.SeparationRate) * (inactive[states.StateOf(i)] - promises[i]))
            + (growth[i] > 0 ? growth[i] * (promises[i + width] - promises[i]) : 0)
            + (((i / width) - 1) * economy.SeparationRate * (promises[i - width] - promises[i]))
            + promiseDrift[i];
        return new EquilibriumCheck(
            Worst(i => excess[i]),
            gains
                .Select(
                    (_, state) =>
                        Math.Abs(
                            (
                                states.OverEntrants(state, i => growth[i] * (joint[i + width] - Sought(i)))
                                / economy.EntryCost
                            ) - 1
                        )
                )
                .Aggregate(Math.Max),
            discount
                * Worst(i =>
                    growth[i - width] > 0
                        ? joint[i]
                            - joint[i - width]
                            - Sought(i - width)
                            - ((1 - gamma) / gamma * (Sought(i - width) - inactive[states.StateOf(i)]))
                        : 0
                ),
            Worst(i => i / width * (prices[i] - Kept(i))),
            discount * Worst(i => sellerValues[i] + (i / width * promises[i]) - joint[i]),
            populations
                .Select(all =>
                    Population
                        .Flows(all.Conduct, all.Sellers)
                        .Append(all.Entries - all.Exits)
                        .Select(Math.Abs)
                        .Aggregate(Math.Max) / all.Incumbents
                )
                .Aggregate(Math.Max),
            populations
                .Select(all =>
                    Math.Max(
                        Math.Abs(all.ActiveBuyers + all.InactiveBuyers - 1),
                        Math.Abs(
                            all.Entries
                                + (all.Incumbents * all.Mean(i => all.Conduct.Growth[i]))
                                - ((economy.ExitRate + economy.SeparationRate) * all.ActiveBuyers)
                        )
                    )
                )
                .Aggregate(Math.Max)
        );
    }
}
