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

    /// <summary>The same over projects that differ in their covariates.</summary>
    public static PurchasingOutcomes Of(IEnumerable<ProjectGroup> groups, int panels)
    {
        var each = groups.Select(group => (Group: group, Outcomes: Of(group.Market, panels))).ToArray();
        double Mean(Func<PurchasingOutcomes, double> of) => each.Sum(one => one.Group.Share * of(one.Outcomes));
        double Amount(Func<PurchasingOutcomes, double> of) =>
            each.Sum(one => one.Group.Share * one.Group.MeanScale * of(one.Outcomes));

        return new PurchasingOutcomes(
            Solicited: Mean(own => own.Solicited),
            Bids: Mean(own => own.Bids),
            FixedPrice: Mean(own => own.FixedPrice),
            Transfer: Amount(own => own.Transfer),
            Rent: Amount(own => own.Rent),
            SearchCosts: Amount(own => own.SearchCosts),
            SolicitationCosts: Amount(own => own.SolicitationCosts)
        );
    }

    /// <summary>Over all projects and buyers, with this many panels in <see cref="ShareQuadrature"/>.</summary>
    public static PurchasingOutcomes Of(Purchasing market, int panels)
    {
        var population = ShareQuadrature.Population(market, panels);
        double Mean(Func<Purchase, double> of) => population.Sum(node => node.Weight * of(node.Purchase));

        // docs/procurement.md (6): the buyer pays more than c₁ only if no low-cost seller joins the first bidder.
        var excessPaid = Mean(purchase => Unchallenged(purchase) * purchase.Menu.Stake);
        var furtherCost = Mean(purchase => purchase.Menu.Project.LowCost - market.Project.LowCost);
        var furtherBids = Mean(purchase => purchase.Solicits * purchase.Intensity);
        return new PurchasingOutcomes(
            Solicited: Mean(purchase => purchase.Solicits),
            Bids: 1 + furtherBids,
            FixedPrice: Mean(purchase => 1 - ((1 - purchase.Menu.Share) * Unchallenged(purchase))),
            Transfer: market.Project.LowExpectedCost + furtherCost + excessPaid,
            Rent: Mean(purchase => Unchallenged(purchase) * purchase.Menu.Share * purchase.Menu.Rent),
            SearchCosts: Mean(purchase => purchase.Solicits * purchase.Intensity * purchase.SearchCost),
            SolicitationCosts: Mean(purchase => purchase.SolicitationCosts)
        );
    }

    // The chance that no low-cost seller joins the first bidder. After a solicitation their number is Poisson(λπ).
    private static double Unchallenged(Purchase purchase) =>
        1 - purchase.Solicits + (purchase.Solicits * Math.Exp(-purchase.Intensity * purchase.Menu.Share));
}
