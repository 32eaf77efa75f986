using Counteroffer.Data.Perishable;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Every row is one of the three kinds, or is set aside.</summary>
/// <param name="LastUnits">Rows whose bookings took all the stock, so that demand is censored.</param>
/// <param name="SoldOut">Rows without stock, which tell only of searches.</param>
internal sealed record BookingRowCounts(int Read, int OnSale, int LastUnits, int SoldOut)
{
    /// <summary>Rows that are left out by "where", for blanks or for wild values.</summary>
    public int SetAside { get; init; }
}

/// <param name="Capacity">The median opening stock.</param>
/// <param name="OtherFall">The net fall in stock that bookings do not explain.</param>
/// <param name="MeanPrice">Over bookings.</param>
/// <param name="SellOuts">The share of its markets in which it was seen to run out.</param>
internal sealed record ProductFacts(
    string Name,
    string Firm,
    int Capacity,
    long Bookings,
    long OtherFall,
    double? MeanPrice,
    double SellOuts
);

/// <summary>describe.json.</summary>
internal sealed record BookingFacts(
    bool Converged,
    int Markets,
    int Days,
    long Searches,
    BookingRowCounts Rows,
    IReadOnlyList<VariableFacts> Variables,
    IReadOnlyList<ProductFacts> Products,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    private const string SearchesName = "searches";

    /// <summary>Null in a result that an earlier release stored.</summary>
    public SelectionFacts? Selection { get; init; }

    public static BookingFacts Of(BookingData data)
    {
        var rows = data.Rows;
        BookingRow[] marketDays = [.. rows.DistinctBy(row => (row.Market, row.Day))];
        VariableFacts Variable(string name, IReadOnlyList<BookingRow> among, Func<BookingRow, double> of) =>
            VariableFacts.Of(name, among.Select(of), data.Traits.Take(among.Select(row => row.Market)).Weights);

        var setAside = data.Wild.RowsSetAside + (int)data.Selection.Omitted;
        var counts = new BookingRowCounts(
            Read: rows.Count + setAside,
            OnSale: rows.Count(row => row.Bookings < row.Stock),
            LastUnits: rows.Count(row => row.Stock > 0 && row.Bookings == row.Stock),
            SoldOut: rows.Count(row => row.Stock == 0)
        )
        {
            SetAside = setAside,
        };
        VariableFacts[] searches = data.HasSearches ? [Variable(SearchesName, marketDays, row => row.Searches)] : [];
        return new BookingFacts(
            Converged: true,
            data.Markets,
            data.Days,
            marketDays.Sum(row => (long)row.Searches),
            counts,
            [
                Variable("price", rows, row => row.Price),
                Variable("stock", rows, row => row.Stock),
                Variable("bookings", rows, row => row.Bookings),
                .. searches,
            ],
            [.. data.Products.Select((_, j) => Product(data, j))],
            [.. data.Warnings()]
        )
        {
            Selection = SelectionFacts.Of(data.Selection, data.Traits.Take(data.MarketsUsed())),
        };
    }

    public IEnumerable<Table> Tables() =>
        [
            new(
                "describe-rows.csv",
                "Rows",
                ["read", "on_sale", "last_units", "sold_out", "set_aside"],
                [
                    [Rows.Read, Rows.OnSale, Rows.LastUnits, Rows.SoldOut, Rows.SetAside],
                ]
            ),
            VariableFacts.Table(Variables),
            new(
                "describe-products.csv",
                "Products",
                ["product", "firm", "capacity", "bookings", "other_fall", "mean_price", "sell_outs"],
                Products.Select(row =>
                    new Cell[]
                    {
                        row.Name,
                        row.Firm,
                        row.Capacity,
                        row.Bookings,
                        row.OtherFall,
                        row.MeanPrice,
                        row.SellOuts,
                    }
                )
            ),
        ];

    public IEnumerable<string> Summary()
    {
        var bookings = Products.Sum(product => product.Bookings);
        var wildRows = Rows.SetAside - (int)(Selection?.Omitted() ?? 0);
        var account = SelectionFacts.Account(Selection, wildRows, $"All {Rows.Read} rows are used.");
        var searches = Variables.Any(variable => variable.Name == SearchesName) ? $"{Searches} searches and " : "";
        return
        [
            $"{Markets} markets over {Days} days had {searches}{bookings} bookings "
                + $"of {Products.Count} products. {account}",
        ];
    }

    private static ProductFacts Product(BookingData data, int j)
    {
        var (name, firm) = data.Products[j];
        BookingRow[] rows = [.. data.Rows.Where(row => row.Product == j)];
        var sold = rows.Sum(row => (long)row.Bookings);

        // A row without bookings may have no price.
        double Units(BookingRow row) => data.Traits.WeightOf(row.Market) * row.Bookings;
        var revenue = rows.Where(row => row.Bookings > 0).Sum(row => row.Price * Units(row));
        double? meanPrice = sold > 0 ? revenue / rows.Sum(Units) : null;
        double WeightOf(IEnumerable<BookingRow> some) =>
            some.Select(row => row.Market).Distinct().Sum(data.Traits.WeightOf);
        var sellOuts = WeightOf(rows.Where(row => row.Bookings == row.Stock)) / WeightOf(rows);
        return new ProductFacts(name, firm, data.Capacity(j), sold, data.OtherFall(j), meanPrice, sellOuts);
    }
}
