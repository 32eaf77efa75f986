namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// The largest error in each of the source's equations, as it states them: in W, U and x, which the solver does not
/// use. Errors in flows of money are shares of a seller's utility and cost. Errors in values are shares of the present
/// value of those.
/// </summary>
/// <param name="Sharing">Identity A.3.2, with promises read from tightness by the buyers' indifference.</param>
/// <param name="PromiseKeeping">The price against A.1.2.</param>
/// <param name="SellerValue">Discounted profit at those prices, plus promises, against the joint surplus.</param>
/// <param name="Flows">The yearly change in any measure of sellers, or in their total, as a share of them all.</param>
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
    // Both solvers do far better than this, so a larger error is not rounding.
    private const double Tolerance = 1e-8;

    public bool Passes() => Largest() < Tolerance;

    /// <summary>NaN if any is.</summary>
    public double Largest() => Worst([ValueEquation, FreeEntry, Sharing, PromiseKeeping, SellerValue, Flows, Buyers]);

    /// <param name="equilibrium">What to check.</param>
    /// <param name="populations">The invariant distribution of each aggregate state.</param>
    public static EquilibriumCheck Of(SearchEquilibrium equilibrium, IReadOnlyList<Population> populations)
    {
        var errors = new ConductErrors(equilibrium);
        return new EquilibriumCheck(
            errors.InValueEquation(),
            errors.InFreeEntry(),
            errors.InSharing(),
            errors.InPromiseKeeping(),
            errors.InSellerValue(),
            Worst(populations.Select(FlowError)),
            Worst(populations.Select(BuyerError))
        );
    }

    // Unlike Enumerable.Max, this keeps a NaN.
    private static double Worst(IEnumerable<double> errors) => errors.Aggregate(Math.Max);

    private static double FlowError(Population population)
    {
        var changes = Population.Flows(population.Conduct, population.Sellers);
        var netEntry = population.Entries - population.Exits;
        return Worst(changes.Append(netEntry).Select(Math.Abs)) / population.Incumbents;
    }

    private static double BuyerError(Population population)
    {
        var economy = population.States.Economy;
        var buyers = population.ActiveBuyers + population.InactiveBuyers;
        var gained = population.Entries + (population.Incumbents * population.Mean(i => population.Conduct.Growth[i]));
        var lost = (economy.ExitRate + economy.SeparationRate) * population.ActiveBuyers;
        return Math.Max(Math.Abs(buyers - 1), Math.Abs(gained - lost));
    }

    /// <summary>The errors in the equations that do not depend on how many sellers there are.</summary>
    private sealed class ConductErrors
    {
        private readonly SearchEquilibrium equilibrium;
        private readonly SellerStates states;
        private readonly Economy economy;
        private readonly double[] growth;
        private readonly double[] inactive;
        private readonly double[] prices;
        private readonly double[] joint;
        private readonly double[] promises;

        public ConductErrors(SearchEquilibrium equilibrium)
        {
            this.equilibrium = equilibrium;
            states = equilibrium.States;
            economy = equilibrium.Economy;
            growth = equilibrium.Growth;
            inactive = equilibrium.InactiveValues();
            prices = equilibrium.Prices();
            joint = equilibrium.JointSurplus(inactive);
            promises = equilibrium.Promises(inactive);
        }

        // Multiplying by this turns an error in a value into one in a flow.
        private double Discount => economy.DiscountRate + economy.ExitRate;

        public double InValueEquation()
        {
            var excess = new JointValueEquation(states, inactive, equilibrium.SearchGains).At(joint).Excess;
            return WorstOverIncumbents(place => excess[place]);
        }

        public double InFreeEntry()
        {
            double Error(int state)
            {
                var expected = states.OverEntrants(state, place =>
                    growth[place] * (joint[place + states.Width] - PromiseThatAttracts(place))
                );
                return Math.Abs((expected / economy.EntryCost) - 1);
            }

            return Worst(Enumerable.Range(0, equilibrium.SearchGains.Length).Select(Error));
        }

        public double InSharing() => Discount * WorstOverIncumbents(SharingError);

        public double InPromiseKeeping()
        {
            var drift = states.ShockDrift(promises);
            return WorstOverIncumbents(place =>
                states.SizeOf(place) * (prices[place] - PriceThatKeepsPromise(place, drift[place]))
            );
        }

        public double InSellerValue()
        {
            var profits = states.Table(place => (states.SizeOf(place) * prices[place]) - states.Costs[place]);
            var values = new SizeChain(states, growth, Discount).Value(profits);
            double Error(int place) => values[place] + (states.SizeOf(place) * promises[place]) - joint[place];
            return Discount * WorstOverIncumbents(Error);
        }

        private double WorstOverIncumbents(Func<int, double> error)
        {
            var worst = 0.0;
            for (var place = states.Width; place < states.Count; place++)
            {
                var scale = (states.SizeOf(place) * (economy.Utility + economy.SearchCost)) + states.Costs[place];
                worst = Math.Max(worst, Math.Abs(error(place)) / scale);
            }

            return worst;
        }

        // Buyers are indifferent to a seller's market at its tightness θ if it promises x = U + Γθ^(1 − γ).
        private double PromiseThatAttracts(int place)
        {
            var state = states.StateOf(place);
            var expectedWait = Math.Pow(equilibrium.Tightness[place], 1 - economy.MatchingElasticity);
            return inactive[state] + (equilibrium.SearchGains[state] * expectedWait);
        }

        // The seller and its newest customer share what he adds in the ratio 1 − γ to γ.
        private double SharingError(int place)
        {
            var smaller = place - states.Width;
            if (!(growth[smaller] > 0))
            {
                return 0;
            }

            var gamma = economy.MatchingElasticity;
            var promise = PromiseThatAttracts(smaller);
            var sellerGain = joint[place] - joint[smaller] - promise;
            var customerGain = promise - inactive[states.StateOf(place)];
            return sellerGain - ((1 - gamma) / gamma * customerGain);
        }

        // The return rx on a promise is v less the price, plus the expected change in the promise from each event.
        private double PriceThatKeepsPromise(int place, double fromShocks)
        {
            var state = states.StateOf(place);
            var promise = promises[place];
            var others = states.SizeOf(place) - 1;
            var fromParting = (economy.ExitRate + economy.SeparationRate) * (inactive[state] - promise);
            var fromGrowth = growth[place] > 0 ? growth[place] * (promises[place + states.Width] - promise) : 0;
            var fromOthersLeaving = others * economy.SeparationRate * (promises[place - states.Width] - promise);
            return states.Utilities[state]
                - (economy.DiscountRate * promise)
                + fromParting
                + fromGrowth
                + fromOthersLeaving
                + fromShocks;
        }
    }
}
