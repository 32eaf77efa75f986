using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Negotiated;

/// <summary>The three tables of the negotiated-prices model.</summary>
internal sealed record PurchaseData(Frame Purchases, Frame Products, Frame Markets)
{
    private static readonly FrameReader Reader = new(
        ["buyer", "market", "product", "seller", "plant"],
        ["price", "quantity", "x", "y", "outside", "transport_cost", "buyer_size", "seller_size"]
    );

    /// <summary>Products that nobody bought: their mean utility would be minus infinity.</summary>
    public IReadOnlyList<string> UnboughtProducts { get; init; } = [];

    /// <summary>Markets without a purchase: nothing is known of their projects.</summary>
    public IReadOnlyList<string> EmptyMarkets { get; init; } = [];

    /// <summary>The projects of those markets.</summary>
    public long OutsideSetAside { get; init; }

    /// <summary>The sheet and the header's row in <paramref name="options"/> are those of the purchases alone.</summary>
    public static PurchaseData Read(
        TableReader table,
        string productsPath,
        string marketsPath,
        TableOptions options,
        CancellationToken cancellation = default
    )
    {
        var plain = options with { Sheet = null, HeaderRow = null };
        using var productTable = TableReader.Open(productsPath, plain);
        using var marketTable = TableReader.Open(marketsPath, plain);
        var (productNames, marketNames) = (new HashSet<string>(), new HashSet<string>());
        var products = Reader.Read(
            productTable,
            ["product", "seller", "x", "y"],
            () => Enter(productTable, "product", productNames),
            cancellation
        );
        var markets = Reader.Read(marketTable, ["market", "outside"], CheckMarket, cancellation);
        var (product, market, quantity) = (table.Column("product"), table.Column("market"), table.Column("quantity"));
        var purchases = Reader.Read(
            table,
            ["buyer", "market", "product", "price", "quantity", "x", "y"],
            CheckPurchase,
            cancellation
        );
        return purchases.Find("transport_cost")?.Fault is { } fault
            ? throw new InputException(fault)
            : new PurchaseData(purchases, products, markets).WithoutUnused();

        void CheckMarket()
        {
            Enter(marketTable, "market", marketNames);
            var outside = marketTable.Column("outside");
            if (marketTable.Number(outside) is var count && (count is < 0 or > 1e9 || !double.IsInteger(count)))
            {
                throw marketTable.Error(
                    $"outside is {marketTable.Text(outside)}.\nWrite how many projects used the outside good: a whole number from 0 to a billion."
                );
            }
        }

        void CheckPurchase()
        {
            Listed(product, productNames, productsPath);
            Listed(market, marketNames, marketsPath);
            if (table.Number(quantity) <= 0)
            {
                throw table.Error(
                    $"quantity is {table.Text(quantity)}, and must be above zero.\nCorrect it, or remove the row."
                );
            }
        }

        void Listed(int column, HashSet<string> names, string path)
        {
            if (!names.Contains(table.Id(column).ToString()))
            {
                throw table.Error(
                    $"{table.Header[column]} {Quoted.Text(table.Id(column))} is not in {path}.\nAdd it there, or correct its name."
                );
            }
        }
    }

    /// <summary>For each purchase, the row of <paramref name="list"/> that it names.</summary>
    public int[] RowsIn(Frame list, string column)
    {
        var rows = list.Labels(column).Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        return [.. Purchases.Labels(column).Select(name => rows[name])];
    }

    public IEnumerable<string> Warnings()
    {
        if (UnboughtProducts.Count > 0)
        {
            yield return $"Products that were never bought are set aside ({UnboughtProducts.Count}): {Some(UnboughtProducts)}.";
        }

        if (EmptyMarkets.Count > 0)
        {
            yield return $"Markets without a purchase are set aside ({EmptyMarkets.Count}, with {OutsideSetAside} projects that used the outside good): {Some(EmptyMarkets)}.";
        }
    }

    private static string Some(IReadOnlyList<string> names) =>
        string.Join(", ", names.Take(10).Select(name => Quoted.Text(name))) + (names.Count > 10 ? ", ..." : "");

    private static void Enter(TableReader table, string column, HashSet<string> names)
    {
        var name = table.Id(table.Column(column)).ToString();
        if (!names.Add(name))
        {
            throw table.Error($"{column} {Quoted.Text(name)} is listed twice.\nKeep one row for each {column}.");
        }
    }

    private PurchaseData WithoutUnused()
    {
        int[] products = [.. RowsIn(Products, "product").Distinct().Order()],
            markets = [.. RowsIn(Markets, "market").Distinct().Order()];
        var empty = Markets.Take([.. Enumerable.Range(0, Markets.Count).Except(markets)]);
        return new PurchaseData(Purchases, Products.Take(products), Markets.Take(markets))
        {
            UnboughtProducts = [.. Products.Labels("product").Except(Purchases.Labels("product"))],
            EmptyMarkets = empty.Labels("market"),
            OutsideSetAside = (long)empty.Numbers("outside").Sum(),
        };
    }
}
