using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Data;
using Counteroffer.Data.Offers;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// The origin, units and quantiles at which data and model are compared. They come from the data once
/// and then stay fixed, which frees the moments from the units of price.
/// </summary>
internal sealed class OfferScales
{
    /// <summary>The width of the logistic kernel for prices, in standard deviations.</summary>
    public const double Bandwidth = 0.3;

    public static readonly double[] InitialLevels = [0.1, 0.5, 0.9];
    public static readonly double[] ExternalLevels = [0.25, 0.75];
    public static readonly double[] ImprovementLevels = [0.2, 0.6];

    // Any point will do as a place to compare, so quantiles need not see every offer.
    private const int MostForQuantiles = 40_000;

    // So many equally likely rounding steps stand for all buyers'.
    private const int TickCount = 32;

    // A spread below this share of the mean price is only rounding error.
    private const double LeastRelativeSpread = 1e-12;

    // Where nobody got an improvement, the spread of offers over this serves as their unit.
    private const double ImprovementDivisor = 20;

    // Rounding can tie the improvements' quantiles, and tied ones would give the same moment twice.
    private const double LeastQuantileRatio = 1.5;

    private readonly List<double> initial = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public OfferScales(OfferSample sample)
    {
        var data = sample.Data;
        var withinBuyer = sample.Specification.BuyerEffect;
        var buyers = sample.RepresentativeBuyers;
        var count = sample.RepresentativeUnits.Length;
        Centre = buyers.Average(buyer => TensorPrimitives.Average(data.PricesOf(buyer)));
        var every = 1 + (int)((long)data.Prices.Length * count / sample.Buyers.Length / MostForQuantiles);
        Requests = sample.Buyers.Count(buyer => data.Asked[buyer] != OfferData.None);
        var external = new List<double>(Requests);
        var improvements = new List<double>(Requests);
        var squares = 0.0;
        var withinSquares = 0.0;
        foreach (var buyer in buyers)
        {
            var prices = data.PricesOf(buyer);
            var mean = TensorPrimitives.Average(prices);
            var origin = withinBuyer ? mean : Centre;
            foreach (var price in prices)
            {
                squares += (price - origin) * (price - origin) / prices.Length;
                withinSquares += (price - mean) * (price - mean) / prices.Length;
                if (buyer % every == 0)
                {
                    initial.Add(price - origin);
                }
            }

            if (data.Asked[buyer] != OfferData.None)
            {
                external.Add(data.ExternalPrices[buyer] - origin);
                improvements.Add(data.ImprovementOf(buyer));
            }
        }

        Spread = Math.Sqrt(squares / count);
        WithinSpread = Math.Sqrt(withinSquares / count);
        if (!(Spread > LeastRelativeSpread * Math.Abs(Centre)))
        {
            throw new InputException(
                $"The initial offers are all the same{(withinBuyer ? " for each buyer" : "")}, "
                    + "and the model learns from how they differ. Check the offer column."
            );
        }

        Improved = sample.Buyers.Count(buyer => data.ImprovementOf(buyer) > 0);
        RequestRate = (double)improvements.Count / count;
        ImprovementPerBuyer = improvements.Sum() / count;
        improvements.RemoveAll(improvement => improvement <= 0);
        TypicalImprovement = improvements.Count > 0 ? improvements.Average() : Spread / ImprovementDivisor;
        Initial = InitialQuantiles(InitialLevels);
        External = [.. Quantiles(external, ExternalLevels, 0).Select(quantile => quantile / Spread)];
        Improvement = Quantiles(TellingImprovements(sample) ?? improvements, ImprovementLevels, TypicalImprovement);
        Improvement[0] = Math.Min(Improvement[0], Improvement[1] / LeastQuantileRatio);
        Ticks = data.Ticks is { } ticks ? TickQuantiles(ticks, buyers.Where(buyer => buyer % every == 0)) : [];
    }

    /// <summary>The mean initial price.</summary>
    public double Centre { get; }

    /// <summary>
    /// The standard deviation of initial prices; about each buyer's own mean if there are buyer effects.
    /// </summary>
    public double Spread { get; }

    public double WithinSpread { get; }

    /// <summary>How many buyers have an external offer, whatever their weights.</summary>
    public int Requests { get; }

    /// <summary>Their share of the population.</summary>
    public double RequestRate { get; }

    /// <summary>The mean improvement over all buyers, with or without a request.</summary>
    public double ImprovementPerBuyer { get; }

    public int Improved { get; }

    /// <summary>The mean of the positive improvements.</summary>
    public double TypicalImprovement { get; }

    /// <summary>Quantiles of standardised initial prices.</summary>
    public double[] Initial { get; }

    /// <summary>Quantiles of standardised external prices.</summary>
    public double[] External { get; }

    /// <summary>Quantiles of the positive improvements, in units of price.</summary>
    public double[] Improvement { get; }

    /// <summary>Evenly spaced quantiles of the buyers' rounding steps; none if offers are not rounded.</summary>
    public double[] Ticks { get; }

    /// <summary>Quantiles of standardised initial prices at any levels.</summary>
    public double[] InitialQuantiles(double[] levels) =>
        [.. Quantiles(initial, levels, 0).Select(quantile => quantile / Spread)];

    // A firm that never sells improves by amounts that shrink with exp(δ). A quantile among those would make the
    // moments turn on a δ that is only held. So these are the other firms' improvements, or null if there are none
    // or there is no such firm.
    private static List<double>? TellingImprovements(OfferSample sample)
    {
        if (!sample.Records.Any(record => record.IsThinInDelta))
        {
            return null;
        }

        var data = sample.Data;
        bool IsTelling(int buyer) =>
            data.ImprovementOf(buyer) > 0
            && !sample.Records[sample.TypeOfFirm[data.FirmsOf(buyer)[data.Asked[buyer]]]].IsThinInDelta;
        List<double> improvements = [.. sample.RepresentativeBuyers.Where(IsTelling).Select(data.ImprovementOf)];
        return improvements.Count > 0 ? improvements : null;
    }

    private static double[] TickQuantiles(double[] ticks, IEnumerable<int> buyers)
    {
        double[] levels = [.. Enumerable.Range(0, TickCount).Select(i => (i + 0.5) / TickCount)];
        return Quantiles([.. buyers.Select(buyer => ticks[buyer])], levels, ifEmpty: ticks[0]);
    }

    private static double[] Quantiles(List<double> values, double[] levels, double ifEmpty)
    {
        double[] all = [.. values];
        return [.. levels.Select(level => all.Length == 0 ? ifEmpty : ArrayStatistics.QuantileInplace(all, level))];
    }
}
