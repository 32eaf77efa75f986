using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Perishable;

/// <summary>Reads one row for each market, day and product. A row is either kept or refused.</summary>
internal static class BookingReader
{
    private const int LastDay = 9_999;
    private const int MostProducts = 200;
    private const int LargestCount = 1_000_000_000;

    public static BookingData Read(TableReader table, CancellationToken cancellation = default)
    {
        var (market, day, product, firm) = (
            table.Column("market"),
            table.Column("day"),
            table.Column("product"),
            table.Column("firm")
        );
        var (price, stock, bookings, searches) = (
            table.Column("price"),
            table.Column("stock"),
            table.Column("bookings"),
            table.Column("searches")
        );
        var (markets, places) = (new Dictionary<string, int>(), new Dictionary<string, int>());
        var (searched, listed) = (new Dictionary<(int, int), int>(), new HashSet<(int, int, int)>());
        var (products, rows) = (new List<(string Name, string Firm)>(), new List<BookingRow>());
        while (table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            var (marketName, name, owner) = (table.Label(market), table.Label(product), table.Label(firm));
            markets.TryAdd(marketName, markets.Count);
            if (places.TryAdd(name, places.Count))
            {
                products.Add(
                    products.Count < MostProducts
                        ? (name, owner)
                        : throw table.Error(
                            $"there are more than {MostProducts} products.\nGive a product the same name in every market."
                        )
                );
            }

            var left = table.Count(stock, 0, LargestCount);
            var posted =
                !table.IsMissing(price) ? table.Amount(price)
                : left == 0 ? double.NaN
                : throw table.Error(
                    "price is blank, but there is stock.\nFill it in, or remove the row if the product was not on sale."
                );
            var row = new BookingRow(
                markets[marketName],
                table.Count(day, 0, LastDay),
                places[name],
                left > 0 ? posted : double.NaN,
                left,
                table.Count(bookings, 0, LargestCount),
                table.Count(searches, 0, LargestCount)
            );
            searched.TryAdd((row.Market, row.Day), row.Searches);
            var fault =
                products[row.Product].Firm != owner
                    ? $"product {Quoted.Text(name)} belongs to {Quoted.Text(owner)} here and to {Quoted.Text(products[row.Product].Firm)} above.\nGive each firm's products names of their own."
                : !listed.Add((row.Market, row.Day, row.Product))
                    ? $"product {Quoted.Text(name)} is listed twice for day {row.Day} of market {Quoted.Text(marketName)}.\nKeep one row for each market, day and product."
                : searched[(row.Market, row.Day)] != row.Searches
                    ? $"searches is {row.Searches}, but {searched[(row.Market, row.Day)]} above for the same market and day.\nRepeat the market's total for the day on each product's row."
                : row.Bookings > row.Stock
                    ? $"bookings is {row.Bookings}, but stock is only {row.Stock}.\nWrite the stock at the start of the day, with any units that may be overbooked."
                : null;
            rows.Add(fault is null ? row : throw table.Error(fault));
        }

        return rows.Count == 0 ? throw table.NoRows()
            : rows.Min(row => row.Day) is > 0 and var first
                ? throw table.Error(
                    0,
                    $"the earliest day is {first}.\nNumber the days upwards from 0, the first day of sale."
                )
            : new BookingData(
                table.Source,
                products,
                markets.Count,
                [.. rows.OrderBy(row => (row.Market, row.Day, row.Product))]
            );
    }
}
