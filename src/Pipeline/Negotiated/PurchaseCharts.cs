using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Observed purchases against simulated ones.</summary>
internal static class PurchaseCharts
{
    private const int Bins = 30;
    private const int Simulated = 20_000;

    public static IEnumerable<Chart> Fit(
        Transactions data,
        Population population,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var random = new SeededRandom(seed);
        SimulatedPurchases[] samples =
        [
            .. Enumerable
                .Range(0, 1 + (Simulated / data.Prices.Length))
                .Select(_ => SimulatedPurchases.Like(data, population, random, cancellation)),
        ];
        double[] Distances(Industry industry, IEnumerable<int> projects, int[] chosen) =>
            [.. projects.Zip(chosen, (i, j) => SimulatedPurchases.Distance(industry, i, j))];
        return new[]
        {
            Histogram("fit-prices", "Prices", "Price", data.Prices, [.. samples.SelectMany(sample => sample.Prices)]),
            Histogram(
                "fit-distances",
                "Distances",
                "Distance to the chosen product",
                Distances(data.Industry, Enumerable.Range(0, data.Chosen.Length), data.Chosen),
                [.. samples.SelectMany(sample => Distances(population.Industry, sample.Projects, sample.Chosen))]
            ),
        }.OfType<Chart>();
    }

    private static Chart? Histogram(string name, string title, string axis, double[] data, double[] model)
    {
        double[] sorted = [.. data.Order()];
        var (low, width) = (
            sorted[sorted.Length / 500],
            (sorted[^(1 + (sorted.Length / 500))] - sorted[sorted.Length / 500]) / Bins
        );
        double[] centres = [.. Enumerable.Range(0, Bins).Select(bin => low + ((bin + 0.5) * width))];
        double[] Density(double[] values) =>
            [
                .. Enumerable
                    .Range(0, Bins)
                    .Select(bin =>
                        values.Count(value => Math.Floor((value - low) / width) == bin) / (width * values.Length)
                    ),
            ];
        return width > 0
            ? new Chart(
                name,
                title,
                axis,
                "Density",
                [
                    new("Data", SeriesKind.Bars, centres, Density(data)),
                    new("Model", SeriesKind.Line, centres, Density(model)),
                ]
            )
            {
                Caption = "Among projects that buy.",
            }
            : null;
    }
}
