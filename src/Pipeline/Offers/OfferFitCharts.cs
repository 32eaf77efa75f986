using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Results;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// The data's distributions against those of the same buyers, played again and recorded in the same way.
/// Offers are drawn in the user's direction.
/// </summary>
internal sealed class OfferFitCharts
{
    // The sample is played often enough for the model's curves to look smooth, but a tiny one only so many times.
    private const int SimulatedBuyers = 30_000;
    private const int MostReplays = 60;

    // Fewer values than this show no distribution.
    private const int FewestValues = 10;

    // The charts end at these quantiles, so that a few outliers do not squeeze the rest.
    private const double LowestOfferQuantile = 0.003;
    private const double HighestOfferQuantile = 0.997;
    private const double HighestImprovementQuantile = 0.98;

    private const int Bins = 36;
    private const int CurveSteps = 120;

    // It never finds two values equal, so a binary search ends just after the last value that is at most the limit.
    private static readonly Comparer<double> AtMostIsBelow = Comparer<double>.Create(
        (value, limit) => value <= limit ? -1 : 1
    );

    private readonly OfferSample sample;
    private readonly OfferData[] replays;

    private OfferFitCharts(OfferSample sample, OfferData[] replays)
    {
        this.sample = sample;
        this.replays = replays;
    }

    private PriceScale Scale => sample.Data.Scale;

    // With buyer effects, the model explains only how a buyer's offers differ from each other.
    private bool IsRelative => sample.Specification.BuyerEffect;

    private bool InPercent => IsRelative && Scale.InLogs;

    public static IEnumerable<Chart> Of(OfferSample sample, Equilibrium equilibrium, ulong seed)
    {
        var units = sample.RepresentativeUnits;
        var replays = new OfferData[Math.Clamp(SimulatedBuyers / units.Length, 1, MostReplays)];
        for (var replay = 0; replay < replays.Length; replay++)
        {
            replays[replay] = OfferExperiments.Replay(sample, equilibrium, seed + (ulong)replay, units);
        }

        return new OfferFitCharts(sample, replays).All();
    }

    private static double ShareUpTo(double[] sorted, double limit)
    {
        var count = ~Array.BinarySearch(sorted, limit, AtMostIsBelow);
        return (double)count / sorted.Length;
    }

    private IEnumerable<Chart> All()
    {
        Chart?[] charts =
        [
            Densities("fit-initial-offers", "Initial offers", Collect(InitialOffers)),
            Densities("fit-external-offers", "External offers", Collect(ExternalOffer)),
            Improvements(Collect(Improvement)),
        ];
        return charts.OfType<Chart>();
    }

    private SortedValues Collect(Func<OfferData, int, IEnumerable<double>> valuesOfBuyer)
    {
        IEnumerable<double> ValuesOfReplay(OfferData replay) =>
            Enumerable.Range(0, replay.Buyers).SelectMany(buyer => valuesOfBuyer(replay, buyer));

        var data = sample.RepresentativeBuyers.SelectMany(buyer => valuesOfBuyer(sample.Data, buyer));
        var model = replays.SelectMany(ValuesOfReplay);
        return new SortedValues([.. data.Order()], [.. model.Order()]);
    }

    private IEnumerable<double> InitialOffers(OfferData data, int buyer) =>
        data.PricesOf(buyer).ToArray().Select(price => OnAxis(data, buyer, price));

    private double[] ExternalOffer(OfferData data, int buyer) =>
        data.Asked[buyer] == OfferData.None ? [] : [OnAxis(data, buyer, data.ExternalPrices[buyer])];

    private double[] Improvement(OfferData data, int buyer)
    {
        var size = Scale.InLogs ? 100 : 1;
        return data.Asked[buyer] == OfferData.None ? [] : [size * data.ImprovementOf(buyer)];
    }

    /// <summary>Where a price lies on the axis that <see cref="OfferAxis"/> names.</summary>
    private double OnAxis(OfferData data, int buyer, double price)
    {
        var size = InPercent ? 100 : 1;
        var sign = Scale.HigherIsBetter ? -1 : 1;
        var origin = IsRelative ? TensorPrimitives.Average(data.PricesOf(buyer)) : 0;
        return size * sign * (price - origin);
    }

    private string OfferAxis()
    {
        var quantity = IsRelative ? "Offer less the buyer's mean initial offer" : "Offer";
        if (InPercent)
        {
            return $"{quantity} (%)";
        }

        return Scale.InLogs ? $"{quantity} (log)" : quantity;
    }

    private Chart? Densities(string name, string title, SortedValues values)
    {
        if (values.AreTooFew)
        {
            return null;
        }

        var low = values.LowerQuantile(LowestOfferQuantile);
        var width = (values.HigherQuantile(HighestOfferQuantile) - low) / Bins;
        var haveSpread = width > 0;
        if (!haveSpread)
        {
            return null;
        }

        double[] centres = [.. Enumerable.Range(0, Bins).Select(bin => low + ((bin + 0.5) * width))];

        double DensityAt(double[] sorted, double centre) =>
            (ShareUpTo(sorted, centre + (width / 2)) - ShareUpTo(sorted, centre - (width / 2))) / width;

        Series Density(string label, SeriesKind kind, double[] sorted) =>
            new(label, kind, centres, [.. centres.Select(centre => DensityAt(sorted, centre))]);

        var data = Density("Data", SeriesKind.Bars, values.Data);
        var model = Density("Model", SeriesKind.Line, values.Model);
        return new Chart(name, title, OfferAxis(), "Density", [data, model]);
    }

    // Refusals pile up at zero, which a density cannot show. So these are cumulative distributions.
    private Chart? Improvements(SortedValues values)
    {
        if (values.AreTooFew || values.Data[^1] == 0)
        {
            return null;
        }

        // The points are closest together near zero, where the curves are steepest.
        var top = values.HigherQuantile(HighestImprovementQuantile);
        var steps = Enumerable.Range(0, CurveSteps + 1);
        double[] x = [.. steps.Select(step => top * Math.Pow((double)step / CurveSteps, 2))];

        Series Curve(string label, SeriesKind kind, double[] sorted) =>
            new(label, kind, x, [.. x.Select(limit => ShareUpTo(sorted, limit))]);

        return new Chart(
            "fit-improvements",
            "Improvements",
            Scale.InLogs ? "Improvement (%)" : "Improvement",
            "Share of requests at or below",
            [Curve("Data", SeriesKind.Line, values.Data), Curve("Model", SeriesKind.DashedLine, values.Model)]
        )
        {
            Caption = "Over recorded requests. The height at zero is the share that brought nothing.",
        };
    }

    /// <summary>One quantity in the data and in the model, each in rising order.</summary>
    private sealed record SortedValues(double[] Data, double[] Model)
    {
        public bool AreTooFew => Data.Length < FewestValues || Model.Length < FewestValues;

        /// <summary>The lower of the data's and the model's quantile.</summary>
        public double LowerQuantile(double level) =>
            Math.Min(SortedArrayStatistics.Quantile(Data, level), SortedArrayStatistics.Quantile(Model, level));

        /// <summary>The higher of the data's and the model's quantile.</summary>
        public double HigherQuantile(double level) =>
            Math.Max(SortedArrayStatistics.Quantile(Data, level), SortedArrayStatistics.Quantile(Model, level));
    }
}
