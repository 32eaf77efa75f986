using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Negotiated;

/// <summary>Who sells each product, in fact or in a scenario.</summary>
/// <param name="Owners">For each product, an index into <paramref name="Sizes"/>.</param>
/// <param name="Sizes">Each owner's bargaining size. An owner may have no products left.</param>
/// <param name="CostFactors">What each product's unit cost, before its shock, is multiplied by.</param>
internal sealed record Ownership(int[] Owners, double[] Sizes, double[] CostFactors)
{
    public int OwnerCount => Sizes.Length;

    /// <summary>The industry's actual sellers.</summary>
    public static Ownership Of(Industry industry) =>
        new(
            Owners: [.. industry.Products.Select(product => product.Seller)],
            Sizes: [.. industry.Sellers.Select(seller => seller.Size)],
            CostFactors: [.. industry.Products.Select(_ => 1.0)]
        );

    /// <summary>Joins owners into a new one.</summary>
    /// <param name="parties">The owners that merge.</param>
    /// <param name="efficiency">The share of unit cost that they save.</param>
    /// <param name="size">The new owner's bargaining size. By default it is the largest party's.</param>
    public Ownership Merge(IReadOnlyCollection<int> parties, double efficiency = 0, double? size = null)
    {
        var newOwner = OwnerCount;
        var newSize = size ?? parties.Max(party => Sizes[party]);
        int[] owners = [.. Owners];
        double[] costFactors = [.. CostFactors];
        for (var j = 0; j < owners.Length; j++)
        {
            if (parties.Contains(Owners[j]))
            {
                owners[j] = newOwner;
                costFactors[j] *= 1 - efficiency;
            }
        }

        return new Ownership(owners, [.. Sizes, newSize], costFactors);
    }

    /// <summary>The same owners, of whom one saves this share of unit cost, in place of any saving so far.</summary>
    public Ownership WithSaving(int owner, double saving) =>
        this with
        {
            CostFactors = [.. CostFactors.Select((factor, j) => Owners[j] == owner ? 1 - saving : factor)],
        };

    /// <summary>Gives products to a new owner.</summary>
    /// <param name="products">Those that change hands.</param>
    /// <param name="size">The new owner's bargaining size. By default it is the largest former owner's.</param>
    public Ownership SpinOff(IReadOnlyCollection<int> products, double? size = null)
    {
        var newOwner = OwnerCount;
        var newSize = size ?? products.Max(j => Sizes[Owners[j]]);
        int[] owners = [.. Owners.Select((owner, j) => products.Contains(j) ? newOwner : owner)];
        return new Ownership(owners, [.. Sizes, newSize], CostFactors);
    }

    /// <summary>The products of each owner that has any, in the order of their first products.</summary>
    public int[][] Portfolios()
    {
        var byOwner = Enumerable.Range(0, Owners.Length).GroupBy(j => Owners[j]);
        return [.. byOwner.Select(products => products.ToArray())];
    }

    /// <summary>A product's unit cost in one project, with its shock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Cost(DrawnProject project, int product) =>
        (CostFactors[product] * project.Costs[product]) + project.CostShock;
}
