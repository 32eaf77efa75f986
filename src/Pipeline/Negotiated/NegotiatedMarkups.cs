using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>A distribution over purchases.</summary>
internal sealed record PurchaseSpread(
    double Mean,
    double Sd,
    double P10,
    double P25,
    double Median,
    double P75,
    double P90
)
{
    public static PurchaseSpread Of(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];

        // NaN sorts first, so the first value shows whether there is any.
        var hasQuantiles = sorted.Length > 0 && !double.IsNaN(sorted[0]);
        double At(double level) => hasQuantiles ? SortedArrayStatistics.Quantile(sorted, level) : double.NaN;
        return new PurchaseSpread(
            sorted.Mean(),
            sorted.StandardDeviation(),
            At(0.1),
            At(0.25),
            At(0.5),
            At(0.75),
            At(0.9)
        );
    }
}

/// <summary>A bar of the histogram: its centre, and the share of purchases in it.</summary>
internal sealed record MarkupBin(double Markup, double Share);

/// <summary>A tenth of purchases by distance from the plant: their mean distance and their margins.</summary>
internal sealed record DistanceBin(double Distance, PurchaseSpread Margin);

/// <summary>
/// Markups and price-cost margins over simulated purchases, each of which counts once whatever its quantity.
/// </summary>
internal sealed record NegotiatedMarkups(
    int Purchases,
    PurchaseSpread Markup,
    PurchaseSpread Margin,
    IReadOnlyList<MarkupBin> Histogram,
    IReadOnlyList<DistanceBin> ByDistance
)
{
    // Enough projects for a mean markup that is good to a fraction of a percent.
    private const int Plays = 100_000;

    private const int Bars = 30;

    // The histogram ends at this quantile, so that a long tail does not squeeze the rest.
    private const double HighestQuantileDrawn = 0.995;

    private const int DistanceGroups = 10;

    public static NegotiatedMarkups Simulate(Population population, ulong seed)
    {
        var sales = PlaySales(population, seed);
        return new NegotiatedMarkups(
            sales.Count,
            PurchaseSpread.Of(sales.Select(sale => sale.Markup)),
            PurchaseSpread.Of(sales.Select(sale => sale.Margin)),
            HistogramOf(sales),
            GroupByDistance(sales)
        );
    }

    private static List<Sale> PlaySales(Population population, ulong seed)
    {
        var industry = population.Industry;
        var random = new SeededRandom(seed);
        var lottery = new Lottery(population.Weights);
        var distances = new double[industry.Products.Count];
        var sales = new List<Sale>();
        for (var play = 0; play < Plays; play++)
        {
            // Evenly spaced places give each project its share of the plays.
            var project = lottery.At((play + 0.5) / Plays);
            var purchase = Negotiation.Play(industry, population.Primitives, project, random);
            if (purchase.IsInside)
            {
                industry.Distances(project, distances);
                var markup = purchase.Price - purchase.Cost;
                var margin = purchase.Price > 0 ? markup / purchase.Price : double.NaN;
                sales.Add(new Sale(markup, margin, distances[purchase.Product]));
            }
        }

        return sales;
    }

    private static MarkupBin[] HistogramOf(List<Sale> sales)
    {
        var width = sales.Select(sale => sale.Markup).Quantile(HighestQuantileDrawn) / Bars;
        if (!(width > 0))
        {
            return [];
        }

        var counts = sales.CountBy(sale => (int)(sale.Markup / width)).ToDictionary();
        var bins = new MarkupBin[Bars];
        for (var bar = 0; bar < Bars; bar++)
        {
            var share = (double)counts.GetValueOrDefault(bar) / sales.Count;
            bins[bar] = new MarkupBin((bar + 0.5) * width, share);
        }

        return bins;
    }

    private static List<DistanceBin> GroupByDistance(List<Sale> sales)
    {
        var salesInAGroup = (sales.Count / DistanceGroups) + 1;
        var bins = new List<DistanceBin>();
        foreach (var group in sales.OrderBy(sale => sale.Distance).Chunk(salesInAGroup))
        {
            var margins = PurchaseSpread.Of(group.Select(sale => sale.Margin));
            bins.Add(new DistanceBin(group.Average(sale => sale.Distance), margins));
        }

        return bins;
    }

    /// <param name="Margin">The markup over the price, or NaN unless the price is positive.</param>
    private readonly record struct Sale(double Markup, double Margin, double Distance);
}
