using Counteroffer.Data.Rows;

namespace Counteroffer.Data.Procurement;

/// <summary>The columns of a file of contracts.</summary>
internal static class ContractColumns
{
    public static readonly ColumnRole Solicited = new("solicited", "solicited", "whether bids were solicited")
    {
        Aliases = ["competed", "is_solicited"],
    };

    public static readonly ColumnRole Bids = new("bids", "bids", "the number of bids")
    {
        Aliases = ["n_bids", "num_bids", "number_of_bids", "bidders"],
    };

    public static readonly ColumnRole ContractType = new("contractType", "contract_type", "the type of contract")
    {
        Aliases = ["pricing", "pricing_type", "type"],
    };

    public static readonly ColumnRole BasePrice = new("basePrice", "base_price", "the price at award")
    {
        Aliases = ["award_price", "initial_price", "base_amount"],
    };

    public static readonly ColumnRole Outcome = new("outcome", "outcome", "how the project went")
    {
        HoldsNames = true,
        Aliases = ["performance", "status"],
    };

    public static readonly ColumnRole Adjustment = new("adjustment", "adjustment", "the later change in price")
    {
        Aliases = ["price_change", "price_adjustment", "overrun"],
    };

    public static readonly ColumnRole[] All = [Solicited, Bids, ContractType, BasePrice, Outcome, Adjustment];
}
