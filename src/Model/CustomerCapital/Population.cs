using System.Numerics.Tensors;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>The sellers of an economy in one aggregate state, at one instant.</summary>
/// <param name="Conduct">What they do.</param>
/// <param name="Sellers">
/// The table of their measures. Row 0 has those who try to enter, by the productivity that they would have.
/// </param>
internal sealed record Population(SearchEquilibrium Conduct, double[] Sellers)
{
    /// <summary>Above this share of customers at the largest size, the grid holds sellers back.</summary>
    public const double BindingShare = 1e-6;

    /// <summary>The table of prices. Where a seller's customers pay different ones, it has their mean.</summary>
    public double[] Prices { get; init; } = Conduct.Prices();

    /// <summary>The table of <see cref="CustomerGain"/>, if the contracts are not those of the conduct.</summary>
    public double[]? CustomerGains { get; init; }

    /// <summary>The table of the rate at which each customer leaves for another seller, if any does.</summary>
    public double[]? SwitchingRates { get; init; }

    /// <summary>The customers who stand in other sellers' markets, counted by how hard they search.</summary>
    public double SearchingCustomers { get; init; }

    public SellerStates States => Conduct.States;

    /// <summary>S, the measure of sellers with customers.</summary>
    public double Incumbents => Total(_ => 1);

    /// <summary>S₀, those who try to enter. It is negative if incumbents seek more buyers than there are.</summary>
    public double Entering => Sellers.Take(States.Width).Sum();

    public double ActiveBuyers => Total(Size);

    public double InactiveBuyers =>
        Sellers.Select((sellers, i) => sellers * Conduct.Tightness[i]).Sum() - SearchingCustomers;

    /// <summary>New sellers per year.</summary>
    public double Entries => Sellers.Take(States.Width).Select((sellers, i) => sellers * Conduct.Growth[i]).Sum();

    /// <summary>Sellers per year who close, or lose their only customer.</summary>
    public double Exits => Total(i => States.Economy.ExitRate + (Size(i) == 1 ? LeavingRate(i) : 0));

    /// <summary>The share of customers whose seller cannot grow.</summary>
    public double ShareAtLargestSize => Total(i => Size(i) == States.Economy.Sizes ? Size(i) : 0) / ActiveBuyers;

    /// <summary>
    /// The share of customers who are promised less than they would have by leaving, and whom the contract binds.
    /// </summary>
    public double ShareHeld =>
        Total(i => Conduct.Surplus[i] < Conduct.Surplus[i - States.Width] ? Size(i) : 0) / ActiveBuyers;

    /// <summary>Utility less the costs of production, search and entry, per year.</summary>
    public double Welfare =>
        Total(i => (Size(i) * States.Economy.Utility) - States.Costs[i])
        - (States.Economy.SearchCost * InactiveBuyers)
        - (States.Economy.EntryCost * Entering);

    /// <summary>The invariant distribution, scaled so that buyers add up to one.</summary>
    public static Population Stationary(SearchEquilibrium conduct)
    {
        // docs/customer-capital.md (7), with no change in any measure, for one seller who tries to enter.
        var states = conduct.States;
        var arrivals = new double[states.Count];
        for (var z = 0; z < states.Width; z++)
        {
            arrivals[states.Width + z] = states.Entrants[z] * conduct.Growth[z];
        }

        var sellers = new SizeChain(states, conduct.Growth, states.Economy.ExitRate).Stock(arrivals);
        states.Entrants.CopyTo(sellers, 0);

        var buyers = Buyers(conduct, sellers);
        return new Population(conduct, [.. sellers.Select(measure => measure / buyers)]);
    }

    /// <summary>That of an economy's equilibrium in its usual aggregate state; null if it has none.</summary>
    public static Population? StationaryIn(Economy economy) =>
        PolicyIteration.Solve(economy) is { } solved ? Stationary(solved.In(economy.Risk.Usual)) : null;

    /// <summary>These incumbents, and as many would-be entrants as the remaining buyers keep busy.</summary>
    public static Population Around(SearchEquilibrium conduct, double[] incumbents) =>
        new(conduct, WithEntrants(conduct, incumbents));

    /// <summary>A copy of the table, with the row 0 that makes buyers add up to one.</summary>
    public static double[] WithEntrants(SearchEquilibrium conduct, double[] incumbents)
    {
        var states = conduct.States;
        var sellers = incumbents.ToArray();
        var entrants = sellers.AsSpan(0, states.Width);
        entrants.Clear();

        var buyersLeft = 1 - Buyers(conduct, sellers);
        var buyersPerEntrant = states.OverEntrants(0, i => conduct.Tightness[i]);
        TensorPrimitives.Multiply(states.Entrants, buyersLeft / buyersPerEntrant, entrants);
        return sellers;
    }

    /// <summary>The change per year in each measure of incumbents.</summary>
    public static double[] Flows(SearchEquilibrium conduct, double[] sellers)
    {
        // docs/customer-capital.md (7).
        var states = conduct.States;
        var economy = conduct.Economy;
        var width = states.Width;
        var flows = new double[sellers.Length];
        for (var n = 1; n <= economy.Sizes; n++)
        {
            var row = n * width;
            for (var i = row; i < row + width; i++)
            {
                var fromSmaller = conduct.Growth[i - width] * sellers[i - width];
                var fromLarger = n < economy.Sizes ? (n + 1) * economy.SeparationRate * sellers[i + width] : 0;
                var leavingRate = economy.ExitRate + (n * economy.SeparationRate) + conduct.Growth[i];
                flows[i] = fromSmaller + fromLarger - (leavingRate * sellers[i]);
            }

            foreach (var (from, to, rate) in states.Jumps)
            {
                flows[row + from] -= rate * sellers[row + from];
                flows[row + to] += rate * sellers[row + from];
            }
        }

        return flows;
    }

    public double Size(int place) => States.SizeOf(place);

    /// <summary>x − U: what a seller's customers are promised above their value without one, on average.</summary>
    public double CustomerGain(int place) => CustomerGains?[place] ?? Conduct.CustomerGain(place);

    /// <summary>The price over the marginal cost ∂C/∂n, or over the average cost.</summary>
    public double Markup(int place, bool overAverageCost)
    {
        // Both sides are multiplied by n, and n ∂C/∂n is ψ times the variable cost.
        var sales = Prices[place] * Size(place);
        if (overAverageCost)
        {
            return sales / States.Costs[place];
        }

        var variableCost = States.Costs[place] - States.Economy.FixedCost;
        return sales / (States.Economy.CostCurvature * variableCost);
    }

    /// <summary>The mean over incumbents.</summary>
    public double Mean(Func<int, double> of) => Total(of) / Incumbents;

    /// <summary>The sum over incumbents. Empty places are passed over, since a figure may not exist there.</summary>
    public double Total(Func<int, double> of)
    {
        var sum = 0.0;
        for (var i = States.Width; i < Sellers.Length; i++)
        {
            sum += Sellers[i] == 0 ? 0 : Sellers[i] * of(i);
        }

        return sum;
    }

    // docs/customer-capital.md (8): a seller ties up its n customers, and the θ buyers who search in its market.
    private static double Buyers(SearchEquilibrium conduct, double[] sellers)
    {
        var buyers = 0.0;
        for (var i = 0; i < sellers.Length; i++)
        {
            buyers += sellers[i] * (conduct.States.SizeOf(i) + conduct.Tightness[i]);
        }

        return buyers;
    }

    private double LeavingRate(int place) => States.Economy.SeparationRate + (SwitchingRates?[place] ?? 0);
}
