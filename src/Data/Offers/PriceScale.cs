namespace Counteroffer.Data.Offers;

/// <summary>Between offers as the user records them and the model's prices, which buyers want low.</summary>
internal sealed record PriceScale(bool HigherIsBetter, bool InLogs)
{
    public bool IsPlain => !HigherIsBetter && !InLogs;

    public double ToPrice(double offer) => (HigherIsBetter ? -1 : 1) * (InLogs ? Math.Log(offer) : offer);

    public double ToOffer(double price) =>
        InLogs ? Math.Exp(HigherIsBetter ? -price : price)
        : HigherIsBetter ? -price
        : price;
}
