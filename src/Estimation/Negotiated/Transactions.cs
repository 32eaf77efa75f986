using Counteroffer.Model.Negotiated;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// Purchases of inside goods, one for each of the industry's projects, and how many projects bought none.
/// </summary>
/// <param name="Chosen">Each project's product. Every product is chosen at least once.</param>
/// <param name="Prices">Its unit price, without transport.</param>
/// <param name="TransportCosts">Its observed unit transport cost, or NaN.</param>
/// <param name="OutsideCounts">
/// For each market, the projects that used the outside good. Every market has a purchase.
/// </param>
internal sealed record Transactions(
    Industry Industry,
    int[] Chosen,
    double[] Prices,
    double[] TransportCosts,
    int[] OutsideCounts
)
{
    /// <summary>Each purchase's cluster; null if projects are independent.</summary>
    public int[]? Clusters { get; init; }

    /// <summary>The distance from a purchase's project to the product that it chose.</summary>
    public double Distance(int purchase) => Industry.Distance(purchase, Chosen[purchase]);

    /// <summary>A term's value for the product that a purchase chose.</summary>
    public double Value(Term term, int purchase) =>
        Industry.Value(term, purchase, Chosen[purchase], Distance(purchase));

    public double[] Values(IReadOnlyList<Term> terms, int purchase) => [.. terms.Select(term => Value(term, purchase))];
}
