using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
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
        var model = SimulatedPurchases.Many(data, population, SimulatedPurchaseCount, seed, cancellation);
        Chart?[] charts =
        [
            Histogram("fit-prices", "Prices", "Price", Prices(data), Prices(model)),
            Histogram(
                "fit-distances",
                "Distances",
                "Distance to the chosen product",
                Distances(data),
                Distances(model)
            ),
        ];
        return charts.OfType<Chart>();
    }

    private static Weighted[] Prices(Transactions data) =>
        [.. data.Prices.Select((price, i) => new Weighted(price, data.WeightOf(i)))];

    private static Weighted[] Distances(Transactions data) =>
        [.. data.Chosen.Select((_, i) => new Weighted(data.Distance(i), data.WeightOf(i)))];

    /// <summary>Null if the data do not vary.</summary>
    private static Chart? Histogram(string name, string title, string axis, Weighted[] data, Weighted[] model)
    {
        double[] sorted = [.. data.Select(one => one.Value).Order()];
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

        double[] Density(Weighted[] values)
        {
            var total = values.Sum(one => one.Weight);
            var byBin = values.ToLookup(one => Math.Floor((one.Value - low) / width), one => one.Weight);
            return [.. Enumerable.Range(0, Bins).Select(bin => byBin[bin].Sum() / (width * total))];
        }
    }

    private readonly record struct Weighted(double Value, double Weight);
}
