using Counteroffer.Data.Offers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers;

/// <summary>What a registry does to the game's prices before anyone sees them.</summary>
/// <param name="Scale">How prices are written as offers.</param>
/// <param name="BuyerEffectSd">The spread of a normal shift of all of a buyer's prices.</param>
/// <param name="Rounding">The step to which offers are rounded, or zero.</param>
/// <param name="Recorded">Which requests leave a record.</param>
/// <param name="Choices">Whether choices do.</param>
internal sealed record Recording(
    PriceScale Scale,
    double BuyerEffectSd = 0,
    double Rounding = 0,
    RecordedRequests Recorded = RecordedRequests.All,
    bool Choices = true
)
{
    /// <summary>Whether a request leaves a record.</summary>
    /// <param name="recorded">Which do.</param>
    /// <param name="improved">Whether it changed the offer as recorded.</param>
    /// <param name="taken">Whether the buyer chose that firm.</param>
    public static bool Keeps(RecordedRequests recorded, bool improved, bool taken) =>
        recorded switch
        {
            RecordedRequests.All => true,
            RecordedRequests.ImprovedOnly => improved,
            _ => improved && taken,
        };

    public OfferData Apply(OfferData data, ulong seed)
    {
        var prices = (double[])data.Prices.Clone();
        var external = (double[])data.ExternalPrices.Clone();
        var asked = (int[])data.Asked.Clone();
        var ticks = Rounding > 0 ? new double[data.Buyers] : null;
        var random = new SeededRandom(seed);
        for (var buyer = 0; buyer < data.Buyers; buyer++)
        {
            var effect = BuyerEffectSd * random.NextNormal();
            var first = data.Starts[buyer];
            for (var offer = first; offer < data.Starts[buyer + 1]; offer++)
            {
                prices[offer] = Round(prices[offer] + effect);
            }

            external[buyer] = Round(external[buyer] + effect);
            var improved = asked[buyer] != OfferData.None && external[buyer] < prices[first + asked[buyer]];
            if (!Keeps(Recorded, improved, taken: data.Accepted?[buyer] == asked[buyer]))
            {
                asked[buyer] = OfferData.None;
                external[buyer] = double.NaN;
            }

            ticks?[buyer] = Scale.InLogs ? Rounding / Scale.ToOffer(prices[first]) : Rounding;
        }

        return data with
        {
            Prices = prices,
            ExternalPrices = external,
            Asked = asked,
            Accepted = Choices ? data.Accepted : null,
            Ticks = ticks,
            Scale = Scale,
        };
    }

    private double Round(double price)
    {
        if (Rounding <= 0)
        {
            return price;
        }

        // An offer in logs cannot be rounded to nothing.
        var fewestSteps = Scale.InLogs ? 1 : double.NegativeInfinity;
        var steps = Math.Max(Math.Round(Scale.ToOffer(price) / Rounding), fewestSteps);
        return Scale.ToPrice(Rounding * steps);
    }
}
