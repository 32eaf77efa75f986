using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>A rough game read off the data: tastes from choices, costs from offers less the logit markup.</summary>
internal static class StartValues
{
    private const double HighestLambda = 0.9;

    // These keep a start away from the ends of its range, where no moment has a slope in it.
    private const double BuyerScale = 0.25;
    private const double LowestCorrelation = 0.05;
    private const double HighestCorrelation = 0.8;

    // A firm whose offers hardly vary starts with the variance of all offers over this.
    private const double LeastVarianceDivisor = 100;

    // With one firm a buyer, the variance within buyers says nothing. This keeps the division by 1 − 1/n finite.
    private const double LeastRivalShare = 0.1;

    /// <param name="sample">The buyers.</param>
    /// <param name="scales">The data's units.</param>
    /// <param name="shareRecorded">Roughly what share of the buyers who ask have an external offer in the data.</param>
    public static OfferGame From(OfferSample sample, OfferScales scales, double shareRecorded)
    {
        var specification = sample.Specification;
        var template = specification.Template;
        var logit = ChoiceLogit.Fit(sample, scales, seesRequests: specification.Recorded != RecordedRequests.TakenOnly);
        var alpha = logit.Alpha / scales.Spread;
        var shopperAlpha = template.Shoppers is null ? alpha : logit.AskerAlpha / scales.Spread;
        var lambda = Math.Min(scales.RequestRate / shareRecorded, HighestLambda);

        var markup = Markup(sample, alpha + (lambda * (shopperAlpha - alpha)));

        // A logit firm with share D passes on about 1 − D of a change in its cost.
        var rivalShare = RivalShare(sample);

        // Taking out the buyer's mean shrinks the variance of offers by 1 − D again.
        var passedOn = Math.Pow(rivalShare, specification.BuyerEffect ? 1.5 : 1);
        var offers = OffersByType(sample, scales);
        var baseLevel = template.OutsideOption ? -alpha * scales.Centre : logit.Levels[sample.PresentTypes[0]];
        FirmType Firm(FirmType firm, int type) =>
            firm with
            {
                Delta = logit.Levels[type] - baseLevel,
                Cost = Cost(firm.Cost, offers[type].Mean - markup, offers[type].Sd / passedOn),
            };

        var withinShare = Math.Pow(scales.WithinSpread / scales.Spread, 2) / Math.Max(LeastRivalShare, rivalShare);
        var correlation = Math.Clamp(1 - withinShare, LowestCorrelation, HighestCorrelation);
        return template with
        {
            Alpha = alpha,
            Lambda = lambda,
            Shoppers = template.Shoppers is null ? null : new Shoppers(shopperAlpha, logit.AskedFirmBonus),
            BuyerScale = specification.Scaled ? BuyerScale : 0,
            CostCorrelation = specification.Correlated ? correlation : 0,
            Firms = [.. sample.Types.Select(Firm)],
        };
    }

    /// <summary>The markup of a logit firm with an equal share D of its buyers: 1/(α(1 − D)).</summary>
    public static double Markup(OfferSample sample, double alpha) => 1 / (alpha * RivalShare(sample));

    /// <summary>Each type's initial prices, net of any buyer effects.</summary>
    public static (double Mean, double Sd)[] OffersByType(OfferSample sample, OfferScales scales)
    {
        var counts = new int[sample.Types.Count];
        var sums = new double[sample.Types.Count];
        var squares = new double[sample.Types.Count];
        foreach (var buyer in sample.RepresentativeBuyers)
        {
            var prices = sample.Data.PricesOf(buyer);
            var firms = sample.Data.FirmsOf(buyer);
            var origin = sample.Specification.BuyerEffect ? TensorPrimitives.Average(prices) : scales.Centre;
            for (var j = 0; j < prices.Length; j++)
            {
                var type = sample.TypeOfFirm[firms[j]];
                counts[type]++;
                sums[type] = sums[type] + prices[j] - origin;
                squares[type] += (prices[j] - origin) * (prices[j] - origin);
            }
        }

        var leastVariance = scales.Spread * scales.Spread / LeastVarianceDivisor;
        (double Mean, double Sd) Summary(int count, int type)
        {
            var mean = sums[type] / Math.Max(count, 1);
            var variance = (squares[type] / Math.Max(count, 1)) - (mean * mean);
            return (scales.Centre + mean, Math.Sqrt(Math.Max(variance, leastVariance)));
        }

        return [.. counts.Select(Summary)];
    }

    private static double RivalShare(OfferSample sample)
    {
        var outside = sample.Specification.Template.OutsideOption ? 1 : 0;
        return 1 - sample.Market.Lineups.Sum(lineup => lineup.Share / (lineup.Size + outside));
    }

    private static CostDistribution Cost(CostDistribution family, double mean, double sd) =>
        family switch
        {
            SinhArcsinhCost => new SinhArcsinhCost(mean, sd, skew: 0, tail: 0),

            // Its mean must be positive, and one near zero would give it an extreme tail.
            LognormalCost => family with { Mean = Math.Max(mean, 2 * sd), Sd = sd },
            _ => family with { Mean = mean, Sd = sd },
        };
}
