namespace Counteroffer.Model.CustomerCapital;

/// <summary>What an aggregate shock multiplies.</summary>
internal enum Shocked
{
    /// <summary>v.</summary>
    Demand,

    /// <summary>w.</summary>
    Cost,
}

/// <summary>The aggregate state φ.</summary>
internal sealed record AggregateRisk(Shocked On, MarkovChain Chain)
{
    public static AggregateRisk None { get; } = new(Shocked.Demand, MarkovChain.Constant);

    /// <summary>The state nearest to no shock, which is the one reported.</summary>
    public int Usual => Chain.Logs.Index().MinBy(state => Math.Abs(state.Item)).Index;
}

/// <summary>Sellers who gather customers by directed search and keep them by long-term contracts. Rates are per year.</summary>
internal sealed record Economy
{
    /// <summary>κ, the flow cost of trying to enter.</summary>
    public double EntryCost { get; init; } = 0.2;

    /// <summary>δc, the rate at which a customer leaves.</summary>
    public double SeparationRate { get; init; } = 0.1;

    /// <summary>ψ.</summary>
    public double CostCurvature { get; init; } = 1.1;

    /// <summary>w.</summary>
    public double CostScale { get; init; } = 0.25;

    /// <summary>c, a buyer's flow cost of being without a seller.</summary>
    public double SearchCost { get; init; } = 0.5;

    /// <summary>ρz.</summary>
    public double ProductivityReversion { get; init; } = 0.5;

    /// <summary>σz.</summary>
    public double ProductivityVolatility { get; init; } = 0.12;

    /// <summary>r.</summary>
    public double DiscountRate { get; init; } = 0.05;

    /// <summary>δf, the rate at which a seller closes whatever its size.</summary>
    public double ExitRate { get; init; } = 0.03;

    /// <summary>γ: a seller meets buyers at the rate θ^γ.</summary>
    public double MatchingElasticity { get; init; } = 0.5;

    /// <summary>v, a customer's flow utility.</summary>
    public double Utility { get; init; } = 1;

    public double FixedCost { get; init; }

    /// <summary>Whether the variable cost is w(n/z)^ψ, and not wn^ψ/z.</summary>
    public bool ProductivityScalesOutput { get; init; }

    /// <summary>Whether entrants all have the median productivity, and not a draw from its long-run distribution.</summary>
    public bool EntrantsAreMedian { get; init; }

    /// <summary>n̄, the most customers that a seller can have.</summary>
    public int Sizes { get; init; } = 100;

    /// <summary>An odd number.</summary>
    public int ProductivityPoints { get; init; } = 9;

    public double? TauchenStep { get; init; }

    public AggregateRisk Risk { get; init; } = AggregateRisk.None;

    public MarkovChain Productivity() =>
        MarkovChain.Of(ProductivityReversion, ProductivityVolatility, ProductivityPoints, TauchenStep);

    public double VariableCost(int size, double logProductivity) =>
        CostScale
        * Math.Pow(size, CostCurvature)
        * Math.Exp(-logProductivity * (ProductivityScalesOutput ? CostCurvature : 1));

    /// <summary>The economy with v or w multiplied for good, and no aggregate risk.</summary>
    public Economy After(Shocked on, double factor) =>
        on == Shocked.Demand
            ? this with
            {
                Utility = factor * Utility,
                Risk = AggregateRisk.None,
            }
            : this with
            {
                CostScale = factor * CostScale,
                Risk = AggregateRisk.None,
            };

    /// <summary>The θ that maximises θ^γ m − Γθ, where one more customer adds m to the surplus and a searching buyer must be left a flow Γ.</summary>
    public double Tightness(double marginalSurplus, double searchGain) =>
        marginalSurplus > 0
            ? Math.Pow(MatchingElasticity * marginalSurplus / searchGain, 1 / (1 - MatchingElasticity))
            : 0;

    /// <summary>η(θ).</summary>
    public double MeetingRate(double tightness) => Math.Pow(tightness, MatchingElasticity);
}
