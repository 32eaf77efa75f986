using System.Numerics.Tensors;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>Where an offer lies against those that the model's firm would ever make.</summary>
internal enum OfferRange
{
    Inside,
    TooGood,
    TooPoor,
}

/// <summary>The markup in one observed offer, or NaN if no cost explains the offer.</summary>
/// <param name="Offer">Its index among all initial offers in the data.</param>
internal readonly record struct ImpliedMarkup(int Buyer, int Offer, double Markup, OfferRange Range);

/// <summary>Reads each observed offer's markup, and so its cost, off the equilibrium's pricing rules.</summary>
internal static class ImpliedCosts
{
    public static IEnumerable<ImpliedMarkup> Of(OfferSample sample, Equilibrium equilibrium)
    {
        var (data, market) = (sample.Data, sample.Market);
        var inverses = equilibrium
            .Pools.Select(pool => pool.Rules.Select(rule => rule is null ? null : new Inverse(rule)).ToArray())
            .ToArray();
        var meanPrices = market
            .Lineups.Select((lineup, l) => lineup.Types.Average(type => inverses[market.PoolOf(l)][type]!.MeanPrice))
            .ToArray();
        for (var unit = 0; unit < sample.Buyers.Length; unit++)
        {
            // A buyer's effect is estimated as his mean offer less the model's.
            var (buyer, lineup) = (sample.Buyers[unit], sample.LineupOf[unit]);
            var effect = sample.Specification.BuyerEffect
                ? TensorPrimitives.Average(data.PricesOf(buyer)) - meanPrices[lineup]
                : 0;
            for (var offer = data.Starts[buyer]; offer < data.Starts[buyer + 1]; offer++)
            {
                var (markup, range) = inverses[market.PoolOf(lineup)][sample.TypeOfFirm[data.Firms[offer]]]!.At(
                    data.Prices[offer] - effect
                );
                yield return new ImpliedMarkup(buyer, offer, markup, range);
            }
        }
    }

    // Linear between points so close that it errs less than the solver does.
    private sealed class Inverse
    {
        private const int PointsPerNode = 32;
        private readonly double[] prices;
        private readonly double[] markups;

        public Inverse(PricingRule rule)
        {
            double[] positions =
            [
                .. Enumerable.Range(0, (PointsPerNode * rule.Grid.Last) + 1).Select(i => (double)i / PointsPerNode),
            ];
            (prices, markups) = ([.. positions.Select(rule.PriceAt)], [.. positions.Select(rule.MarkupAt)]);
            MeanPrice = rule.Grid.Weights.Select((weight, node) => weight * rule.PriceAt(node)).Sum();
            for (var i = 1; i < prices.Length; i++)
            {
                // Where many costs share one price, interpolation can dip by a hair.
                prices[i] = Math.Max(prices[i], Math.BitIncrement(prices[i - 1]));
            }
        }

        public double MeanPrice { get; }

        public (double Markup, OfferRange Range) At(double price)
        {
            if (price < prices[0] || price > prices[^1])
            {
                return (double.NaN, price < prices[0] ? OfferRange.TooGood : OfferRange.TooPoor);
            }

            var found = prices.AsSpan().BinarySearch(price);
            var i = Math.Max(found < 0 ? ~found : found, 1);
            return (
                double.Lerp(markups[i - 1], markups[i], (price - prices[i - 1]) / (prices[i] - prices[i - 1])),
                OfferRange.Inside
            );
        }
    }
}
