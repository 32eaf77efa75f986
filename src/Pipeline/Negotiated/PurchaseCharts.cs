using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Observed purchases against simulated ones.</summary>
internal static class PurchaseCharts
{
    private const int Bins = 30;

    // The data's sample is simulated until there are about this many purchases, so that the model's line is smooth.
    private const int SimulatedPurchaseCount = 20_000;

    // One observation in this many is left off each end of the axis, so that outliers do not squeeze the rest.
    private const int TrimmedOneIn = 500;

    public static IEnumerable<Chart> Fit(
        Transactions data,
        Population population,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var random = new SeededRandom(seed);
        var repeats = 1 + (SimulatedPurchaseCount / data.Prices.Length);
        var simulatedPrices = new List<double>();
        var simulatedDistances = new List<double>();
        for (var repeat = 0; repeat < repeats; repeat++)
        {
            var sample = SimulatedPurchases.Like(data, population, random, cancellation);
            simulatedPrices.AddRange(sample.Prices);
            simulatedDistances.AddRange(sample.Projects.Zip(sample.Chosen, population.Industry.Distance));
        }

        double[] distances = [.. Enumerable.Range(0, data.Chosen.Length).Select(data.Distance)];
        Chart?[] charts =
        [
            Histogram("fit-prices", "Prices", "Price", data.Prices, [.. simulatedPrices]),
            Histogram(
                "fit-distances",
                "Distances",
                "Distance to the chosen product",
                distances,
                [.. simulatedDistances]
            ),
        ];
        return charts.OfType<Chart>();
    }

    /// <summary>Null if the data do not vary.</summary>
    private static Chart? Histogram(string name, string title, string axis, double[] data, double[] model)
    {
        double[] sorted = [.. data.Order()];
        var trimmed = sorted.Length / TrimmedOneIn;
        var low = sorted[trimmed];
        var high = sorted[^(1 + trimmed)];
        var width = (high - low) / Bins;
        if (!(width > 0))
        {
            return null;
        }

        double[] centres = [.. Enumerable.Range(0, Bins).Select(bin => low + ((bin + 0.5) * width))];
        var bars = new Series("Data", SeriesKind.Bars, centres, Density(data));
        var line = new Series("Model", SeriesKind.Line, centres, Density(model));
        return new Chart(name, title, axis, "Density", [bars, line]) { Caption = "Among projects that buy." };

        double[] Density(double[] values) =>
            [.. Enumerable.Range(0, Bins).Select(bin => CountIn(bin, values) / (width * values.Length))];

        int CountIn(int bin, double[] values) => values.Count(value => Math.Floor((value - low) / width) == bin);
    }
}
