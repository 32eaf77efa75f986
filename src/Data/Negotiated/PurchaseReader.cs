using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Negotiated;

/// <summary>Reads and checks the files of purchases, products and markets.</summary>
internal static class PurchaseReader
{
    // A count must fit in an int.
    private const double LargestOutsideCount = 1e9;

    private static readonly string[] LabelColumns = ["buyer", "market", "product", "seller", "plant"];

    private static readonly string[] NumberColumns =
    [
        "price",
        "quantity",
        "x",
        "y",
        "outside",
        "transport_cost",
        "buyer_size",
        "seller_size",
    ];

    private static readonly FrameReader Reader = new(LabelColumns, NumberColumns);

    /// <summary>The sheet and the header's row in <paramref name="options"/> apply to the purchases alone.</summary>
    public static PurchaseData Read(
        TableReader purchaseTable,
        string productsPath,
        string marketsPath,
        TableOptions options,
        CancellationToken cancellation = default
    )
    {
        var listOptions = options with { Sheet = null, HeaderRow = null };
        using var productTable = TableReader.Open(productsPath, listOptions);
        using var marketTable = TableReader.Open(marketsPath, listOptions);

        var productNames = new HashSet<string>();
        var marketNames = new HashSet<string>();
        var products = Reader.Read(productTable, ["product", "seller", "x", "y"], CheckProduct, cancellation);
        var markets = Reader.Read(marketTable, ["market", "outside"], CheckMarket, cancellation);

        var productColumn = purchaseTable.Column("product");
        var marketColumn = purchaseTable.Column("market");
        var quantityColumn = purchaseTable.Column("quantity");
        string[] required = ["buyer", "market", "product", "price", "quantity", "x", "y"];
        var purchases = Reader.Read(purchaseTable, required, CheckPurchase, cancellation);

        // A transport cost may be blank, but one that is given must be a number.
        if (purchases.Find("transport_cost")?.Fault is { } fault)
        {
            throw new InputException(fault);
        }

        return new PurchaseData(purchases, products, markets).WithoutUnused();

        void CheckProduct() => AddNewName(productTable, "product", productNames);

        void CheckMarket()
        {
            AddNewName(marketTable, "market", marketNames);
            CheckOutsideCount(marketTable);
        }

        void CheckPurchase()
        {
            CheckListed(purchaseTable, productColumn, productNames, productsPath);
            CheckListed(purchaseTable, marketColumn, marketNames, marketsPath);
            CheckQuantity(purchaseTable, quantityColumn);
        }
    }

    private static void AddNewName(TableReader table, string column, HashSet<string> names)
    {
        var name = table.Id(table.Column(column)).ToString();
        if (!names.Add(name))
        {
            throw table.Error($"{column} {Quoted.Text(name)} is listed twice.\nKeep one row for each {column}.");
        }
    }

    private static void CheckOutsideCount(TableReader table)
    {
        var column = table.Column("outside");
        var count = table.Number(column);
        if (count is < 0 or > LargestOutsideCount || !double.IsInteger(count))
        {
            throw table.Error(
                $"outside is {table.Text(column)}.\n"
                    + "Write how many projects used the outside good: a whole number from 0 to a billion."
            );
        }
    }

    private static void CheckListed(TableReader table, int column, HashSet<string> names, string listPath)
    {
        if (!names.Contains(table.Id(column).ToString()))
        {
            throw table.Error(
                $"{table.Header[column]} {Quoted.Text(table.Id(column))} is not in {listPath}.\n"
                    + "Add it there, or correct its name."
            );
        }
    }

    private static void CheckQuantity(TableReader table, int column)
    {
        if (table.Number(column) <= 0)
        {
            throw table.Error(
                $"quantity is {table.Text(column)}, and must be above zero.\nCorrect it, or remove the row."
            );
        }
    }
}
