using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Perishable;

/// <summary>
/// Finds wild values among bookings. Demand for each product depends on all the day's prices, so a whole market-day is
/// set aside, and counts as not observed.
/// </summary>
internal static class WildBookings
{
    public static BookingData Screen(BookingData data, bool setsAside)
    {
        var rows = data.Rows;
        var found = Find(rows);
        var wildRows = found.Where(outlier => setsAside && outlier.IsWild).Select(outlier => rows[outlier.Row]);
        var aside = wildRows.Select(MarketDay).ToHashSet();

        // The season must keep its products and its last day.
        BookingRow[] left = [.. rows.Where(row => !aside.Contains(MarketDay(row)))];
        var productsLeft = left.Select(row => row.Product).ToHashSet();
        var lastDayLeft = left.Select(row => row.Day).DefaultIfEmpty(-1).Max();
        var needed = rows.Where(row => !productsLeft.Contains(row.Product) || row.Day > lastDayLeft);
        aside.ExceptWith(needed.Select(MarketDay));

        BookingRow[] kept = [.. rows.Where(row => !aside.Contains(MarketDay(row)))];
        return data with
        {
            Rows = kept,
            MarketDaysSetAside = data.MarketDaysSetAside + aside.Count,
            Wild = new WildValues(found.Select(Placed), "market's day", rows.Count - kept.Length),
        };

        WildValue Placed(Outlier outlier)
        {
            var row = rows[outlier.Row];
            return WildValue.Of(outlier, data.Source, row.Line, aside.Contains(MarketDay(row)));
        }
    }

    private static (int Market, int Day) MarketDay(BookingRow row) => (row.Market, row.Day);

    private static Outlier[] Find(IReadOnlyList<BookingRow> rows)
    {
        int[] markets = [.. rows.Select(row => row.Market)];
        int[] products = [.. rows.Select(row => row.Product)];
        int[] days = [.. rows.Select(row => row.Day)];
        double[] prices = [.. rows.Select(row => row.Price)];
        var usualPrices = Outliers.UsualAmounts(prices, products, days);

        // A market's searches are repeated on each product's row, and count once.
        bool OpensDay(int row) => row == 0 || MarketDay(rows[row]) != MarketDay(rows[row - 1]);
        double[] searches = [.. rows.Select((row, place) => OpensDay(place) ? row.Searches : double.NaN)];
        int[] marketsOfSearches = [.. markets.Select((market, place) => OpensDay(place) ? market : -1)];

        // Stocks and days shape the season, so they are left as they are.
        return
        [
            .. Outliers.ByRatio("price", prices, nearZeroMatters: false, usualPrices).SparingTraitsOf(markets),
            .. Outliers.ByDifference("searches", searches).SparingTraitsOf(marketsOfSearches),
            .. Outliers.ByDifference("bookings", Numbers(row => row.Bookings)).SparingTraitsOf(products),
            .. Outliers.ByDifference("stock", Numbers(row => row.Stock)).OnlyNamed(),
            .. Outliers.ByDifference("day", Numbers(row => row.Day)).OnlyNamed(),
        ];

        double[] Numbers(Func<BookingRow, double> column) => [.. rows.Select(column)];
    }
}
