namespace Counteroffer.Model.CustomerCapital;

/// <summary>The sellers of an economy in one aggregate state, at one instant.</summary>
/// <param name="Conduct">What they do.</param>
/// <param name="Sellers">The table of their measures. Row 0 has those who try to enter, by the productivity that they would have.</param>
internal sealed record Population(SearchEquilibrium Conduct, double[] Sellers)
{
    /// <summary>Above this share of customers at the largest size, the grid holds sellers back.</summary>
    public const double BindingShare = 1e-6;

    public double[] Prices { get; } = Conduct.Prices();

    public SellerStates States => Conduct.States;

    /// <summary>S, the measure of sellers with customers.</summary>
    public double Incumbents => Total(_ => 1);

    /// <summary>S₀. It is negative where incumbents alone seek more buyers than there are.</summary>
    public double Entering => Sellers.Take(States.Width).Sum();

    public double ActiveBuyers => Total(Size);

    public double InactiveBuyers => Sellers.Select((sellers, i) => sellers * Conduct.Tightness[i]).Sum();

    /// <summary>New sellers per year.</summary>
    public double Entries => Sellers.Take(States.Width).Select((sellers, i) => sellers * Conduct.Growth[i]).Sum();

    public double Exits => Total(i => States.Economy.ExitRate + (Size(i) == 1 ? States.Economy.SeparationRate : 0));

    public double ShareAtLargestSize => Total(i => Size(i) == States.Economy.Sizes ? Size(i) : 0) / ActiveBuyers;

    /// <summary>The share of customers who are promised less than they would have by leaving, and stay because the contract binds them.</summary>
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
        var (states, width) = (conduct.States, conduct.States.Width);
        var sellers = new SizeChain(states, conduct.Growth, states.Economy.ExitRate).Stock(
            states.Table(i => i / width == 1 ? states.Entrants[i - width] * conduct.Growth[i - width] : 0)
        );
        states.Entrants.CopyTo(sellers, 0);
        var buyers = Buyers(conduct, sellers);
        return new Population(conduct, [.. sellers.Select(measure => measure / buyers)]);
    }

    /// <summary>These incumbents, and as many would-be entrants as the remaining buyers keep busy.</summary>
    public static Population Around(SearchEquilibrium conduct, double[] incumbents) =>
        new(conduct, WithEntrants(conduct, incumbents));

    public static double[] WithEntrants(SearchEquilibrium conduct, double[] incumbents)
    {
        var (states, sellers) = (conduct.States, incumbents.ToArray());
        Array.Clear(sellers, 0, states.Width);
        var entering = (1 - Buyers(conduct, sellers)) / states.OverEntrants(0, i => conduct.Tightness[i]);
        System.Numerics.Tensors.TensorPrimitives.Multiply(states.Entrants, entering, sellers);
        return sellers;
    }

    /// <summary>The change per year in each measure of incumbents.</summary>
    public static double[] Flows(SearchEquilibrium conduct, double[] sellers)
    {
        var (states, economy, width, flows) = (
            conduct.States,
            conduct.Economy,
            conduct.States.Width,
            new double[sellers.Length]
        );
        for (var (n, row) = (1, width); row < sellers.Length; n++, row += width)
        {
            for (var i = row; i < row + width; i++)
            {
                flows[i] =
                    (conduct.Growth[i - width] * sellers[i - width])
                    + (n < economy.Sizes ? (n + 1) * economy.SeparationRate * sellers[i + width] : 0)
                    - ((economy.ExitRate + (n * economy.SeparationRate) + conduct.Growth[i]) * sellers[i]);
            }

            foreach (var (from, to, rate) in states.Jumps)
            {
                flows[row + from] -= rate * sellers[row + from];
                flows[row + to] += rate * sellers[row + from];
            }
        }

        return flows;
    }

    public double Size(int place) => place / States.Width;

    /// <summary>The price over the marginal cost ∂C/∂n, or over the average cost.</summary>
    public double Markup(int place, bool overAverageCost) =>
        Prices[place]
        * Size(place)
        / (
            overAverageCost
                ? States.Costs[place]
                : States.Economy.CostCurvature * (States.Costs[place] - States.Economy.FixedCost)
        );

    /// <summary>The mean over incumbents.</summary>
    public double Mean(Func<int, double> of) => Total(of) / Incumbents;

    private static double Buyers(SearchEquilibrium conduct, double[] sellers)
    {
        var buyers = 0.0;
        for (var i = 0; i < sellers.Length; i++)
        {
            buyers += sellers[i] * ((i / conduct.States.Width) + conduct.Tightness[i]);
        }

        return buyers;
    }

    private double Total(Func<int, double> of)
    {
        var sum = 0.0;
        for (var i = States.Width; i < Sellers.Length; i++)
        {
            sum += Sellers[i] == 0 ? 0 : Sellers[i] * of(i);
        }

        return sum;
    }
}
