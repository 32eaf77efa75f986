namespace Counteroffer.Data.Offers;

/// <summary>Between offers as the user records them and the model's prices, which buyers want low.</summary>
internal sealed record PriceScale(bool HigherIsBetter, bool InLogs)
{
    /// <summary>Whether the offers are the prices.</summary>
    public bool IsPlain => !HigherIsBetter && !InLogs;

    public double ToPrice(double offer)
    {
        var sign = HigherIsBetter ? -1 : 1;
        var scaled = InLogs ? Math.Log(offer) : offer;
        return sign * scaled;
    }

    public double ToOffer(double price)
    {
        var scaled = HigherIsBetter ? -price : price;
        return InLogs ? Math.Exp(scaled) : scaled;
    }
}
