namespace Counteroffer.Model.Procurement;

/// <summary>How costs vary with the share π of low-cost sellers: docs/procurement.md (9).</summary>
/// <param name="Share">The share at which they have a market's stated values.</param>
/// <param name="LowCost">The slope of γ₁.</param>
/// <param name="CostGap">The slope of ln(γ₀ − γ₁).</param>
/// <param name="SearchCost">The slope of ln κ.</param>
internal sealed record CostSlopes(double Share, double LowCost, double CostGap, double SearchCost)
{
    /// <summary>A part of the cost gap that is the same at every share. Only a scenario adds one.</summary>
    public double SteadyGap { get; init; }

    public Project ProjectAt(Project stated, double share) =>
        stated with
        {
            LowCost = stated.LowCost + (LowCost * (share - Share)),
            CostGap = SteadyGap + ((stated.CostGap - SteadyGap) * Math.Exp(CostGap * (share - Share))),
        };

    public double SearchCostAt(double stated, double share) => stated * Math.Exp(SearchCost * (share - Share));
}
