using Counteroffer.Data;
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
    /// <summary>For a part of a file, the whole; otherwise null.</summary>
    public BookingSample? Whole { get; private init; }

    public static BookingSample Of(BookingData table, PerishableModelSettings model, BookingSample? whole = null)
    {
        string[] goods = [.. table.Products.Select(product => product.Name)];
        var markets = table.Rows.GroupBy(row => row.Market).ToArray();
        var traits = table.Traits.Take(table.MarketsUsed());
        var bookings = new Bookings(goods, table.Days, [.. markets.Select(market => DaysOf(market, goods.Length))])
        {
            Clusters = traits.Clusters,
            Weights = traits.Weights,
        };
        return new BookingSample(table, bookings, model.Template(table, whole?.Table)) { Whole = whole };
    }

    /// <summary>Some of <see cref="Bookings"/>'s markets.</summary>
    /// <param name="isSolved">
    /// Whether their own season is solved, which takes its capacities from the first day.
    /// </param>
    public BookingSample Take(int[] markets, PerishableModelSettings model, bool isSolved)
    {
        var used = Table.MarketsUsed();
        var table = Table.Take([.. markets.Select(market => used[market])]);
        var firstDay = table.Rows.Min(row => row.Day);
        if (isSolved && firstDay > Table.Rows.Min(row => row.Day))
        {
            throw new InputException(
                $"{Table.Source}: the earliest day is {firstDay}.\n"
                    + "Number each season's days upwards from 0, the first day of sale."
            );
        }

        return Of(table, model, this);
    }

    private static MarketDay[] DaysOf(IEnumerable<BookingRow> market, int goods) =>
        [.. market.GroupBy(row => row.Day).Select(rows => DayOf(rows, goods))];

    private static MarketDay DayOf(IGrouping<int, BookingRow> rows, int goods)
    {
        // A product without a row is not on sale: it has no price and no stock.
        double[] prices = [.. Enumerable.Repeat(double.NaN, goods)];
        var stocks = new int[goods];
        var booked = new int[goods];
        var extras = new double[]?[rows.First().Extras is null ? 0 : goods];
        foreach (var row in rows)
        {
            prices[row.Product] = row.Price;
            stocks[row.Product] = row.Stock;
            booked[row.Product] = row.Bookings;
            if (row.Extras is not null)
            {
                extras[row.Product] = row.Extras;
            }
        }

        return new MarketDay(rows.Key, rows.First().Searches, prices, stocks, booked) { Extras = extras };
    }
}
