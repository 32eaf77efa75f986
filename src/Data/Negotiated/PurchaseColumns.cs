using Counteroffer.Data.Rows;

namespace Counteroffer.Data.Negotiated;

/// <summary>The columns of the files of purchases, products and markets.</summary>
internal static class PurchaseColumns
{
    public static readonly ColumnRole Buyer = new("buyer", "buyer", "the buyer")
    {
        HoldsNames = true,
        Aliases = ["buyer_id", "customer"],
    };

    public static readonly ColumnRole Market = new("market", "market", "the market")
    {
        HoldsNames = true,
        Aliases = ["market_id"],
    };

    public static readonly ColumnRole Product = new("product", "product", "the product")
    {
        HoldsNames = true,
        Aliases = ["product_id"],
    };

    public static readonly ColumnRole Price = new("price", "price", "the unit price, without transport")
    {
        Aliases = ["unit_price"],
    };

    public static readonly ColumnRole Quantity = new("quantity", "quantity", "the quantity")
    {
        Aliases = ["qty", "volume"],
    };

    public static readonly ColumnRole X = new("x", "x", "the first coordinate") { Aliases = ["easting"] };

    public static readonly ColumnRole Y = new("y", "y", "the second coordinate") { Aliases = ["northing"] };

    public static readonly ColumnRole TransportCost = new(
        "transportCost",
        "transport_cost",
        "the unit cost of transport"
    )
    {
        IsOptional = true,
    };

    public static readonly ColumnRole BuyerSize = new("buyerSize", "buyer_size", "the buyer's size")
    {
        IsOptional = true,
    };

    public static readonly ColumnRole Seller = new("seller", "seller", "the product's seller")
    {
        HoldsNames = true,
        Aliases = ["seller_id", "firm"],
    };

    public static readonly ColumnRole SellerSize = new("sellerSize", "seller_size", "the seller's size")
    {
        IsOptional = true,
    };

    public static readonly ColumnRole Outside = new(
        "outside",
        "outside",
        "the number of projects that used the outside good"
    );

    public static readonly ColumnRole[] OfPurchases =
    [
        Buyer,
        Market,
        Product,
        Price,
        Quantity,
        X,
        Y,
        TransportCost,
        BuyerSize,
    ];

    public static readonly ColumnRole[] OfProducts = [Product, Seller, X, Y, SellerSize];

    public static readonly ColumnRole[] OfMarkets = [Market, Outside];

    public static readonly ColumnRole[] All = [.. OfPurchases.Union(OfProducts).Union(OfMarkets)];
}
