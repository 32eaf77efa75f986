namespace Counteroffer.Model.Procurement;

/// <summary>One way in which a project can turn out. Contracts may depend on it.</summary>
/// <param name="CostChange">c(s): what it adds to the seller's cost.</param>
/// <param name="HighCostChance">f₀(s), its chance with a high-cost seller, which is positive.</param>
/// <param name="LowCostChance">f₁(s), its chance with a low-cost seller, which is positive.</param>
internal sealed record ProjectOutcome(string Name, double CostChange, double HighCostChance, double LowCostChance)
{
    /// <summary>l = f₁/f₀.</summary>
    public double LikelihoodRatio => LowCostChance / HighCostChance;
}

/// <summary>What a project costs the two types of seller, and how they value an uncertain payment.</summary>
/// <param name="LowCost">γ₁, a low-cost seller's initial cost.</param>
/// <param name="CostGap">γ₀ − γ₁, which is positive.</param>
/// <param name="Liquidity">The a in ψ(r) = (1 − exp(−ar))/a, which is positive.</param>
/// <param name="LowestMargin">M, the lower bound on an adjustment less the cost change: from −∞ to 0.</param>
internal sealed record Project(
    double LowCost,
    double CostGap,
    double Liquidity,
    IReadOnlyList<ProjectOutcome> Outcomes,
    double LowestMargin = double.NegativeInfinity
)
{
    /// <summary>c₁, a low-cost seller's expected cost, with its cost change.</summary>
    public double LowExpectedCost => LowCost + Outcomes.Sum(outcome => outcome.LowCostChance * outcome.CostChange);

    /// <summary>c₀, the same for a high-cost seller.</summary>
    public double HighExpectedCost =>
        LowCost + CostGap + Outcomes.Sum(outcome => outcome.HighCostChance * outcome.CostChange);

    /// <summary>ψ: what a seller makes of being paid this much more than its cost change.</summary>
    public double Worth(double margin) => -MathNet.Numerics.SpecialFunctions.Expm1(-Liquidity * margin) / Liquidity;
}
