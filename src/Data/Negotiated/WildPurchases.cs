using Counteroffer.Data.Tables;
using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Negotiated;

/// <summary>
/// Finds wild values in the three tables. Only purchases are set aside, since every project's choice depends on all
/// products and on its market.
/// </summary>
internal static class WildPurchases
{
    // These enter the model whatever its terms are. Prices and quantities do too, and are judged by ratios.
    private static readonly string[] AlwaysUsed = ["x", "y", "transport_cost", "buyer_size", "seller_size", "outside"];

    /// <param name="data">The tables as they were read.</param>
    /// <param name="factors">The names in the model's terms. Other columns decide nothing, and are not judged.</param>
    /// <param name="setsAside">Whether a purchase with a wild value is left out.</param>
    public static PurchaseData Screen(PurchaseData data, IEnumerable<string> factors, bool setsAside)
    {
        var covariates = AlwaysUsed.Concat(factors).ToHashSet(StringComparer.OrdinalIgnoreCase);
        covariates.ExceptWith(["price", "quantity"]);

        var purchases = data.Purchases;
        var products = data.ProductRows();
        var markets = data.MarketRows();
        var prices = purchases.Numbers("price");
        var usualPrices = Outliers.UsualAmounts(prices, products, markets);
        Outlier[] found =
        [
            .. Outliers.ByRatio("price", prices, nearZeroMatters: false, usualPrices).SparingTraitsOf(products),
            .. Outliers.ByRatio("quantity", purchases.Numbers("quantity"), nearZeroMatters: true),
            .. ByColumn(purchases, covariates).SelectMany(column => column.SparingTraitsOf(markets)),
        ];

        var aside = found.Where(outlier => setsAside && outlier.IsWild).Select(outlier => outlier.Row).ToHashSet();
        KeepOnlyPurchases(aside, products);
        KeepOnlyPurchases(aside, markets);

        WildValue[] values =
        [
            .. found.Select(outlier => Placed(outlier, purchases, aside.Contains(outlier.Row))),
            .. Named(data.Products, covariates),
            .. Named(data.Markets, covariates),
        ];
        int[] kept = [.. Enumerable.Range(0, purchases.Count).Except(aside)];
        return data with
        {
            Purchases = purchases.Take(kept),
            Traits = data.Traits.Take(kept),
            Wild = new WildValues(values, "purchase", aside.Count),
        };
    }

    // A product or a market would leave the model with its last purchase.
    private static void KeepOnlyPurchases(HashSet<int> aside, int[] groups)
    {
        var groupsLeft = groups.Where((_, row) => !aside.Contains(row)).ToHashSet();
        aside.RemoveWhere(row => !groupsLeft.Contains(groups[row]));
    }

    private static IEnumerable<Outlier[]> ByColumn(Frame frame, HashSet<string> names) =>
        frame
            .Columns.Where(column => column.Numbers is not null && names.Contains(column.Name))
            .Select(column => Outliers.ByDifference(column.Name, column.Numbers!));

    private static IEnumerable<WildValue> Named(Frame frame, HashSet<string> names) =>
        ByColumn(frame, names).SelectMany(column => column).Select(outlier => Placed(outlier, frame, setAside: false));

    private static WildValue Placed(Outlier outlier, Frame frame, bool setAside) =>
        WildValue.Of(outlier, frame.Source, frame.Lines![outlier.Row], setAside);
}
