using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Negotiated;

/// <summary>Reads and checks the files of purchases, products and markets.</summary>
internal static class PurchaseReader
{
    // A count must fit in an int.
    private const double LargestOutsideCount = 1e9;

    // These hold names in whichever file they are, even if those look like numbers.
    private static readonly string[] LabelColumns = ["buyer", "market", "product", "seller", "plant"];

    /// <summary>
    /// "where", "cluster" and "blanks" apply to the purchases alone, since every project's choice depends on all
    /// products and on its market. So do the sheet and the header's row.
    /// </summary>
    /// <param name="factors">The names in the model's terms. Purchases need those that are their columns.</param>
    public static PurchaseData Read(
        TableReader purchaseTable,
        (string Products, string Markets) paths,
        TableOptions options,
        RowRules rules,
        IEnumerable<string> factors,
        CancellationToken cancellation = default
    )
    {
        var listOptions = options with { Sheet = null, HeaderRow = null };
        using var productTable = TableReader.Open(paths.Products, listOptions);
        using var marketTable = TableReader.Open(paths.Markets, listOptions);
        var places = new PurchasePlaces(rules, purchaseTable, productTable, marketTable);

        var products = ReadList(productTable, places.OfProducts, PurchaseColumns.Product, cancellation);
        var markets = ReadList(marketTable, places.OfMarkets, PurchaseColumns.Market, cancellation);
        var productNames = products.Labels("product").ToHashSet();
        var marketNames = markets.Labels("market").ToHashSet();

        var builder = new FrameBuilder(purchaseTable, places.OfPurchases, LabelColumns);
        var omitted = new OmittedPurchases(purchaseTable, places.OfPurchases);
        var screen = new RowScreen(purchaseTable, rules, Needs(purchaseTable, places.OfPurchases, factors));
        var selection = screen.ForEach(ReadPurchase, omitted.Add, cancellation);
        var purchases = builder.Finish(RowScreen.BlankAdvice);

        // A transport cost may be blank, but one that is given must be a number.
        if (purchases.Find("transport_cost")?.Fault is { } fault)
        {
            throw new InputException(fault);
        }

        var data = new PurchaseData(purchases, products, markets)
        {
            Selection = selection,
            Traits = screen.Traits.Of(Enumerable.Range(0, purchases.Count)),
        };
        return omitted.AllowFor(data.WithoutUnused(), marketNames);

        void ReadPurchase()
        {
            screen.Traits.ReadRow(builder.Count);
            builder.AddRow();
            CheckListed(purchaseTable, places.OfPurchases[PurchaseColumns.Product], productNames, paths.Products);
            CheckListed(purchaseTable, places.OfPurchases[PurchaseColumns.Market], marketNames, paths.Markets);
            CheckQuantity(purchaseTable, places.OfPurchases[PurchaseColumns.Quantity]);
        }
    }

    private static RowNeeds Needs(TableReader table, Dictionary<ColumnRole, int> places, IEnumerable<string> factors)
    {
        var ofRoles = places.Where(place => place.Key != PurchaseColumns.TransportCost).Select(place => place.Value);
        var otherFactors = factors.Except(places.Keys.Select(role => role.Name), StringComparer.OrdinalIgnoreCase);
        var ofTerms = otherFactors.Select(table.FindColumn).Where(column => column >= 0);
        return new RowNeeds(
            "purchase",
            Keys: [],
            [.. ofRoles.Union(ofTerms).Select(column => new NeededColumn(column))]
        )
        {
            Consequence =
                "Each market's outside count shrinks in step with its purchases, to keep the share that buys.",
        };
    }

    /// <summary>The products or the markets, each of which is listed once.</summary>
    private static Frame ReadList(
        TableReader table,
        Dictionary<ColumnRole, int> places,
        ColumnRole key,
        CancellationToken cancellation
    )
    {
        var builder = new FrameBuilder(table, places, LabelColumns);
        var names = new HashSet<string>();
        while (table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            builder.AddRow();
            var name = table.Id(places[key]).ToString();
            if (!names.Add(name))
            {
                throw table.Error(
                    $"{key.Name} {Quoted.Text(name)} is listed twice.\nKeep one row for each {key.Name}."
                );
            }

            if (places.TryGetValue(PurchaseColumns.Outside, out var outside))
            {
                CheckOutsideCount(table, outside);
            }
        }

        return builder.Finish();
    }

    private static void CheckOutsideCount(TableReader table, int column)
    {
        var count = table.Number(column);
        if (count is < 0 or > LargestOutsideCount || !double.IsInteger(count))
        {
            throw table.Error(
                $"{table.Header[column]} is {table.Text(column)}.\n"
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
                $"{table.Header[column]} is {table.Text(column)}, and must be above zero.\n"
                    + "Correct it, or remove the row."
            );
        }
    }
}
