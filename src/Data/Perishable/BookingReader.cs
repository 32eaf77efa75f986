using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Perishable;

/// <summary>Reads one row for each market, day and product. A row is either kept or refused.</summary>
internal sealed class BookingReader
{
    // Past these limits a column most likely holds something else, such as dates or a name for each row.
    private const int LastDay = 9_999;
    private const int MostProducts = 200;
    private const int LargestCount = 1_000_000_000;

    private readonly TableReader table;
    private readonly Columns columns;
    private readonly Dictionary<string, int> marketPlaces = [];
    private readonly Dictionary<string, int> productPlaces = [];
    private readonly List<(string Name, string Firm)> products = [];
    private readonly Dictionary<(int Market, int Day), int> firstSearches = [];
    private readonly HashSet<(int Market, int Day, int Product)> listed = [];
    private readonly List<BookingRow> rows = [];

    private BookingReader(TableReader table)
    {
        this.table = table;
        columns = new Columns(
            table.Column("market"),
            table.Column("day"),
            table.Column("product"),
            table.Column("firm"),
            table.Column("price"),
            table.Column("stock"),
            table.Column("bookings"),
            table.Column("searches")
        );
    }

    public static BookingData Read(TableReader table, CancellationToken cancellation = default)
    {
        var reader = new BookingReader(table);
        while (table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            reader.ReadRow();
        }

        return reader.Finish();
    }

    private void ReadRow()
    {
        var market = table.Label(columns.Market);
        var product = table.Label(columns.Product);
        var firm = table.Label(columns.Firm);
        marketPlaces.TryAdd(market, marketPlaces.Count);
        AddProductIfNew(product, firm);

        var stock = table.Count(columns.Stock, 0, LargestCount);
        var price = ReadPrice(stock);
        var day = table.Count(columns.Day, 0, LastDay);
        var bookings = table.Count(columns.Bookings, 0, LargestCount);
        var searches = table.Count(columns.Searches, 0, LargestCount);
        var row = new BookingRow(marketPlaces[market], day, productPlaces[product], price, stock, bookings, searches);

        CheckAgainstEarlierRows(row, market, firm);
        if (bookings > stock)
        {
            throw table.Error(
                $"bookings is {bookings}, but stock is only {stock}.\n"
                    + "Write the stock at the start of the day, with any units that may be overbooked."
            );
        }

        rows.Add(row with { Line = table.Line });
    }

    private void AddProductIfNew(string product, string firm)
    {
        if (!productPlaces.TryAdd(product, productPlaces.Count))
        {
            return;
        }

        if (products.Count >= MostProducts)
        {
            throw table.Error(
                $"there are more than {MostProducts} products.\nGive a product the same name in every market."
            );
        }

        products.Add((product, firm));
    }

    /// <summary>NaN where there is no stock. A price that is written there must still be a number.</summary>
    private double ReadPrice(int stock)
    {
        if (!table.IsMissing(columns.Price))
        {
            var price = table.Amount(columns.Price);
            return stock > 0 ? price : double.NaN;
        }

        if (stock > 0)
        {
            throw table.Error(
                "price is blank, but there is stock.\nFill it in, or remove the row if the product was not on sale."
            );
        }

        return double.NaN;
    }

    private void CheckAgainstEarlierRows(BookingRow row, string market, string firm)
    {
        var (product, firstFirm) = products[row.Product];
        if (firm != firstFirm)
        {
            throw table.Error(
                $"product {Quoted.Text(product)} belongs to {Quoted.Text(firm)} here "
                    + $"and to {Quoted.Text(firstFirm)} above.\n"
                    + "Give each firm's products names of their own."
            );
        }

        if (!listed.Add((row.Market, row.Day, row.Product)))
        {
            throw table.Error(
                $"product {Quoted.Text(product)} is listed twice for day {row.Day} of market {Quoted.Text(market)}.\n"
                    + "Keep one row for each market, day and product."
            );
        }

        firstSearches.TryAdd((row.Market, row.Day), row.Searches);
        var searchesAbove = firstSearches[(row.Market, row.Day)];
        if (row.Searches != searchesAbove)
        {
            throw table.Error(
                $"searches is {row.Searches}, but {searchesAbove} above for the same market and day.\n"
                    + "Repeat the market's total for the day on each product's row."
            );
        }
    }

    private BookingData Finish()
    {
        if (rows.Count == 0)
        {
            throw table.NoRows();
        }

        var firstDay = rows.Min(row => row.Day);
        if (firstDay > 0)
        {
            throw table.Error(
                line: 0,
                $"the earliest day is {firstDay}.\nNumber the days upwards from 0, the first day of sale."
            );
        }

        var sorted = rows.OrderBy(row => (row.Market, row.Day, row.Product));
        return new BookingData(table.Source, products, marketPlaces.Count, [.. sorted]);
    }

    /// <summary>The place of each column in the table.</summary>
    private sealed record Columns(
        int Market,
        int Day,
        int Product,
        int Firm,
        int Price,
        int Stock,
        int Bookings,
        int Searches
    );
}
