using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Negotiated;

/// <summary>The three tables of the negotiated-prices model.</summary>
internal sealed record PurchaseData(Frame Purchases, Frame Products, Frame Markets)
{
    // A longer list would bury the rest of a warning.
    private const int MostNamesInAWarning = 10;

    /// <summary>Products that nobody bought: their mean utility would be minus infinity.</summary>
    public IReadOnlyList<string> UnboughtProducts { get; init; } = [];

    /// <summary>Markets without a purchase: nothing is known of their projects.</summary>
    public IReadOnlyList<string> EmptyMarkets { get; init; } = [];

    /// <summary>The projects of those markets.</summary>
    public long OutsideSetAside { get; init; }

    public WildValues Wild { get; init; } = WildValues.None;

    public RowSelection Selection { get; init; } = RowSelection.None;

    /// <summary>For each purchase.</summary>
    public UnitTraits Traits { get; init; } = UnitTraits.None;

    /// <summary>They are not among <see cref="Purchases"/>, but count towards buyers' and sellers' sizes.</summary>
    public IReadOnlyList<BlankPurchase> BlankPurchases { get; init; } = [];

    /// <summary>The markets that are used although "where" removed some of their purchases.</summary>
    public int MarketsSplit { get; init; }

    /// <summary>For each purchase, its product's row in <see cref="Products"/>.</summary>
    public int[] ProductRows() => RowsIn(Products, "product");

    /// <summary>For each purchase, its market's row in <see cref="Markets"/>.</summary>
    public int[] MarketRows() => RowsIn(Markets, "market");

    /// <summary>The same data, with the products and markets that no purchase names set aside.</summary>
    public PurchaseData WithoutUnused()
    {
        int[] usedProducts = [.. ProductRows().Distinct().Order()];
        int[] usedMarkets = [.. MarketRows().Distinct().Order()];
        var emptyMarkets = Markets.Take([.. Enumerable.Range(0, Markets.Count).Except(usedMarkets)]);
        return this with
        {
            Products = Products.Take(usedProducts),
            Markets = Markets.Take(usedMarkets),
            UnboughtProducts = [.. Products.Labels("product").Except(Purchases.Labels("product"))],
            EmptyMarkets = emptyMarkets.Labels("market"),
            OutsideSetAside = (long)emptyMarkets.Numbers("outside").Sum(),
        };
    }

    /// <summary>
    /// These purchases alone, with their markets. A market keeps the share of its outside count that it keeps of its
    /// purchases.
    /// </summary>
    /// <param name="products">Those that are on sale, which include all that are bought.</param>
    public PurchaseData Take(int[] rows, IReadOnlySet<string> products)
    {
        var marketRows = MarketRows();
        var all = marketRows.CountBy(market => market).ToDictionary();
        var kept = rows.CountBy(row => marketRows[row]).OrderBy(market => market.Key).ToArray();
        var markets = Markets.Take([.. kept.Select(market => market.Key)]);
        var onSale = Products.Labels("product").Index().Where(product => products.Contains(product.Item));
        return this with
        {
            Purchases = Purchases.Take(rows),
            Products = Products.Take([.. onSale.Select(product => product.Index)]),
            Markets = Thinned(markets, [.. kept.Select(market => (double)market.Value / all[market.Key])]),
            Traits = Traits.Take(rows),
        };
    }

    /// <summary>Markets, each with a share of its outside count.</summary>
    public static Frame Thinned(Frame markets, double[] shares)
    {
        double[] counts = [.. markets.Numbers("outside")];
        var remainder = 0.0;
        foreach (var (row, share) in shares.Index())
        {
            // Rounding errors are carried forward, since among small counts they would all go one way.
            var exact = (share * counts[row]) + remainder;
            counts[row] = Math.Clamp(Math.Round(exact), 0, counts[row]);
            remainder = exact - counts[row];
        }

        return markets.With(new FrameColumn("outside", counts));
    }

    public IEnumerable<string> Warnings()
    {
        foreach (var warning in Selection.Warnings().Concat(Wild.Warnings()))
        {
            yield return warning;
        }

        if (MarketsSplit > 0)
        {
            yield return $"\"where\" keeps only some of the purchases in {MarketsSplit} markets, whose outside counts "
                + "are used as they stand. Unless they count only projects like those kept, results are biased.";
        }

        if (UnboughtProducts.Count > 0)
        {
            yield return $"Products that were never bought are set aside ({UnboughtProducts.Count}): "
                + $"{FirstFew(UnboughtProducts)}.";
        }

        if (EmptyMarkets.Count > 0)
        {
            yield return $"Markets without a purchase are set aside ({EmptyMarkets.Count}, "
                + $"with {OutsideSetAside} projects that used the outside good): {FirstFew(EmptyMarkets)}.";
        }
    }

    private static string FirstFew(IReadOnlyList<string> names)
    {
        var shown = string.Join(", ", names.Take(MostNamesInAWarning).Select(name => Quoted.Text(name)));
        return names.Count > MostNamesInAWarning ? shown + ", ..." : shown;
    }

    private int[] RowsIn(Frame list, string column)
    {
        var rowByName = list.Labels(column).Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        return [.. Purchases.Labels(column).Select(name => rowByName[name])];
    }
}
