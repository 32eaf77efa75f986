using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>A rough game read off the data: tastes from choices, costs from offers less the logit markup.</summary>
internal static class StartValues
{
    private const double HighestLambda = 0.9;

    // Away from zero, where no moment has a slope in it.
    private const double BuyerScale = 0.25;

    /// <param name="sample">The buyers.</param>
    /// <param name="scales">The data's units.</param>
    /// <param name="shareRecorded">Roughly what share of the buyers who ask have an external offer in the data.</param>
    public static OfferGame From(OfferSample sample, OfferScales scales, double shareRecorded)
    {
        var (specification, template) = (sample.Specification, sample.Specification.Template);
        var logit = ChoiceLogit.Fit(sample, scales, seesRequests: specification.Recorded != RecordedRequests.TakenOnly);
        var alpha = logit.Alpha / scales.Spread;
        var rate = (double)scales.Requests / sample.Buyers.Length;

        var lambda = Math.Min(rate / shareRecorded, HighestLambda);
        var shoppers = template.Shoppers is null
            ? null
            : new Shoppers(logit.AskerAlpha / scales.Spread, logit.AskedFirmBonus);
        var meanAlpha = alpha + (lambda * ((shoppers?.Alpha ?? alpha) - alpha));
        var inverseSize = sample.Market.Lineups.Sum(lineup =>
            lineup.Share / (lineup.Size + (template.OutsideOption ? 1 : 0))
        );
        var offers = OffersByType(sample, scales);
        var reference = template.OutsideOption ? -alpha * scales.Centre : logit.Levels[sample.PresentTypes[0]];
        var withinShare = Math.Pow(scales.WithinSpread / scales.Spread, 2) / Math.Max(0.1, 1 - inverseSize);
        return template with
        {
            Alpha = alpha,
            Lambda = lambda,
            Shoppers = shoppers,
            BuyerScale = specification.Scaled ? BuyerScale : 0,
            CostCorrelation = specification.Correlated ? Math.Clamp(1 - withinShare, 0.05, 0.8) : 0,
            Firms =
            [
                .. sample.Types.Select(
                    (type, t) => type with { Delta = logit.Levels[t] - reference, Cost = Cost(type.Cost, offers[t]) }
                ),
            ],
        };

        // A firm with share D passes on about 1 − D of its cost, and taking out the buyer's mean shrinks variance by as much.
        CostDistribution Cost(CostDistribution family, (double Mean, double Sd) offer)
        {
            var sd = offer.Sd / Math.Pow(1 - inverseSize, specification.BuyerEffect ? 1.5 : 1);
            var mean = offer.Mean - (1 / (meanAlpha * (1 - inverseSize)));
            if (family is SinhArcsinhCost)
            {
                return new SinhArcsinhCost(mean, sd, skew: 0, tail: 0);
            }

            return family with
            {
                Mean = family is LognormalCost ? Math.Max(mean, 2 * sd) : mean,
                Sd = sd,
            };
        }
    }

    /// <summary>Each type's initial prices, net of any buyer effects.</summary>
    public static (double Mean, double Sd)[] OffersByType(OfferSample sample, OfferScales scales)
    {
        var sums = new (double Count, double Sum, double Squares)[sample.Types.Count];
        foreach (var buyer in sample.Buyers)
        {
            var prices = sample.Data.PricesOf(buyer);
            var firms = sample.Data.FirmsOf(buyer);
            var origin = sample.Specification.BuyerEffect ? TensorPrimitives.Average(prices) : scales.Centre;
            for (var j = 0; j < prices.Length; j++)
            {
                ref var sum = ref sums[sample.TypeOfFirm[firms[j]]];
                sum = (
                    sum.Count + 1,
                    sum.Sum + prices[j] - origin,
                    sum.Squares + ((prices[j] - origin) * (prices[j] - origin))
                );
            }
        }

        return
        [
            .. sums.Select(sum =>
            {
                var mean = sum.Sum / Math.Max(sum.Count, 1);
                return (
                    scales.Centre + mean,
                    Math.Sqrt(
                        Math.Max(
                            (sum.Squares / Math.Max(sum.Count, 1)) - (mean * mean),
                            scales.Spread * scales.Spread / 100
                        )
                    )
                );
            }),
        ];
    }
}
