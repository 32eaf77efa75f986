namespace Counteroffer.Data.Offers;

/// <summary>The columns of the plain layout, which has one row for each buyer and firm.</summary>
internal static class OfferColumns
{
    public const string Buyer = "buyer";
    public const string Firm = "firm";
    public const string Initial = "initial_offer";
    public const string External = "external_offer";
    public const string Accepted = "accepted";
}
