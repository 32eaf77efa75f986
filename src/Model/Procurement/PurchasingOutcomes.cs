namespace Counteroffer.Model.Procurement;

/// <summary>Expectations for one contract.</summary>
/// <param name="FixedPrice">The chance that a low-cost seller wins, and so has the fixed-price contract.</param>
/// <param name="Rent">The winner's gain.</param>
internal sealed record PurchasingOutcomes(
    double Solicited,
    double Bids,
    double FixedPrice,
    double Transfer,
    double Rent,
    double SearchCosts,
    double SolicitationCosts
)
{
    public double TotalCost => Transfer + SearchCosts + SolicitationCosts;

    /// <summary>Over all projects and buyers, with this many panels in <see cref="ShareQuadrature"/>.</summary>
    public static PurchasingOutcomes Of(Purchasing market, int panels)
    {
        var population = ShareQuadrature.Population(market, panels);
        double Mean(Func<Purchase, double> of) => population.Sum(node => node.Weight * of(node.Purchase));

        // docs/procurement.md (6): the buyer pays more than c₁ only if no low-cost seller joins the first bidder.
        var excessPaid = Mean(purchase => Unchallenged(purchase) * purchase.Menu.Stake);
        var furtherBids = Mean(purchase => purchase.Solicits * purchase.Intensity);
        return new PurchasingOutcomes(
            Solicited: Mean(purchase => purchase.Solicits),
            Bids: 1 + furtherBids,
            FixedPrice: Mean(purchase => 1 - ((1 - purchase.Menu.Share) * Unchallenged(purchase))),
            Transfer: market.Project.LowExpectedCost + excessPaid,
            Rent: Mean(purchase => Unchallenged(purchase) * purchase.Menu.Share * purchase.Menu.Rent),
            SearchCosts: market.SearchCost * furtherBids,
            SolicitationCosts: Mean(purchase => purchase.SolicitationCosts)
        );
    }

    // The chance that no low-cost seller joins the first bidder. After a solicitation their number is Poisson(λπ).
    private static double Unchallenged(Purchase purchase) =>
        1 - purchase.Solicits + (purchase.Solicits * Math.Exp(-purchase.Intensity * purchase.Menu.Share));
}
