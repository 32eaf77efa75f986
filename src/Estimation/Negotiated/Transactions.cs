using Counteroffer.Model.Negotiated;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// Purchases of inside goods, one for each of the industry's projects, and how many projects bought none.
/// </summary>
/// <param name="Chosen">Each project's product. An estimate needs every product to be chosen.</param>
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

    /// <summary>Each purchase's sampling weight; null if all count alike.</summary>
    public double[]? Weights { get; init; }

    /// <summary>The sum of the weights of all projects, whatever they bought.</summary>
    public double ProjectMass =>
        (Weights?.Sum() ?? Chosen.Length) + OutsideCounts.Zip(MeanWeights(), (count, weight) => count * weight).Sum();

    public bool ObservesTransport => !TransportCosts.All(double.IsNaN);

    public double WeightOf(int purchase) => Weights?[purchase] ?? 1;

    /// <summary>
    /// The mean weight of each market's purchases, which is that of its projects that used the outside good.
    /// </summary>
    /// <param name="counts">How often each purchase counts; by default once.</param>
    public double[] MeanWeights(int[]? counts = null)
    {
        var sums = new double[OutsideCounts.Length];
        var purchases = new int[OutsideCounts.Length];
        foreach (var (i, project) in Industry.Projects.Index())
        {
            var count = counts?[i] ?? 1;
            sums[project.Market] += count * WeightOf(i);
            purchases[project.Market] += count;
        }

        return [.. sums.Zip(purchases, (sum, count) => count == 0 ? 1 : sum / count)];
    }

    /// <summary>
    /// The same purchases, with each buyer's choice set cut to the sellers that it buys from in them.
    /// </summary>
    public Transactions AmongTradedSellers()
    {
        var traded = Industry.Projects.Index().ToLookup(one => one.Item.Buyer, one => SellerOf(one.Index));
        var sellers = Enumerable.Range(0, Industry.Sellers.Count);
        var excluded = traded.ToDictionary(own => own.Key, own => sellers.Except(own).ToArray());
        var projects = Industry.Projects.Select(project => project with { ExcludedSellers = excluded[project.Buyer] });
        return this with { Industry = Industry with { Projects = [.. projects] } };
    }

    /// <summary>The index of the seller that a purchase is from.</summary>
    public int SellerOf(int purchase) => Industry.Products[Chosen[purchase]].Seller;

    /// <summary>The distance from a purchase's project to the product that it chose.</summary>
    public double Distance(int purchase) => Industry.Distance(purchase, Chosen[purchase]);

    /// <summary>A term's value for the product that a purchase chose.</summary>
    public double Value(Term term, int purchase) =>
        Industry.Value(term, purchase, Chosen[purchase], Distance(purchase));

    public double[] Values(IReadOnlyList<Term> terms, int purchase) => [.. terms.Select(term => Value(term, purchase))];
}
