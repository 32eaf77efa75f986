using MathNet.Numerics.Statistics;

namespace Counteroffer.Data.Offers.Guessing;

/// <summary>What the spread of initial offers, within and between buyers, suggests for the model.</summary>
/// <param name="BuyerEffect">Whether offers differ more between buyers than within.</param>
/// <param name="InLogs">Whether, besides, the spread of a buyer's offers grows with their level.</param>
internal sealed record SpreadGuess(bool BuyerEffect, bool InLogs)
{
    // With fewer, a third of the buyers is too few to average over.
    private const int FewestBuyers = 12;

    // Unless the top third's offers exceed the bottom third's by this factor, logs and levels look alike.
    private const double LeastLevelRatio = 1.5;

    /// <summary>Null if too few buyers have several offers.</summary>
    public static SpreadGuess? Of(OfferData data)
    {
        var withSeveralOffers = Enumerable.Range(0, data.Buyers).Where(buyer => data.FirmsOf(buyer).Length > 1);
        var buyers = withSeveralOffers.Select(buyer => Summarize(data, buyer)).OrderBy(buyer => buyer.Mean).ToArray();
        if (buyers.Length < FewestBuyers)
        {
            return null;
        }

        var varianceBetween = buyers.Select(buyer => buyer.Mean).Variance();
        var varianceWithin = buyers.Average(buyer => buyer.Sd * buyer.Sd);
        var buyerEffect = varianceBetween > varianceWithin;
        var allPositive = data.Prices.All(price => data.Scale.ToOffer(price) > 0);
        return new SpreadGuess(buyerEffect, InLogs: buyerEffect && allPositive && SpreadGrowsWithLevel(buyers));
    }

    private static BuyerOffers Summarize(OfferData data, int buyer)
    {
        var offers = data.PricesOf(buyer).ToArray().Select(data.Scale.ToOffer);
        var (mean, sd) = offers.MeanStandardDeviation();
        return new BuyerOffers(mean, sd);
    }

    private static bool SpreadGrowsWithLevel(BuyerOffers[] lowestFirst)
    {
        var third = lowestFirst.Length / 3;
        var bottom = lowestFirst[..third];
        var top = lowestFirst[^third..];
        var levelRatio = top.Average(buyer => buyer.Mean) / bottom.Average(buyer => buyer.Mean);
        var spreadRatio = top.Average(buyer => buyer.Sd) / bottom.Average(buyer => buyer.Sd);

        // A model in levels implies a spread ratio of 1, and one in logs the level ratio. The root lies between them.
        return levelRatio > LeastLevelRatio && spreadRatio > Math.Sqrt(levelRatio);
    }

    private readonly record struct BuyerOffers(double Mean, double Sd);
}
