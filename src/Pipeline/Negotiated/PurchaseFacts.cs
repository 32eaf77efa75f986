using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Negotiated;

internal sealed record FileAccount(string Name, int Read, int Used, int SetAside);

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
    public static PurchaseFacts Of(PurchaseData data)
    {
        var (purchases, products, chosen) = (data.Purchases, data.Products, data.RowsIn(data.Products, "product"));
        var (prices, owners, x, y) = (
            purchases.Numbers("price"),
            products.Labels("seller"),
            purchases.Numbers("x"),
            purchases.Numbers("y")
        );
        FileAccount Account(string name, Frame frame, int aside) => new(name, frame.Count + aside, frame.Count, aside);
        return new PurchaseFacts(
            true,
            purchases.Count,
            (long)data.Markets.Numbers("outside").Sum(),
            purchases.Labels("buyer").Distinct().Count(),
            [
                Account("purchases", purchases, 0),
                Account("products", products, data.UnboughtProducts.Count),
                Account("markets", data.Markets, data.EmptyMarkets.Count),
            ],
            [
                VariableFacts.Of("price", prices),
                VariableFacts.Of("quantity", purchases.Numbers("quantity")),
                VariableFacts.Of(
                    "distance",
                    chosen.Select(
                        (j, i) => double.Hypot(x[i] - products.Numbers("x")[j], y[i] - products.Numbers("y")[j])
                    )
                ),
                VariableFacts.Of("transport_cost", purchases.Find("transport_cost")?.Numbers ?? []),
            ],
            [
                .. prices
                    .Index()
                    .GroupBy(row => owners[chosen[row.Index]], row => row.Item)
                    .OrderByDescending(sold => sold.Count())
                    .Select(sold => new SellerFacts(
                        sold.Key,
                        owners.Count(owner => owner == sold.Key),
                        sold.Count(),
                        (double)sold.Count() / prices.Length,
                        sold.Average()
                    )),
            ],
            [.. data.Warnings()]
        );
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

    public IEnumerable<string> Summary() =>
        [
            $"{Buyers} buyers made {Purchases} purchases from {Sellers.Count} sellers, and {Outside} projects used the outside good.",
        ];
}
