using Counteroffer.Data;
using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>All the purchases or a part of them, in the forms that the stages need.</summary>
internal sealed class PurchaseSample(PurchaseData tables, NegotiatedModelSettings model)
{
    private Transactions? transactions;
    private ChoiceSets? choiceSets;

    public PurchaseData Tables => tables;

    /// <summary>Null unless they are a part.</summary>
    public Subset? Part { get; private init; }

    /// <summary>
    /// The purchases that were left out of the part because the estimate does not know their product.
    /// </summary>
    public int OfUnknownProducts { get; private init; }

    /// <summary>Those left out because the estimate has their seller outside their buyer's choice set.</summary>
    public int OfExcludedSellers { get; private init; }

    /// <summary>A choice set is a taste, so purchases that share tastes share the sets of the buyers in both.</summary>
    public ChoiceSets ChoiceSets =>
        choiceSets ??= model.HasChoiceSets
            ? (SourceOf("taste")?.ChoiceSets ?? ChoiceSets.All).Or(ChoiceSets.Traded(tables))
            : ChoiceSets.All;

    public Transactions Transactions =>
        transactions ??= IndustryBuilder.TransactionsOf(
            tables,
            model,
            ChoiceSets,
            Whole is null ? null : new(Whole.Tables, SourceOf)
        );

    /// <summary>The products that have a mean utility, if those are shared.</summary>
    public IReadOnlyList<string>? Catalogue => SourceOf("delta")?.Tables.Products.Labels("product");

    /// <summary>The purchases on which these purchases' tastes are estimated.</summary>
    public PurchaseSample OfTastes => SourceOf("taste") ?? this;

    private PurchaseSample? Whole { get; init; }

    private PurchaseSample? Parent { get; init; }

    /// <summary>The purchases' traits. Segments are refused if they cut through a market.</summary>
    public UnitTraits Traits()
    {
        var traits = tables.Traits;
        var markets = tables.Purchases.Labels("market").Zip(traits.Segments ?? []).Distinct();
        if (markets.GroupBy(one => one.First, one => one.Second).FirstOrDefault(own => own.Count() > 1) is { } split)
        {
            var segments = string.Join(" and ", split.Take(2).Select(s => Quoted.Text(traits.SegmentNames[s])));
            throw new InputException(
                $"{tables.Purchases.Source}: market {Quoted.Text(split.Key)} has purchases in the segments {segments}, "
                    + "and its outside count cannot be divided between them.\n"
                    + "Give each segment's part of a market its own name, and its own count in the file of markets."
            );
        }

        return traits;
    }

    /// <param name="parent">The purchases of the subset's parent.</param>
    public PurchaseSample Take(Subset subset, PurchaseSample? parent)
    {
        // A product is on sale to those who bought it. Those that are held out choose among the estimate's.
        var chosen = tables.Purchases.Labels("product");
        var onSale = subset.IsHeldOut
            ? parent!.Tables.Products.Labels("product").ToHashSet()
            : [.. subset.Units.Select(i => chosen[i])];
        int[] ofKnownProducts = [.. subset.Units.Where(i => onSale.Contains(chosen[i]))];
        var known = subset.IsHeldOut ? parent!.ChoiceSets : ChoiceSets.All;
        var pairs = ChoiceSets.Pairs(tables);
        int[] rows = [.. ofKnownProducts.Where(i => known.Allows(pairs[i].Buyer, pairs[i].Seller))];
        if (rows.Length == 0)
        {
            throw new InputException("They bought only products that the estimate does not have for their buyers.");
        }

        var sharesOnlyTheMean = subset.OwnKinds.Contains("delta") && !subset.OwnKinds.Contains("meanUtility");
        if (sharesOnlyTheMean && onSale.Count < parent!.Tables.Products.Count)
        {
            throw new InputException(
                "It lacks some products, so a common meanUtility would be a mean over other products than elsewhere. "
                    + "Set \"meanUtility\" to \"segment\" under estimate.vary, as \"delta\" is."
            );
        }

        return new PurchaseSample(tables.Take(rows, onSale), model)
        {
            Part = subset,
            Whole = this,
            Parent = parent,
            OfUnknownProducts = subset.Units.Length - ofKnownProducts.Length,
            OfExcludedSellers = ofKnownProducts.Length - rows.Length,
        };
    }

    /// <summary>What a segment's scenarios must know of the rest of the industry; null outside a segment.</summary>
    public WiderIndustry? Wider()
    {
        if (Parent?.Transactions is not { } pooled)
        {
            return null;
        }

        var own = Transactions;
        var others = pooled.Industry.Products.ExceptBy(own.Industry.Products.Select(one => one.Name), one => one.Name);
        var sales = new double[pooled.Industry.Sellers.Count];
        foreach (var (i, product) in pooled.Chosen.Index())
        {
            sales[pooled.Industry.Products[product].Seller] += pooled.WeightOf(i);
        }

        return new WiderIndustry([.. others], sales, own.ProjectMass / (own.Weights?.Sum() ?? own.Chosen.Length));
    }

    /// <summary>The projects that the purchases stand for.</summary>
    public Population PopulationAt(Primitives primitives, ulong seed)
    {
        var population = Population.FromPurchases(Transactions.Industry, primitives, seed);
        return population with
        {
            Weights = [.. population.Weights.Select((weight, i) => weight * Transactions.WeightOf(i))],
        };
    }

    // Null if the kind is these purchases' own.
    private PurchaseSample? SourceOf(string kind) =>
        Parent is null || Part!.OwnKinds.Contains(kind) ? null : Parent.SourceOf(kind) ?? Parent;
}

/// <summary>How a segment stands in the whole industry, whose sellers it lists too.</summary>
/// <param name="OtherProducts">Those that are not on sale in it.</param>
/// <param name="Sales">Each seller's purchases in all segments.</param>
/// <param name="ProjectsPerPurchase">In the segment.</param>
internal sealed record WiderIndustry(IReadOnlyList<Product> OtherProducts, double[] Sales, double ProjectsPerPurchase);
