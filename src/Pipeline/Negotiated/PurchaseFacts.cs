using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>What became of one file's rows.</summary>
internal sealed record FileAccount(string Name, int Read, int Used, int SetAside);

/// <param name="Share">Of all purchases.</param>
internal sealed record SellerFacts(string Name, int Products, int Purchases, double Share, double MeanPrice);

/// <summary>describe.json.</summary>
internal sealed record PurchaseFacts(
    bool Converged,
    int Purchases,
    long Outside,
    int Buyers,
    IReadOnlyList<FileAccount> Rows,
    IReadOnlyList<VariableFacts> Variables,
    IReadOnlyList<SellerFacts> Sellers,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    /// <summary>Null in a result that an earlier release stored.</summary>
    public SelectionFacts? Selection { get; init; }

    public static PurchaseFacts Of(PurchaseData data)
    {
        var purchases = data.Purchases;
        var weights = data.Traits.Weights;
        return new PurchaseFacts(
            Converged: true,
            Purchases: purchases.Count,
            Outside: (long)data.Markets.Numbers("outside").Sum(),
            Buyers: purchases.Labels("buyer").Distinct().Count(),
            Rows:
            [
                Account("purchases", purchases, data.Wild.RowsSetAside + (int)data.Selection.Omitted),
                Account("products", data.Products, data.UnboughtProducts.Count),
                Account("markets", data.Markets, data.EmptyMarkets.Count),
            ],
            Variables:
            [
                VariableFacts.Of("price", purchases.Numbers("price"), weights),
                VariableFacts.Of("quantity", purchases.Numbers("quantity"), weights),
                VariableFacts.Of("distance", Distances(data), weights),
                VariableFacts.Of("transport_cost", purchases.Find("transport_cost")?.Numbers ?? [], weights),
            ],
            Sellers: SellersByPurchases(data),
            Warnings: [.. data.Warnings()]
        )
        {
            Selection = SelectionFacts.Of(data.Selection, data.Traits),
        };
    }

    public IEnumerable<Table> Tables() =>
        [
            new(
                "describe-rows.csv",
                "Rows",
                ["file", "read", "used", "set_aside"],
                Rows.Select(row => new Cell[] { row.Name, row.Read, row.Used, row.SetAside })
            ),
            VariableFacts.Table(Variables),
            new(
                "describe-sellers.csv",
                "Sellers",
                ["seller", "products", "purchases", "share", "mean_price"],
                Sellers.Select(row => new Cell[] { row.Name, row.Products, row.Purchases, row.Share, row.MeanPrice })
            ),
        ];

    public IEnumerable<string> Summary()
    {
        var wildRows = Rows[0].SetAside - (int)(Selection?.Omitted() ?? 0);
        yield return $"{Buyers} buyers made {Purchases} purchases from {Sellers.Count} sellers, "
            + $"and {Outside} projects used the outside good. "
            + SelectionFacts.Account(Selection, wildRows, "All purchases are used.");
    }

    private static FileAccount Account(string name, Frame used, int setAside) =>
        new(name, Read: used.Count + setAside, used.Count, setAside);

    /// <summary>From each purchase to the product that it chose.</summary>
    private static IEnumerable<double> Distances(PurchaseData data)
    {
        var projectX = data.Purchases.Numbers("x");
        var projectY = data.Purchases.Numbers("y");
        var productX = data.Products.Numbers("x");
        var productY = data.Products.Numbers("y");
        return data.ProductRows().Select((j, i) => double.Hypot(projectX[i] - productX[j], projectY[i] - productY[j]));
    }

    /// <summary>The sellers, from the one with most purchases down.</summary>
    private static SellerFacts[] SellersByPurchases(PurchaseData data)
    {
        var prices = data.Purchases.Numbers("price");
        var owners = data.Products.Labels("seller");
        var chosen = data.ProductRows();
        var weightOf = data.Traits.WeightOf;
        var total = data.Traits.Weights?.Sum() ?? prices.Length;
        var bySeller = Enumerable.Range(0, prices.Length).GroupBy(i => owners[chosen[i]]);
        var sellers = bySeller.Select(sold => new SellerFacts(
            Name: sold.Key,
            Products: owners.Count(owner => owner == sold.Key),
            Purchases: sold.Count(),
            Share: sold.Sum(weightOf) / total,
            MeanPrice: sold.Sum(i => weightOf(i) * prices[i]) / sold.Sum(weightOf)
        ));
        return [.. sellers.OrderByDescending(seller => seller.Purchases)];
    }
}
