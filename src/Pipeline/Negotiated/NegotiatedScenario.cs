using Counteroffer.Data;
using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>A way of pricing, and a change in who owns what.</summary>
/// <param name="Restructure">The ownership in an industry; null if it is the actual one.</param>
internal sealed record NegotiatedScenario(string Name, bool IsUniform, Func<Industry, Ownership>? Restructure = null)
{
    public static NegotiatedScenario Read(SettingsBlock block, string name)
    {
        var isUniform = block.Choice("pricing", "negotiated", ("negotiated", false), ("uniform", true));
        string[] Names(string key) => block.Has(key) ? block.Values(key) : [];
        var (merge, demerge, divest) = (Names("merge"), Names("demerge"), Names("divest"));
        var (efficiency, size) = (block.OptionalNumber("efficiency", NumberRange.Share), block.OptionalNumber("size"));
        if (merge.Length > 0 && merge.Distinct().Count() < 2)
        {
            throw block.Error("merge", "needs at least two different sellers.");
        }

        if (demerge.Intersect(merge).FirstOrDefault() is { } both)
        {
            throw block.Error(
                "demerge",
                $"names {Quoted.Text(both)}, which also merges. To sell some of its products, list them under \"divest\"."
            );
        }

        if (efficiency is not null && merge.Length == 0)
        {
            throw block.Error(
                "efficiency",
                "is a saving of merging sellers, but none merge. Add \"merge\", or remove it."
            );
        }

        var keepsOwners = merge.Length + demerge.Length + divest.Length == 0;
        if (size is not null && (keepsOwners || isUniform))
        {
            throw block.Error(
                "size",
                "is the bargaining size of a new seller, but no new seller bargains here. Remove it."
            );
        }

        if (keepsOwners && !isUniform)
        {
            throw block.Error(
                "name",
                "is of a scenario that changes nothing. Add \"merge\", \"demerge\", \"divest\" or \"pricing\": \"uniform\"."
            );
        }

        return new NegotiatedScenario(name, isUniform, keepsOwners ? null : Restructure);

        Ownership Restructure(Industry industry)
        {
            string[] sellers = [.. industry.Sellers.Select(seller => seller.Name)];
            var (split, sold) = (
                Find(block, "demerge", demerge, sellers, "seller"),
                Find(block, "divest", divest, [.. industry.Products.Select(product => product.Name)], "product")
            );
            var ownership = Enumerable
                .Range(0, industry.Products.Count)
                .Where(j => split.Contains(industry.Products[j].Seller))
                .Aggregate(Ownership.Of(industry), (owners, j) => owners.SpinOff([j], size));

            // First, so that divested products get none of the merger's savings.
            ownership = sold.Length == 0 ? ownership : ownership.SpinOff(sold, size);
            return merge.Length == 0
                ? ownership
                : ownership.Merge(Find(block, "merge", merge, sellers, "seller"), efficiency ?? 0, size);
        }
    }

    private static int[] Find(SettingsBlock block, string key, string[] names, string[] known, string kind) =>
        Array.ConvertAll(names, name =>
            Array.IndexOf(known, name) is >= 0 and var index
                ? index
                : throw block.Error(
                    key,
                    $"names {Quoted.Text(name)}, which is not a {kind}. The nearest one is {Quoted.Text(Spelling.Nearest(name, known))}."
                )
        );
}
