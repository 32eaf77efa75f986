using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Offers;
using MathNet.Numerics.Statistics;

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
/// <remarks>Threads may share it.</remarks>
internal sealed class ImpliedCosts
{
    private readonly OfferSample sample;
    private readonly double buyerScale;

    // By pool and type, and by lineup.
    private readonly Inverse?[][] inverses;
    private readonly UsualOffers[] usual;

    public ImpliedCosts(OfferSample sample, Equilibrium equilibrium)
    {
        this.sample = sample;
        buyerScale = equilibrium.Game.BuyerScale;
        var market = sample.Market;
        Inverse?[] InversesIn(int pool) =>
            [
                .. sample.Types.Select(
                    (_, type) => equilibrium.Pricing(pool, type) is { } rule ? new Inverse(rule.Schedule()) : null
                ),
            ];
        inverses = [.. Enumerable.Range(0, market.Pools.Count).Select(InversesIn)];
        UsualOffers UsualIn(Lineup lineup, int index) =>
            UsualOffers.Of([.. lineup.Types.Select(type => inverses[market.PoolOf(index)][type]!.Schedule)]);
        usual = [.. market.Lineups.Select(UsualIn)];
    }

    /// <summary>The markups in all offers to the sample's buyers.</summary>
    public static List<ImpliedMarkup> Of(OfferSample sample, Equilibrium equilibrium)
    {
        var costs = new ImpliedCosts(sample, equilibrium);
        List<ImpliedMarkup> markups = [];
        for (var unit = 0; unit < sample.Buyers.Length; unit++)
        {
            costs.AddMarkups(unit, markups);
        }

        return markups;
    }

    /// <summary>Adds the markups in the offers to one of the sample's units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddMarkups(int unit, List<ImpliedMarkup> markups)
    {
        // A buyer's effect is estimated as his mean offer less the model's.
        var data = sample.Data;
        var buyer = sample.Buyers[unit];
        var lineup = sample.LineupOf[unit];
        var mean = TensorPrimitives.Average(data.PricesOf(buyer));
        var effect = sample.Specification.BuyerEffect ? mean - usual[lineup].Mean : 0;
        var scale = LikelyScale(data.PricesOf(buyer), usual[lineup].Variance, buyerScale);
        var inverseOfType = inverses[sample.Market.PoolOf(lineup)];
        for (var offer = data.Starts[buyer]; offer < data.Starts[buyer + 1]; offer++)
        {
            var shrinkage = (data.Prices[offer] - mean) * (1 - (1 / scale));
            var inverse = inverseOfType[sample.TypeOfFirm[data.Firms[offer]]]!;
            var (markup, range) = inverse.At(data.Prices[offer] - effect - shrinkage);
            markups.Add(new ImpliedMarkup(buyer, offer, scale * markup, range));
        }
    }

    // The k that is likeliest given the spread of a buyer's offers, taken as normal. In t = ln k it solves
    // (n − 1)(r exp(−2t) − 1) = t/σ², where r is his offers' variance over the usual one.
    private static double LikelyScale(ReadOnlySpan<double> prices, double usualVariance, double buyerScale)
    {
        const int NewtonSteps = 20;
        if (buyerScale == 0)
        {
            return 1;
        }

        var ratio = prices.ToArray().Variance() / usualVariance;
        var precision = 1 / (buyerScale * buyerScale * (prices.Length - 1));
        var t = Math.Log(1 + ratio) / 2;
        for (var step = 0; step < NewtonSteps; step++)
        {
            var scaled = ratio * Math.Exp(-2 * t);
            t += Math.Max((scaled - 1 - (precision * t)) / ((2 * scaled) + precision), -1);
        }

        return Math.Exp(t);
    }

    // The expected mean and sample variance of one buyer's initial offers.
    private sealed record UsualOffers(double Mean, double Variance)
    {
        public static UsualOffers Of(PriceSchedule[] firms) =>
            new(
                firms.Average(firm => firm.MeanPrice),
                firms.Average(firm => firm.PriceVariance) + firms.Select(firm => firm.MeanPrice).Variance()
            );
    }

    // From a price to its markup, by straight lines between the schedule's points.
    private sealed class Inverse
    {
        // With this many cells to a point, a search seldom takes a step.
        private const int CellsPerPoint = 8;

        private readonly double[] prices;
        private readonly double[] markups;

        // The range of prices is cut into equal cells. Each has a point to search from.
        private readonly int[] pointOfCell;
        private readonly double cellsPerPrice;

        public Inverse(PriceSchedule schedule)
        {
            Schedule = schedule;
            prices = [.. schedule.Prices];
            markups = schedule.Markups;
            for (var i = 1; i < prices.Length; i++)
            {
                // Where many costs share one price, interpolation can dip by a hair.
                prices[i] = Math.Max(prices[i], Math.BitIncrement(prices[i - 1]));
            }

            pointOfCell = new int[CellsPerPoint * prices.Length];
            cellsPerPrice = pointOfCell.Length / (prices[^1] - prices[0]);
            var point = 1;
            for (var cell = 0; cell < pointOfCell.Length; cell++)
            {
                while (CellOf(prices[point]) < cell && point < prices.Length - 1)
                {
                    point++;
                }

                pointOfCell[cell] = point;
            }
        }

        public PriceSchedule Schedule { get; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (double Markup, OfferRange Range) At(double price)
        {
            if (price < prices[0] || price > prices[^1])
            {
                return (double.NaN, price < prices[0] ? OfferRange.TooGood : OfferRange.TooPoor);
            }

            var above = pointOfCell[CellOf(price)];
            while (prices[above] < price)
            {
                above++;
            }

            var below = above - 1;
            var part = (price - prices[below]) / (prices[above] - prices[below]);
            return (double.Lerp(markups[below], markups[above], part), OfferRange.Inside);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private int CellOf(double price) =>
            Math.Min((int)((price - prices[0]) * cellsPerPrice), pointOfCell.Length - 1);
    }
}
