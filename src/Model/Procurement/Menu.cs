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
/// The two contracts for one share π of low-cost sellers. The fixed-price one passes cost changes through, is meant for
/// low-cost sellers and has priority. The other adds a margin that depends on the outcome.
/// </summary>
/// <param name="Margins">r(s): the other contract's adjustment less the cost change.</param>
/// <param name="OtherBasePrice">p.</param>
/// <param name="Rent">What a lone low-cost seller earns.</param>
internal sealed record Menu(Project Project, double Share, double[] Margins, double OtherBasePrice, double Rent)
{
    /// <summary>T(1) − c₁: the most that competition can save.</summary>
    public double Stake { get; } =
        (Share * Rent)
        + (
            (1 - Share)
            * (
                OtherBasePrice
                + Project
                    .Outcomes.Select((outcome, s) => outcome.HighCostChance * (outcome.CostChange + Margins[s]))
                    .Sum()
                - Project.LowExpectedCost
            )
        );

    /// <summary>pₙ.</summary>
    public double FixedBasePrice(int bids) =>
        Project.LowCost + (Rent * Share * Math.Pow(1 - Share, bids - 1) / (1 - Math.Pow(1 - Share, bids)));

    /// <summary>T(n), the expected payment to the winner.</summary>
    public double Transfer(int bids) => Project.LowExpectedCost + (Math.Pow(1 - Share, bids - 1) * Stake);
}
