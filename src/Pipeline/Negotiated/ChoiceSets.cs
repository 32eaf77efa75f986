using Counteroffer.Data;
using Counteroffer.Data.Negotiated;
using Counteroffer.Model.Negotiated;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The sellers that each buyer considers, by name. A buyer that is not listed considers all.</summary>
internal sealed class ChoiceSets(IReadOnlyDictionary<string, HashSet<string>> sellersOf)
{
    public static ChoiceSets All { get; } = new(new Dictionary<string, HashSet<string>>());

    private IReadOnlyDictionary<string, HashSet<string>> SellersOf => sellersOf;

    /// <summary>Each buyer considers the sellers that it buys from in these purchases.</summary>
    public static ChoiceSets Traded(PurchaseData data)
    {
        var byBuyer = Pairs(data).GroupBy(pair => pair.Buyer, pair => pair.Seller);
        return new ChoiceSets(byBuyer.ToDictionary(sellers => sellers.Key, sellers => sellers.ToHashSet()));
    }

    /// <summary>The two sides of each purchase.</summary>
    public static (string Buyer, string Seller)[] Pairs(PurchaseData data)
    {
        var owners = data.Products.Labels("seller");
        return [.. data.Purchases.Labels("buyer").Zip(data.ProductRows(), (buyer, j) => (buyer, owners[j]))];
    }

    public bool Allows(string buyer, string seller) =>
        !sellersOf.TryGetValue(buyer, out var sellers) || sellers.Contains(seller);

    /// <summary>The places of the sellers that a buyer does not consider.</summary>
    public int[] Excluded(string buyer, IReadOnlyList<Seller> sellers) =>
        [.. Enumerable.Range(0, sellers.Count).Where(f => !Allows(buyer, sellers[f].Name))];

    /// <summary>These sets, and the others' for the buyers that these do not list.</summary>
    public ChoiceSets Or(ChoiceSets others) => new(sellersOf.UnionBy(others.SellersOf, set => set.Key).ToDictionary());

    /// <summary>
    /// Shares compare only sellers that meet in a choice set, so a chain of buyers must lead from each to every other.
    /// </summary>
    public void RequireLinked(PurchaseData data)
    {
        string[] sellers = [.. data.Products.Labels("seller").Distinct()];
        var buyers = data.Purchases.Labels("buyer").Distinct();
        var sets = buyers.Select(buyer => sellers.Where(seller => Allows(buyer, seller)).ToArray()).ToList();
        HashSet<string> linked = [sellers[0]];
        while (linked.Count < sellers.Length && sets.Find(linked.Overlaps) is { } next)
        {
            linked.UnionWith(next);
            sets.RemoveAll(set => linked.IsSupersetOf(set));
        }

        if (sellers.FirstOrDefault(seller => !linked.Contains(seller)) is { } apart)
        {
            throw new InputException(
                $"{data.Purchases.Source}: no chain of common buyers links the sellers {Quoted.Text(sellers[0])} and "
                    + $"{Quoted.Text(apart)}, so with \"choiceSets\": \"traded\" shares cannot compare them.\n"
                    + "Estimate each group of sellers by itself, or set \"choiceSets\" to \"all\"."
            );
        }
    }
}
