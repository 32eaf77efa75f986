using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// What sellers do, given the surplus and what searching buyers must be left.
/// It does not depend on how many sellers there are.
/// </summary>
internal sealed class SearchEquilibrium
{
    public SearchEquilibrium(SellerStates states, double[] surplus, double[] searchGains, int iterations = 0)
    {
        States = states;
        Surplus = surplus;
        SearchGains = searchGains;
        Iterations = iterations;
        Tightness = new double[states.Count];
        Growth = new double[states.Count];

        // Sellers of the largest size, in the last row, do not search.
        for (var place = 0; place < states.Count - states.Width; place++)
        {
            var marginalSurplus = surplus[place + states.Width] - surplus[place];
            var tightness = Economy.Tightness(marginalSurplus, searchGains[states.StateOf(place)]);
            Tightness[place] = tightness;
            Growth[place] = tightness > 0 ? Economy.MeetingRate(tightness) : 0;
        }
    }

    /// <summary>Conduct that does not follow from Γ alone, since sellers recruit one another's customers too.</summary>
    public SearchEquilibrium(SellerStates states, double[] surplus, double gain, double[] tightness, double[] growth)
    {
        States = states;
        Surplus = surplus;
        SearchGains = [gain];
        Tightness = tightness;
        Growth = growth;
    }

    public SellerStates States { get; }

    public Economy Economy => States.Economy;

    /// <summary>The table of J = W − nU: the joint surplus, less what the customers would have alone.</summary>
    public double[] Surplus { get; }

    /// <summary>Γ, by aggregate state: a searching buyer's expected gain per year.</summary>
    public double[] SearchGains { get; }

    public int Iterations { get; }

    /// <summary>The table of θₙ₊₁, in the market where a seller of size n seeks its next customer.</summary>
    public double[] Tightness { get; }

    /// <summary>The table of η(θₙ₊₁), the rate at which it finds one.</summary>
    public double[] Growth { get; }

    /// <summary>U, by aggregate state: the value of a buyer without a seller.</summary>
    public double[] InactiveValues()
    {
        // docs/customer-capital.md (1): (r − Λ)U = Γ − c.
        var rates = States.Aggregate.Rates;
        var discounting = Matrix<double>.Build.Dense(rates.Length, rates.Length, (from, to) =>
            from == to ? Economy.DiscountRate + rates[from].Sum() : -rates[from][to]
        );
        var flows = Vector<double>.Build.DenseOfArray(SearchGains) - Economy.SearchCost;
        return [.. discounting.Solve(flows)];
    }

    /// <summary>The table of the joint surplus W, given U.</summary>
    public double[] JointSurplus(double[] inactive) =>
        States.Table(place => Surplus[place] + (States.SizeOf(place) * inactive[States.StateOf(place)]));

    /// <summary>x − U: what a customer is promised above his value without a seller.</summary>
    public double CustomerGain(int place)
    {
        // docs/customer-capital.md (4): he has the share γ of what the last customer added.
        return Economy.MatchingElasticity * (Surplus[place] - Surplus[place - States.Width]);
    }

    /// <summary>The table of the promised utility x, given U.</summary>
    public double[] Promises(double[] inactive) =>
        States.Table(place => place < States.Width ? 0 : inactive[States.StateOf(place)] + CustomerGain(place));

    /// <summary>The table of the prices that keep those promises. They hold along a transition too.</summary>
    public double[] Prices() => States.Table(Price);

    /// <summary>The same conduct in an economy that stays in one aggregate state.</summary>
    public SearchEquilibrium In(int state)
    {
        if (States.Aggregate.Count == 1)
        {
            return this;
        }

        var factor = Math.Exp(States.Aggregate.Logs[state]);
        var held = new SellerStates(Economy.After(Economy.Risk.On, factor));
        var surplus = held.Table(place =>
        {
            var (size, productivity) = Math.DivRem(place, held.Width);
            return Surplus[(size * States.Width) + (state * held.Width) + productivity];
        });
        return new SearchEquilibrium(held, surplus, [SearchGains[state]]);
    }

    // docs/customer-capital.md (6).
    private double Price(int place)
    {
        var size = States.SizeOf(place);
        if (size == 0)
        {
            return 0;
        }

        var gamma = Economy.MatchingElasticity;
        var state = States.StateOf(place);
        var smaller = place - States.Width;
        var customerFlow = States.Utilities[state] + Economy.SearchCost - SearchGains[state];
        var extraCost = States.Costs[place] - States.Costs[smaller];

        // A seller who loses its only customer leaves, and does not search again.
        var lastAdded = NextCustomerAdds(smaller);
        var searchWithoutHim = size == 1 ? 0 : (1 - gamma) * Growth[smaller] * lastAdded;
        var search = searchWithoutHim + (gamma * Growth[place] * NextCustomerAdds(place)) - (Growth[place] * lastAdded);
        return ((1 - gamma) * customerFlow) + (gamma * extraCost) + (gamma * search);
    }

    // This is mₙ₊₁ = Jₙ₊₁ − Jₙ, which is 0 at the largest size.
    private double NextCustomerAdds(int place)
    {
        var larger = place + States.Width;
        return larger < States.Count ? Surplus[larger] - Surplus[place] : 0;
    }
}
