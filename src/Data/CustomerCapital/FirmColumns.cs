using Counteroffer.Data.Rows;

namespace Counteroffer.Data.CustomerCapital;

/// <summary>The columns of a panel of firms, and of a file of target moments.</summary>
internal static class FirmColumns
{
    public static readonly ColumnRole Firm = new("firm", "firm", "the firm")
    {
        HoldsNames = true,
        Aliases = ["firm_id", "company", "seller"],
    };

    public static readonly ColumnRole Period = new("period", "period", "the date, in consecutive whole numbers")
    {
        Aliases = ["year"],
    };

    public static readonly ColumnRole Customers = new("customers", "customers", "the number of customers")
    {
        Aliases = ["n_customers", "num_customers", "clients", "subscribers"],
    };

    public static readonly ColumnRole Price = new("price", "price", "the firm's price")
    {
        Aliases = ["average_price", "avg_price"],
    };

    public static readonly ColumnRole Markup = new("markup", "markup", "price over cost") { IsOptional = true };

    public static readonly ColumnRole Moment = new("moment", "moment", "the name of the moment") { HoldsNames = true };

    public static readonly ColumnRole Value = new("value", "value", "its target");

    public static readonly ColumnRole Se = new("se", "se", "its standard error")
    {
        IsOptional = true,
        Aliases = ["std_error", "standard_error"],
    };

    public static readonly ColumnRole[] OfPanel = [Firm, Period, Customers, Price, Markup];

    public static readonly ColumnRole[] OfTargets = [Moment, Value, Se];
}
