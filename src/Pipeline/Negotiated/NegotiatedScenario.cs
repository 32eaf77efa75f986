using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>How a scenario's prices are set.</summary>
internal enum Pricing
{
    /// <summary>By the model's own protocol.</summary>
    Negotiated,

    /// <summary>For each project, with all the bargaining skill on the seller's side.</summary>
    TakeItOrLeaveIt,

    /// <summary>One price a product, before transport.</summary>
    Uniform,
}

/// <summary>A way of pricing, the sellers that enter, and a change in who owns what.</summary>
/// <param name="Restructure">The ownership in an industry; null if it is the actual one.</param>
internal sealed record NegotiatedScenario(string Name, Pricing Pricing, Func<Industry, Ownership>? Restructure = null)
{
    public IReadOnlyList<SellerEntry> Entrants { get; init; } = [];

    /// <summary>Whether to find the saving that offsets its merger. The merged seller is the last owner.</summary>
    public bool FindsSaving { get; init; }

    public static NegotiatedScenario Read(SettingsBlock block, string name)
    {
        HashSet<string> names = [];
        SellerEntry[] entrants = [.. block.Blocks("firms").Select(firm => new SellerEntry(firm, names))];
        var pricing = block.Choice(
            "pricing",
            "negotiated",
            ("negotiated", Pricing.Negotiated),
            ("uniform", Pricing.Uniform),
            ("take-it-or-leave-it", Pricing.TakeItOrLeaveIt)
        );
        var change = new OwnershipChange(block);
        if (change.GivesSize && (change.KeepsOwners || pricing != Pricing.Negotiated))
        {
            throw block.Error(
                "size",
                "is the bargaining size of a new seller, but no new seller bargains here. Remove it."
            );
        }

        var keepsSellers = change.KeepsOwners && entrants.Length == 0;
        if (keepsSellers && pricing == Pricing.Negotiated)
        {
            throw block.Error(
                "name",
                "is of a scenario that changes nothing. "
                    + "Add \"merge\", \"demerge\", \"divest\", \"firms\" or another \"pricing\"."
            );
        }

        return new NegotiatedScenario(name, pricing, keepsSellers ? null : change.ApplyTo)
        {
            Entrants = entrants,
            FindsSaving = change.Merges,
        };
    }

    public Population AfterEntry(Population population) =>
        Entrants.Aggregate(population, (before, entrant) => entrant.Into(before));

    /// <summary>Who owns the products that are on sale after entry; null if today's sellers do.</summary>
    /// <param name="otherProducts">
    /// Those that are on sale only in other segments, which a scenario may name too.
    /// </param>
    public Ownership? OwnershipIn(Population population, IReadOnlyList<Product> otherProducts)
    {
        Industry Whole(Industry industry) => industry with { Products = [.. industry.Products, .. otherProducts] };
        foreach (var entrant in Entrants)
        {
            entrant.Check(Whole(population.Industry));
        }

        var entered = AfterEntry(population).Industry;
        var onSale = entered.Products.Count;
        return Restructure?.Invoke(Whole(entered)) is { } all
            ? all with
            {
                Owners = all.Owners[..onSale],
                CostFactors = all.CostFactors[..onSale],
            }
            : null;
    }
}
