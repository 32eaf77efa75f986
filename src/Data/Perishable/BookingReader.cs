using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Perishable;

/// <summary>
/// Reads one row for each market, day and product. Demand for each product depends on all the day's prices, so a blank
/// costs its whole market-day, which then counts as not observed.
/// </summary>
internal sealed class BookingReader
{
    // Past these limits a column most likely holds something else, such as dates or a name for each row.
    private const int LastDay = 9_999;
    private const int MostProducts = 200;
    private const int LargestCount = 1_000_000_000;

    private readonly TableReader table;
    private readonly Columns columns;
    private readonly ExtraReader extras;
    private readonly bool? daysCountDown;
    private readonly Dictionary<string, int> marketPlaces = [];
    private readonly Dictionary<string, int> productPlaces = [];
    private readonly List<(string Name, string Firm)> products = [];
    private readonly Dictionary<(int Market, int Day), BookingRow> firstRows = [];
    private readonly HashSet<(int Market, int Day, int Product)> listed = [];
    private readonly List<BookingRow> rows = [];

    private readonly RowScreen screen;

    // The market-days that lost a row to "where", and those that were set aside for a blank.
    private readonly HashSet<(string Market, int Day)> filtered = [];
    private readonly HashSet<(string Market, int Day)> setAside = [];

    private BookingReader(TableReader table, RowRules rules, BookingOptions options)
    {
        this.table = table;
        daysCountDown = options.DaysCountDown;
        columns = new Columns(
            rules.Find(table, BookingColumns.Market),
            rules.Find(table, BookingColumns.Day),
            rules.Find(table, BookingColumns.Product),
            rules.Find(table, BookingColumns.Firm),
            rules.Find(table, BookingColumns.Price),
            rules.Find(table, BookingColumns.Stock),
            rules.Find(table, BookingColumns.Bookings),
            rules.Find(table, BookingColumns.Searches)
        );
        extras = new ExtraReader(table, options.Extras);
        screen = new RowScreen(table, rules, Needs(columns, extras));
    }

    public static BookingData Read(
        TableReader table,
        RowRules? rules = null,
        BookingOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        var reader = new BookingReader(table, rules ?? RowRules.Plain, options ?? BookingOptions.Plain);
        var selection = reader.screen.ForEach(reader.ReadRow, reader.NoteOmission, cancellation);
        return reader.Finish() with { Selection = selection };
    }

    private static RowNeeds Needs(Columns columns, ExtraReader extras)
    {
        var priceOfStock = new NeededColumn(columns.Price)
        {
            IsLacking = row => row.IsMissing(columns.Price) && CellValues.Number(row, columns.Stock) != 0,
        };
        NeededColumn[] searches = columns.HasSearches ? [new(columns.Searches)] : [];
        NeededColumn[] needed =
        [
            new(columns.Product),
            new(columns.Firm),
            new(columns.Stock),
            priceOfStock,
            new(columns.Bookings),
            .. searches,
            .. extras.Needed,
        ];
        return new RowNeeds("market's day", [new(columns.Market), new(columns.Day, IsNumber: true)], needed)
        {
            TraitOwner = "market",
        };
    }

    // The row is not used, so nothing in it is refused.
    private void NoteOmission(Omission why)
    {
        if (table.IsMissing(columns.Market) || CellValues.Number(table.Text(columns.Day)) is not { } day)
        {
            return;
        }

        if (day is >= 0 and <= LastDay)
        {
            var marketDays = why == Omission.Where ? filtered : setAside;
            marketDays.Add((table.Label(columns.Market), (int)day));
        }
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
        var searches = columns.HasSearches ? table.Count(columns.Searches, 0, LargestCount) : 0;
        var row = new BookingRow(marketPlaces[market], day, productPlaces[product], price, stock, bookings, searches)
        {
            Extras = extras.Read(firstRows.GetValueOrDefault((marketPlaces[market], day)).Extras),
        };

        CheckAgainstEarlierRows(row, market, firm);
        if (bookings > stock)
        {
            throw table.Error(
                $"{table.Header[columns.Bookings]} is {bookings}, but {table.Header[columns.Stock]} is only {stock}.\n"
                    + "Write the stock at the start of the day, with any units that may be overbooked."
            );
        }

        screen.Traits.Read(row.Market, market);
        rows.Add(row with { Line = table.Line });
    }

    private void AddProductIfNew(string product, string firm)
    {
        if (!productPlaces.TryAdd(product, productPlaces.Count))
        {
            return;
        }

        if (products.Find(other => other.Name.Equals(product, StringComparison.OrdinalIgnoreCase)).Name is { } twin)
        {
            throw table.Error(
                $"product {Quoted.Text(product)} differs from {Quoted.Text(twin)} above only in case.\n"
                    + "Write it in one way, or give two products clearly different names."
            );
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
                $"{table.Header[columns.Price]} is blank, but there is stock.\n"
                    + "Fill it in, or remove the row if the product was not on sale."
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

        firstRows.TryAdd((row.Market, row.Day), row);
        var searchesAbove = firstRows[(row.Market, row.Day)].Searches;
        if (row.Searches != searchesAbove)
        {
            throw table.Error(
                $"{table.Header[columns.Searches]} is {row.Searches}, "
                    + $"but {searchesAbove} above for the same market and day.\n"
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

        RefuseShortenedSeason(rows.Min(row => row.Day), lastDay: rows.Max(row => row.Day));
        var traits = screen.Traits.Of(Enumerable.Range(0, marketPlaces.Count));
        var sorted = CountedUpwards(traits).OrderBy(row => (row.Market, row.Day, row.Product));
        return new BookingData(table.Source, products, marketPlaces.Count, [.. sorted])
        {
            Traits = traits,
            HasSearches = columns.HasSearches,
            Extras = extras.Columns(),
            MarketDaysSetAside = setAside.Count(marketDay => marketPlaces.ContainsKey(marketDay.Market)),
            MarketDaysSplit = filtered.Count(IsUsed),
        };
    }

    private IEnumerable<BookingRow> CountedUpwards(UnitTraits traits)
    {
        var doubt = daysCountDown switch
        {
            null => DayOrder.Countdown(rows),
            true => DayOrder.CountUp(rows),
            false => null,
        };
        if (doubt is not null)
        {
            throw table.Error(line: 0, doubt);
        }

        if (daysCountDown == true)
        {
            return DayOrder.Reversed(rows, traits);
        }

        var firstDay = rows.Min(row => row.Day);
        if (firstDay > 0)
        {
            throw table.Error(
                line: 0,
                $"the earliest day is {firstDay}.\nNumber the days upwards from 0, the first day of sale."
            );
        }

        return rows;
    }

    private bool IsUsed((string Market, int Day) marketDay) =>
        marketPlaces.TryGetValue(marketDay.Market, out var place) && firstRows.ContainsKey((place, marketDay.Day));

    // The first day gives the capacities and the last the deadline, so without either another game would be solved.
    private void RefuseShortenedSeason(int firstDay, int lastDay)
    {
        foreach (var (_, day) in setAside)
        {
            if (day < firstDay || day > lastDay)
            {
                throw table.Error(
                    line: 0,
                    $"day {day} has a blank in every market, and setting it aside would shorten the season.\n"
                        + "Fill it in, or remove its rows if the season is to end earlier or start later."
                );
            }
        }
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
    )
    {
        public bool HasSearches => Searches >= 0;
    }
}
