using Counteroffer.Data;
using Counteroffer.Data.Negotiated;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>What gives a part of the purchases the same sellers, sizes and dummies as others.</summary>
/// <param name="Whole">All the purchases, which give the sellers and the default sizes.</param>
/// <param name="SourceOf">
/// For a kind of coefficient that is shared, the purchases whose dummies it has; else null.
/// </param>
internal sealed record IndustryBasis(PurchaseData Whole, Func<string, PurchaseSample?> SourceOf);

/// <summary>Makes the model's industry and transactions of the three tables and the pipeline's terms.</summary>
internal static class IndustryBuilder
{
    public static Transactions TransactionsOf(
        PurchaseData data,
        NegotiatedModelSettings model,
        ChoiceSets choiceSets,
        IndustryBasis? basis = null
    )
    {
        if (basis?.SourceOf("delta") is null)
        {
            choiceSets.RequireLinked(data);
        }

        var industry = IndustryOf(data, model, choiceSets, basis);
        var hasOwnTastes = basis?.SourceOf("taste") is null;
        if (hasOwnTastes && industry.Tastes.FirstOrDefault(IsOfProductAlone) is { } absorbed)
        {
            throw model.Tastes.Error(
                absorbed.Name,
                "which is the same in every project, so that mean utilities absorb it. "
                    + "Remove it, or multiply it by a column of projects or markets."
            );
        }

        var recordedTransport = data.Purchases.Find("transport_cost")?.Numbers;
        return new Transactions(
            industry,
            Chosen: data.ProductRows(),
            Prices: data.Purchases.Numbers("price"),
            TransportCosts: recordedTransport ?? [.. Enumerable.Repeat(double.NaN, data.Purchases.Count)],
            OutsideCounts: [.. data.Markets.Numbers("outside").Select(count => (int)count)]
        )
        {
            Clusters = data.Traits.Clusters,
            Weights = data.Traits.Weights,
        };
    }

    public static Industry IndustryOf(
        PurchaseData data,
        NegotiatedModelSettings model,
        ChoiceSets choiceSets,
        IndustryBasis? basis = null
    )
    {
        var whole = basis?.Whole ?? data;
        Term[] traits = [.. Expanded(model.Random, "random").Select(term => term.Term)];
        if (traits.FirstOrDefault(term => !IsOfProductAlone(term)) is { } wrong)
        {
            throw model.Random.Error(
                wrong.Name,
                "but tastes can be random only for a product's own traits. Use columns of the products."
            );
        }

        var sellers = SellersOf(whole);
        var withoutTerms = new Industry
        {
            Products = ProductsOf(data, sellers, traits),
            Sellers = sellers,
            Projects = ProjectsOf(data, whole, buyer => choiceSets.Excluded(buyer, sellers)),
            Traits = [.. traits.Select(trait => trait.Name)],
            Tastes = [],
            Transport = [],
            Costs = [],
            NearRadius = model.Near ?? 0,
        };
        return withoutTerms with
        {
            Tastes = Terms(model.Tastes, "taste", industry => industry.Tastes),
            Transport = Terms(model.Transport, "transport", industry => industry.Transport),
            Costs = Terms(model.Costs, "cost", industry => industry.Costs),
        };

        ExpandedTerm[] Expanded(TermList list, string kind) =>
            new TermBuilder(data, model.Near, basis?.SourceOf(kind)?.Tables).Expand(list);

        Term[] Terms(TermList list, string kind, Func<Industry, IReadOnlyList<Term>> termsOf)
        {
            var terms = Expanded(list, kind);
            if (basis?.SourceOf(kind) is { } source)
            {
                var shared = termsOf(source.Transactions.Industry).Select(term => term.Name);
                return [.. terms.Select(term => term.Term).IntersectBy(shared, term => term.Name)];
            }

            var besideMeanUtilities = kind == "taste" && basis?.SourceOf("delta") is null;
            return RedundantDummies.Without(withoutTerms, terms, besideMeanUtilities);
        }
    }

