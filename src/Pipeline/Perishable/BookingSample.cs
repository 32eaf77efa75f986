using Counteroffer.Data.Perishable;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Perishable;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>A file of bookings, in the forms that the stages need.</summary>
/// <param name="Table">Its rows, as read.</param>
/// <param name="Bookings">The same by market and day, for the estimator.</param>
/// <param name="Template">Its products and days, as a season whose demand an estimate fills in.</param>
internal sealed record BookingSample(BookingData Table, Bookings Bookings, Season Template)
{
    public static BookingSample Of(BookingData table, PerishableModelSettings model)
    {
        string[] goods = [.. table.Products.Select(product => product.Name)];
        var markets = table.Rows.GroupBy(row => row.Market).ToArray();
        var bookings = new Bookings(goods, table.Days, [.. markets.Select(market => DaysOf(market, goods.Length))])
        {
            Clusters = table.Traits.Take(markets.Select(market => market.Key)).Clusters,
        };
        return new BookingSample(table, bookings, model.Template(table));
    }

    private static MarketDay[] DaysOf(IEnumerable<BookingRow> market, int goods) =>
        [.. market.GroupBy(row => row.Day).Select(rows => DayOf(rows, goods))];

    private static MarketDay DayOf(IGrouping<int, BookingRow> rows, int goods)
    {
        // A product without a row is not on sale: it has no price and no stock.
        double[] prices = [.. Enumerable.Repeat(double.NaN, goods)];
        var stocks = new int[goods];
        var booked = new int[goods];
        foreach (var row in rows)
        {
            prices[row.Product] = row.Price;
            stocks[row.Product] = row.Stock;
            booked[row.Product] = row.Bookings;
        }

        return new MarketDay(rows.Key, rows.First().Searches, prices, stocks, booked);
    }
}
