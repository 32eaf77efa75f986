using Counteroffer.Data;
using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The keys of a scenario that change who owns what. Names are looked up once the industry is known.</summary>
internal sealed class OwnershipChange
{
    private readonly SettingsBlock block;
    private readonly string[] merge;
    private readonly string[] demerge;
    private readonly string[] divest;
    private readonly double? efficiency;
    private readonly double? size;

    public OwnershipChange(SettingsBlock block)
    {
        this.block = block;
        merge = Names("merge");
        demerge = Names("demerge");
        divest = Names("divest");
        efficiency = block.OptionalNumber("efficiency", NumberRange.Share);
        size = block.OptionalNumber("size");
        if (merge.Length > 0 && merge.Distinct().Count() < 2)
        {
            throw block.Error("merge", "needs at least two different sellers.");
        }

        if (demerge.Intersect(merge).FirstOrDefault() is { } both)
        {
            throw block.Error(
                "demerge",
                $"names {Quoted.Text(both)}, which also merges. "
                    + "To sell some of its products, list them under \"divest\"."
            );
        }

        if (efficiency is not null && merge.Length == 0)
        {
            throw block.Error(
                "efficiency",
                "is a saving of merging sellers, but none merge. Add \"merge\", or remove it."
            );
        }

        string[] Names(string key) => block.Has(key) ? block.Values(key) : [];
    }

    public bool KeepsOwners => merge.Length == 0 && demerge.Length == 0 && divest.Length == 0;

    public bool Merges => merge.Length > 0;

    public bool GivesSize => size is not null;

    public Ownership ApplyTo(Industry industry)
    {
        string[] sellers = [.. industry.Sellers.Select(seller => seller.Name)];
        string[] products = [.. industry.Products.Select(product => product.Name)];
        var splitSellers = Find("demerge", demerge, sellers, "seller");
        var soldProducts = Find("divest", divest, products, "product");
        var parties = Find("merge", merge, sellers, "seller");

        var ownership = Ownership.Of(industry);
        foreach (var (j, product) in industry.Products.Index())
        {
            if (splitSellers.Contains(product.Seller))
            {
                ownership = ownership.SpinOff([j], size);
            }
        }

        // The sale comes before the merger, so that divested products get none of its savings.
        if (soldProducts.Length > 0)
        {
            ownership = ownership.SpinOff(soldProducts, size);
        }

        if (parties.Length > 0)
        {
            ownership = ownership.Merge(parties, efficiency ?? 0, size);
        }

        return ownership;
    }

    /// <summary>The place of each of a key's names among the known ones.</summary>
    private int[] Find(string key, string[] names, string[] known, string kind)
    {
        if (names.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
        {
            throw block.Error(
                key,
                $"names {Quoted.Text(unknown)}, which is not a {kind}. "
                    + $"The nearest one is {Quoted.Text(Spelling.Nearest(unknown, known))}."
            );
        }

        return Array.ConvertAll(names, name => Array.IndexOf(known, name));
    }
}
