using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>What sellers do, given the surplus and what searching buyers must be left. It does not depend on how many sellers there are.</summary>
internal sealed class SearchEquilibrium
{
    public SearchEquilibrium(SellerStates states, double[] surplus, double[] searchGains, int iterations = 0)
    {
        (States, Surplus, SearchGains, Iterations) = (states, surplus, searchGains, iterations);
        (Tightness, Growth) = (new double[states.Count], new double[states.Count]);
        for (var i = 0; i < states.Count - states.Width; i++)
        {
            Tightness[i] = Economy.Tightness(surplus[i + states.Width] - surplus[i], searchGains[states.StateOf(i)]);
            Growth[i] = Tightness[i] > 0 ? Economy.MeetingRate(Tightness[i]) : 0;
        }
    }

    public SellerStates States { get; }

    public Economy Economy => States.Economy;

    /// <summary>The table of Wₙ − nU: the joint surplus, less what its customers would have without a seller.</summary>
    public double[] Surplus { get; }

    /// <summary>Γ, by aggregate state: a searching buyer's expected gain per year.</summary>
    public double[] SearchGains { get; }

    public int Iterations { get; }

    /// <summary>The table of θₙ₊₁, in the market where a seller of size n seeks its next customer.</summary>
    public double[] Tightness { get; }

    /// <summary>The table of η(θₙ₊₁).</summary>
    public double[] Growth { get; }

    /// <summary>U, by aggregate state, from Γ = c + rU − ΛU.</summary>
    public double[] InactiveValues()
    {
        var rates = States.Aggregate.Rates;
        var matrix = Matrix<double>.Build.Dense(rates.Length, rates.Length, (from, to) =>
            from == to ? Economy.DiscountRate + rates[from].Sum() : -rates[from][to]
        );
        return [.. matrix.Solve(Vector<double>.Build.DenseOfArray(SearchGains) - Economy.SearchCost)];
    }

    /// <summary>The table of W, given U.</summary>
    public double[] JointSurplus(double[] inactive) =>
        States.Table(i => Surplus[i] + (i / States.Width * inactive[States.StateOf(i)]));

    /// <summary>x − U: a customer has the share γ of what the last one added.</summary>
    public double CustomerGain(int place) =>
        Economy.MatchingElasticity * (Surplus[place] - Surplus[place - States.Width]);

    /// <summary>The table of x, given U.</summary>
    public double[] Promises(double[] inactive) =>
        States.Table(i => i < States.Width ? 0 : inactive[States.StateOf(i)] + CustomerGain(i));

    /// <summary>
    /// The table of prices. Promise keeping reduces to (1 − γ)(v + c − Γ) + γ(Cₙ − Cₙ₋₁) + γ(G(mₙ) − G(mₙ₊₁) − ηₙ₊₁(mₙ − mₙ₊₁)),
    /// with m the marginal surplus and G = (1 − γ)ηm. With one customer G(mₙ) is left out, since a seller who loses him does not search again.
    /// That holds along a transition too.
    /// </summary>
    public double[] Prices()
    {
        var (gamma, width) = (Economy.MatchingElasticity, States.Width);
        double Marginal(int i) => i + width < States.Count ? Surplus[i + width] - Surplus[i] : 0;
        return States.Table(i =>
            i < width
                ? 0
                : (
                    (1 - gamma)
                    * (States.Utilities[States.StateOf(i)] + Economy.SearchCost - SearchGains[States.StateOf(i)])
                )
                    + (gamma * (States.Costs[i] - States.Costs[i - width]))
                    + (
                        gamma
                        * (
                            (i < 2 * width ? 0 : (1 - gamma) * Growth[i - width] * Marginal(i - width))
                            + (gamma * Growth[i] * Marginal(i))
                            - (Growth[i] * Marginal(i - width))
                        )
                    )
        );
    }

    /// <summary>The same conduct in an economy that stays in one aggregate state.</summary>
    public SearchEquilibrium In(int state)
    {
        if (States.Aggregate.Count == 1)
        {
            return this;
        }

        var held = new SellerStates(Economy.After(Economy.Risk.On, Math.Exp(States.Aggregate.Logs[state])));
        return new SearchEquilibrium(
            held,
            held.Table(i => Surplus[(i / held.Width * States.Width) + (state * held.Width) + (i % held.Width)]),
            [SearchGains[state]]
        );
    }
}
