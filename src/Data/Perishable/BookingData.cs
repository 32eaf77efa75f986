using Counteroffer.Data.Rows;
using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Perishable;

/// <summary>One product in one market on one day.</summary>
/// <param name="Market">Its place in the order of first appearance.</param>
/// <param name="Product">Its place in <see cref="BookingData.Products"/>.</param>
/// <param name="Price">NaN if it is sold out.</param>
/// <param name="Stock">At the start of the day.</param>
/// <param name="Searches">The market's on that day; 0 in a file without searches.</param>
internal readonly record struct BookingRow(
    int Market,
    int Day,
    int Product,
    double Price,
    int Stock,
    int Bookings,
    int Searches
)
{
    /// <summary>Where it stands in its file.</summary>
    public long Line { get; init; }

    /// <summary>For each of <see cref="BookingData.Extras"/>; null if there are none.</summary>
    public double[]? Extras { get; init; }
}

/// <summary>The rows of a file of bookings, sorted by market, day and product.</summary>
internal sealed record BookingData(
    string Source,
    IReadOnlyList<(string Name, string Firm)> Products,
    int Markets,
    IReadOnlyList<BookingRow> Rows
)
{
    // An even split must go to the higher stock, whatever rounding the scale of the weights brings.
    private const double JustOverHalf = 0.5 + 1e-12;

    public int Days { get; } = Rows.Max(row => row.Day) + 1;

    /// <summary>
    /// The median over markets (the higher of two), by sampling weights, of a product's stock on the first day that
    /// each lists it.
    /// </summary>
    public int Capacity(int product)
    {
        var firstRows = Rows.Where(row => row.Product == product).DistinctBy(row => row.Market);
        BookingRow[] inOrder = [.. firstRows.OrderBy(row => row.Stock)];
        var left = JustOverHalf * inOrder.Sum(row => Traits.WeightOf(row.Market));
        var place = -1;
        while (left > 0)
        {
            place++;
            left -= Traits.WeightOf(inOrder[place].Market);
        }

        return inOrder[place].Stock;
    }

    /// <summary>The markets that have rows. One whose days were all set aside has none.</summary>
    public int[] MarketsUsed() => [.. Rows.Select(row => row.Market).Distinct()];

    /// <summary>Some of <see cref="MarketsUsed"/>, with only the products and the days that they have.</summary>
    public BookingData Take(int[] markets)
    {
        var placeOfMarket = markets.Index().ToDictionary(market => market.Item, market => market.Index);
        BookingRow[] rows = [.. Rows.Where(row => placeOfMarket.ContainsKey(row.Market))];
        List<int> products = [.. rows.Select(row => row.Product).Distinct().Order()];
        BookingRow Renumbered(BookingRow row) =>
            row with
            {
                Market = placeOfMarket[row.Market],
                Product = products.IndexOf(row.Product),
            };
        return new BookingData(
            Source,
            [.. products.Select(j => Products[j])],
            markets.Length,
            [.. rows.Select(Renumbered)]
        )
        {
            Traits = Traits.Take(markets),
            HasSearches = HasSearches,
            Extras = Extras,
        };
    }

    /// <summary>
    /// By how much a product's stock fell beyond its bookings, for each pair of consecutive days. A rise is negative.
    /// </summary>
    public IEnumerable<int> OtherChanges(int product)
    {
        BookingRow[] rows = [.. Rows.Where(row => row.Product == product)];
        foreach (var (row, next) in rows.Zip(rows.Skip(1)))
        {
            if (next.Market == row.Market && next.Day == row.Day + 1)
            {
                yield return row.Stock - row.Bookings - next.Stock;
            }
        }
    }

    /// <summary>The net fall in a product's stock that bookings do not explain.</summary>
    public long OtherFall(int product) => OtherChanges(product).Sum(change => (long)change);

    public bool HasSearches { get; init; } = true;

    public IReadOnlyList<ExtraColumn> Extras { get; init; } = [];

    public WildValues Wild { get; init; } = WildValues.None;

    public RowSelection Selection { get; init; } = RowSelection.None;

    /// <summary>For each market.</summary>
    public UnitTraits Traits { get; init; } = UnitTraits.None;

    /// <summary>The market-days that are used although "where" removed some of their rows.</summary>
    public int MarketDaysSplit { get; init; }

    /// <summary>Those that had a wild value or a blank, in markets that were read.</summary>
    public int MarketDaysSetAside { get; init; }

    public IEnumerable<string> Warnings()
    {
        foreach (var warning in Selection.Warnings().Concat(Wild.Warnings()))
        {
            yield return warning;
        }

        // Each segment has a season and products of its own.
        var segments = Rows.ToLookup(row => SegmentOf(row.Market));
        var days = segments.ToDictionary(rows => rows.Key, rows => rows.Max(row => row.Day) + 1);
        var possible = Enumerable.Range(0, Markets).Sum(market => (long)days.GetValueOrDefault(SegmentOf(market)));
        var unseen = possible - MarketDaysIn(Rows) - MarketDaysSetAside;
        if (unseen > 0)
        {
            yield return $"{unseen} market-days from day 0 to day {Days - 1} have no row. "
                + "They count as not observed, so keep the rows of days without searches or bookings.";
        }

        var unlisted =
            segments.Sum(rows => MarketDaysIn(rows) * rows.DistinctBy(row => row.Product).Count()) - Rows.Count;
        if (unlisted > 0)
        {
            yield return $"In {unlisted} cases a product has no row on a day when its market has one. "
                + "It counts as not on sale then.";
        }

        if (MarketDaysSplit > 0)
        {
            yield return $"\"where\" keeps only some of the products on {MarketDaysSplit} market-days. The others "
                + "then count as not on sale, which biases demand if buyers could choose them. Keep whole markets.";
        }

        var free = Rows.Count(row => row.Price <= 0);
        if (free > 0)
        {
            yield return $"{free} prices are zero or negative, and are used as they stand. "
                + "Check that they are not codes for a missing price.";
        }

        var rises = Enumerable.Range(0, Products.Count).SelectMany(OtherChanges).Count(change => change < 0);
        if (rises > 0)
        {
            yield return $"Units return to stock on {rises} product-days. "
                + "The estimate takes stocks as recorded, but the solved model has no cancellations.";
        }
    }

    private static long MarketDaysIn(IEnumerable<BookingRow> rows) =>
        rows.DistinctBy(row => (row.Market, row.Day)).LongCount();

    private int SegmentOf(int market) => Traits.Segments?[market] ?? 0;
}