    private static bool IsOfProductAlone(Term term) =>
        !term.DependsOnDistance && term.ByProject.All(value => value == term.ByProject[0]);

    /// <summary>
    /// The default size of a buyer or a seller: the log of how often its name occurs, by sampling weights.
    /// </summary>
    /// <param name="names">One for each purchase, and then for each that was set aside, which counts once.</param>
    private static Dictionary<string, double> LogCounts(PurchaseData data, IEnumerable<string?> names) =>
        names
            .Select((name, i) => (Name: name, Weight: i < data.Purchases.Count ? data.Traits.WeightOf(i) : 1))
            .Where(one => one.Name is not null)
            .GroupBy(one => one.Name!, one => one.Weight)
            .ToDictionary(weights => weights.Key, weights => Math.Log(weights.Sum()));

    private static Seller[] SellersOf(PurchaseData data)
    {
        var owners = data.Products.Labels("seller");
        var givenSizes = data.Products.Find("seller_size")?.Complete().Numbers;
        if (givenSizes is null)
        {
            var ownerOf = data.Products.Labels("product").Zip(owners).ToDictionary();
            var sold = data.Purchases.Labels("product").Concat(data.BlankPurchases.Select(blank => blank.Product));
            var logSales = LogCounts(data, sold.Select(name => name is null ? null : ownerOf.GetValueOrDefault(name)));
            return [.. owners.Distinct().Select(name => new Seller(name, logSales[name]))];
        }

        var sellers = new List<Seller>();
        foreach (var sizes in owners.Zip(givenSizes).GroupBy(row => row.First, row => row.Second))
        {
            if (sizes.Distinct().Count() > 1)
            {
                throw new InputException(
                    $"{data.Products.Source}: seller {Quoted.Text(sizes.Key)} has more than one seller_size.\n"
                        + "Give all its products the same."
                );
            }

            sellers.Add(new Seller(sizes.Key, sizes.First()));
        }

        return [.. sellers];
    }

    private static Project[] ProjectsOf(PurchaseData data, PurchaseData whole, Func<string, int[]> excludedBy)
    {
        var buyers = data.Purchases.Labels("buyer");
        var markets = data.MarketRows();
        var allBuyers = whole.Purchases.Labels("buyer").Concat(whole.BlankPurchases.Select(blank => blank.Buyer));
        var logPurchases = LogCounts(whole, allBuyers);
        var givenSizes = data.Purchases.Find("buyer_size")?.Complete().Numbers;
        var sizes = givenSizes ?? [.. buyers.Select(buyer => logPurchases[buyer])];
        var quantities = data.Purchases.Numbers("quantity");
        var x = data.Purchases.Numbers("x");
        var y = data.Purchases.Numbers("y");
        var numberOf = buyers.Distinct().Index().ToDictionary(buyer => buyer.Item, buyer => buyer.Index);
        var excluded = numberOf.Keys.ToDictionary(buyer => buyer, excludedBy);
        return [.. markets.Select(ProjectAt)];

        Project ProjectAt(int market, int i) =>
            new(market, quantities[i], x[i], y[i], sizes[i])
            {
                Buyer = numberOf[buyers[i]],
                ExcludedSellers = excluded[buyers[i]],
            };
    }

    private static Product[] ProductsOf(PurchaseData data, Seller[] sellers, Term[] traits)
    {
        var names = data.Products.Labels("product");
        var owners = data.Products.Labels("seller");
        var x = data.Products.Numbers("x");
        var y = data.Products.Numbers("y");
        return [.. names.Select(ProductAt)];

        Product ProductAt(string name, int j)
        {
            var seller = Array.FindIndex(sellers, candidate => candidate.Name == owners[j]);

            // A trait is the same in every project, so the first stands for all.
            var values = Array.ConvertAll(traits, trait => trait.ByProject[0] * trait.ByProduct[j]);
            return new Product(name, seller, x[j], y[j], values);
        }
    }
}
