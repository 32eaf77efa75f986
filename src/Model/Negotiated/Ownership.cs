namespace Counteroffer.Model.Negotiated;

/// <summary>Who sells each product, in fact or in a scenario.</summary>
/// <param name="Owners">For each product, an index into <paramref name="Sizes"/>.</param>
/// <param name="Sizes">Each owner's bargaining size. An owner may have no products left.</param>
/// <param name="CostFactors">What each product's unit cost, before its shock, is multiplied by.</param>
internal sealed record Ownership(int[] Owners, double[] Sizes, double[] CostFactors)
{
    public static Ownership Of(Industry industry) =>
        new(
            [.. industry.Products.Select(product => product.Seller)],
            [.. industry.Sellers.Select(seller => seller.Size)],
            [.. industry.Products.Select(_ => 1.0)]
        );

    /// <summary>Joins owners into one, which bargains with the largest of their sizes unless it is given one.</summary>
    public Ownership Merge(IReadOnlyCollection<int> parties, double efficiency = 0, double? size = null) =>
        new(
            [.. Owners.Select(owner => parties.Contains(owner) ? Sizes.Length : owner)],
            [.. Sizes, size ?? parties.Max(party => Sizes[party])],
            [.. CostFactors.Select((factor, j) => parties.Contains(Owners[j]) ? factor * (1 - efficiency) : factor)]
        );

    /// <summary>Gives products to a new owner, which bargains with the largest of their former owners' sizes unless it is given one.</summary>
    public Ownership SpinOff(IReadOnlyCollection<int> products, double? size = null) =>
        this with
        {
            Owners = [.. Owners.Select((owner, j) => products.Contains(j) ? Sizes.Length : owner)],
            Sizes = [.. Sizes, size ?? products.Max(j => Sizes[Owners[j]])],
        };

    public double Cost(DrawnProject project, int product) =>
        (CostFactors[product] * project.Costs[product]) + project.CostShock;
}
