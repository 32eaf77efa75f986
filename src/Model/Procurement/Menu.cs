namespace Counteroffer.Model.Procurement;

/// <summary>What the buyer may offer.</summary>
internal enum Contracting
{
    /// <summary>The optimal menu of a fixed-price contract and one that screens.</summary>
    Menu,

    /// <summary>Fixed prices only, which cost what a first-price auction does.</summary>
    FixedPrice,

    /// <summary>An ultimatum to a seller whose type she sees.</summary>
    FullInformation,
}

/// <summary>
/// The two contracts for one share π of low-cost sellers. The fixed-price one passes cost changes through, is meant
/// for low-cost sellers and has priority. The other adds a margin that depends on the outcome.
/// </summary>
/// <param name="Margins">r(s): the other contract's adjustment less the cost change, in each outcome s.</param>
/// <param name="OtherBasePrice">p, the other contract's base price.</param>
/// <param name="Rent">What a lone low-cost seller earns.</param>
internal sealed record Menu(Project Project, double Share, double[] Margins, double OtherBasePrice, double Rent)
{
    /// <summary>T(1) − c₁: the most that competition can save.</summary>
    public double Stake { get; } = (Share * Rent) + ((1 - Share) * OtherExcess(Project, Margins, OtherBasePrice));

    /// <summary>pₙ, the fixed-price contract's base price with this many bids.</summary>
    public double FixedBasePrice(int bids)
    {
        // docs/procurement.md (5).
        var rivalsAreHighCost = Math.Pow(1 - Share, bids - 1);
        var someoneIsLowCost = 1 - Math.Pow(1 - Share, bids);
        return Project.LowCost + (Rent * Share * rivalsAreHighCost / someoneIsLowCost);
    }

    /// <summary>T(n), the expected payment to the winner: docs/procurement.md (6).</summary>
    public double Transfer(int bids) => Project.LowExpectedCost + (Math.Pow(1 - Share, bids - 1) * Stake);

    // What the other contract is expected to pay above c₁.
    private static double OtherExcess(Project project, double[] margins, double basePrice)
    {
        var adjustment = 0.0;
        for (var s = 0; s < margins.Length; s++)
        {
            var outcome = project.Outcomes[s];
            adjustment += outcome.HighCostChance * (outcome.CostChange + margins[s]);
        }

        return basePrice + adjustment - project.LowExpectedCost;
    }
}
