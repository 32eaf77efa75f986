using Counteroffer.Data.CustomerCapital;
using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>A panel against the calibrated model, by size.</summary>
internal static class FirmCharts
{
    private const int MostBins = 30;

    public static IEnumerable<Chart> Fit(FirmPanel panel, Population model)
    {
        var width = (int)Math.Ceiling(panel.Rows.Max(row => row.Customers) / MostBins);
        double[] middles =
        [
            .. Enumerable
                .Range(0, (int)Math.Ceiling(panel.Rows.Max(row => row.Customers) / width))
                .Select(bin => (bin * width) + ((width + 1) / 2.0)),
        ];
        (double[] Shares, double[] Prices) Binned(IEnumerable<(double Size, double Price, double Weight)> firms)
        {
            var bins = firms.ToLookup(firm => (int)Math.Ceiling(firm.Size / width) - 1);
            var total = bins.Sum(bin => bin.Sum(firm => firm.Weight));
            var meanPrice = bins.Sum(bin => bin.Sum(firm => firm.Weight * firm.Price)) / total;
            double[] shares = [.. middles.Select((_, bin) => bins[bin].Sum(firm => firm.Weight) / total)];
            return (
                shares,
                [
                    .. shares.Select(
                        (share, bin) => bins[bin].Sum(firm => firm.Weight * firm.Price) / (share * total * meanPrice)
                    ),
                ]
            );
        }

        var data = Binned(panel.Rows.Select(row => (row.Customers, row.Price, 1.0)));
        var fitted = Binned(
            model.Sellers.Select((sellers, i) => (model.Size(i), model.Prices[i], sellers)).Skip(model.States.Width)
        );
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
}
