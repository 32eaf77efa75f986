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
        double At(double level) =>
            sorted is [] or [double.NaN, ..] ? double.NaN : SortedArrayStatistics.Quantile(sorted, level);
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

/// <summary>Markups and price-cost margins over simulated purchases, each of which counts once whatever its quantity.</summary>
internal sealed record NegotiatedMarkups(
    int Purchases,
    PurchaseSpread Markup,
    PurchaseSpread Margin,
    IReadOnlyList<MarkupBin> Histogram,
    IReadOnlyList<DistanceBin> ByDistance
)
{
    private const int Plays = 100_000;
    private const int Bars = 30;

    public static NegotiatedMarkups Simulate(Population population, ulong seed)
    {
        var (industry, random) = (population.Industry, new SeededRandom(seed));
        var (sales, distances) = (
            new List<(double Markup, double Margin, double Distance)>(),
            new double[industry.Products.Count]
        );
        foreach (
            var i in Enumerable
                .Range(0, Plays)
                .Select(n => (n + 0.5) / Plays)
                .Select(new Lottery(population.Weights).At)
        )
        {
            if (Negotiation.Play(industry, population.Primitives, i, random) is { Product: >= 0 } purchase)
            {
                industry.Distances(i, distances);
                var markup = purchase.Price - purchase.Cost;
                sales.Add(
                    (markup, purchase.Price > 0 ? markup / purchase.Price : double.NaN, distances[purchase.Product])
                );
            }
        }

        var width = sales.Select(sale => sale.Markup).Quantile(0.995) / Bars;
        var counts = sales.CountBy(sale => (int)(sale.Markup / width)).ToDictionary();
        return new NegotiatedMarkups(
            sales.Count,
            PurchaseSpread.Of(sales.Select(sale => sale.Markup)),
            PurchaseSpread.Of(sales.Select(sale => sale.Margin)),
            [
                .. Enumerable
                    .Range(0, width > 0 ? Bars : 0)
                    .Select(bar => new MarkupBin(
                        (bar + 0.5) * width,
                        (double)counts.GetValueOrDefault(bar) / sales.Count
                    )),
            ],
            [
                .. sales
                    .OrderBy(sale => sale.Distance)
                    .Chunk((sales.Count / 10) + 1)
                    .Select(tenth => new DistanceBin(
                        tenth.Average(sale => sale.Distance),
                        PurchaseSpread.Of(tenth.Select(sale => sale.Margin))
                    )),
            ]
        );
    }
}
