using Counteroffer.Data.CustomerCapital;
using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>A panel against the calibrated model, by size.</summary>
internal static class FirmCharts
{
    // More bars than this would be too thin to read.
    private const int MostBins = 30;

    /// <param name="unit">The panel's customers for each of the model's.</param>
    public static IEnumerable<Chart> Fit(FirmPanel panel, Population model, double unit)
    {
        // The first bin holds the sizes up to its width, which is a whole number of the model's customers.
        var largest = panel.Rows.Max(row => row.Customers) / unit;
        var binWidth = (int)Math.Ceiling(largest / MostBins);
        var bins = (int)Math.Ceiling(largest / binWidth);
        double Middle(int bin) => unit * ((bin * binWidth) + ((binWidth + 1) / 2.0));
        double[] middles = [.. Enumerable.Range(0, bins).Select(Middle)];

        var weights = panel.RowWeights ?? panel.Rows.Select(_ => 1.0);
        var observed = panel.Rows.Zip(weights, (row, weight) =>
            new WeightedFirm(row.Customers / unit, row.Price, weight)
        );
        var incumbents = model
            .Sellers.Select((sellers, i) => new WeightedFirm(model.Size(i), model.Prices[i], sellers))
            .Skip(model.States.Width);
        var data = Binned(observed, binWidth, bins);
        var fitted = Binned(incumbents, binWidth, bins);
        yield return new Chart(
            "fit-sizes",
            "Firms by size",
            "Customers",
            "Share",
            [new("Data", SeriesKind.Bars, middles, data.Shares), new("Model", SeriesKind.Line, middles, fitted.Shares)]
        );
        yield return new Chart(
            "fit-prices",
            "Mean price by size",
            "Customers",
            "Relative to all firms",
            [
                new("Data", SeriesKind.Points, middles, data.Prices),
                new("Model", SeriesKind.Line, middles, fitted.Prices),
            ]
        );
    }

    // Each bin's share of firms, and its mean price relative to that of all firms.
    private static (double[] Shares, double[] Prices) Binned(IEnumerable<WeightedFirm> firms, int binWidth, int bins)
    {
        var byBin = firms.ToLookup(firm => (int)Math.Ceiling(firm.Size / binWidth) - 1);
        var total = byBin.Sum(bin => bin.Sum(firm => firm.Weight));
        var meanPrice = byBin.Sum(bin => bin.Sum(firm => firm.Weight * firm.Price)) / total;
        var shares = new double[bins];
        var prices = new double[bins];
        for (var bin = 0; bin < bins; bin++)
        {
            shares[bin] = byBin[bin].Sum(firm => firm.Weight) / total;
            prices[bin] = byBin[bin].Sum(firm => firm.Weight * firm.Price) / (shares[bin] * total * meanPrice);
        }

        return (shares, prices);
    }

    private readonly record struct WeightedFirm(double Size, double Price, double Weight);
}
