using Counteroffer.Data.Rows;

namespace Counteroffer.Data.Perishable;

/// <summary>The columns of a file of bookings.</summary>
internal static class BookingColumns
{
    public static readonly ColumnRole Market = new("market", "market", "the season, such as a departure date")
    {
        HoldsNames = true,
        Aliases = ["market_id", "departure", "departure_date", "season"],
    };

    public static readonly ColumnRole Day = new("day", "day", "the day, counted from 0") { Aliases = ["day_of_sale"] };

    public static readonly ColumnRole Product = new("product", "product", "the product")
    {
        HoldsNames = true,
        Aliases = ["product_id", "good"],
    };

    public static readonly ColumnRole Firm = new("firm", "firm", "the seller of the product")
    {
        HoldsNames = true,
        Aliases = ["firm_id", "seller", "carrier", "airline"],
    };

    public static readonly ColumnRole Price = new("price", "price", "the day's price") { Aliases = ["fare"] };

    public static readonly ColumnRole Stock = new("stock", "stock", "the units left when the day starts")
    {
        Aliases = ["inventory", "seats", "seats_left"],
    };

    public static readonly ColumnRole Bookings = new("bookings", "bookings", "the units sold that day")
    {
        Aliases = ["sold", "units_sold", "sales"],
    };

    public static readonly ColumnRole Searches = new("searches", "searches", "the market's searches that day")
    {
        IsOptional = true,
        Aliases = ["arrivals", "visits"],
    };

    public static readonly ColumnRole[] All = [Market, Day, Product, Firm, Price, Stock, Bookings, Searches];
}
