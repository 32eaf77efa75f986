namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// Sellers who gather customers by directed search and keep them by long-term contracts. Rates are per year.
/// </summary>
internal sealed record Economy
{
    /// <summary>κ, the flow cost of trying to enter.</summary>
    public double EntryCost { get; init; } = 0.2;

    /// <summary>δc, the rate at which a customer leaves.</summary>
    public double SeparationRate { get; init; } = 0.1;

    /// <summary>ψ, the elasticity of variable cost in the number of customers.</summary>
    public double CostCurvature { get; init; } = 1.1;

    /// <summary>w, the scale of variable cost.</summary>
    public double CostScale { get; init; } = 0.25;

    /// <summary>c, a buyer's flow cost of being without a seller.</summary>
    public double SearchCost { get; init; } = 0.5;

    /// <summary>ρ, the rate at which log productivity returns to 0.</summary>
    public double ProductivityReversion { get; init; } = 0.5;

    /// <summary>σ, the volatility of log productivity.</summary>
    public double ProductivityVolatility { get; init; } = 0.12;

    /// <summary>r, the rate at which buyers and sellers discount.</summary>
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

    /// <summary>Whether entrants have the median productivity, and not a draw from its long-run distribution.</summary>
    public bool EntrantsAreMedian { get; init; }

    /// <summary>n̄, the most customers that a seller can have.</summary>
    public int Sizes { get; init; } = 100;

    /// <summary>The number of productivities. It is odd, so that one of them is the median.</summary>
    public int ProductivityPoints { get; init; } = 9;

    /// <summary>The time step of Tauchen's chain, or null for Rouwenhorst's.</summary>
    public double? TauchenStep { get; init; }

    public AggregateRisk Risk { get; init; } = AggregateRisk.None;

    public MarkovChain Productivity() =>
        MarkovChain.Of(ProductivityReversion, ProductivityVolatility, ProductivityPoints, TauchenStep);

    public double VariableCost(int size, double logProductivity)
    {
        var productivityExponent = ProductivityScalesOutput ? CostCurvature : 1;
        return CostScale * Math.Pow(size, CostCurvature) * Math.Exp(-logProductivity * productivityExponent);
    }

    /// <summary>The economy with v or w multiplied for good, and no aggregate risk.</summary>
    public Economy After(Shocked on, double factor)
    {
        if (on == Shocked.Demand)
        {
            return this with { Utility = factor * Utility, Risk = AggregateRisk.None };
        }

        return this with
        {
            CostScale = factor * CostScale,
            Risk = AggregateRisk.None,
        };
    }

    /// <summary>The number of buyers for each seller, θ, that a seller chooses to attract.</summary>
    /// <param name="marginalSurplus">m, what one more customer adds to the surplus.</param>
    /// <param name="searchGain">Γ, the flow that a searching buyer must be left.</param>
    public double Tightness(double marginalSurplus, double searchGain)
    {
        // docs/customer-capital.md (3): this θ maximises θ^γ m − Γθ.
        return marginalSurplus > 0
            ? Math.Pow(MatchingElasticity * marginalSurplus / searchGain, 1 / (1 - MatchingElasticity))
            : 0;
    }

    /// <summary>η(θ), the rate at which a seller gains a customer.</summary>
    public double MeetingRate(double tightness) => Math.Pow(tightness, MatchingElasticity);
}
