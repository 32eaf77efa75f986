using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>A solved economy's sellers and their terms, by size.</summary>
internal static class EquilibriumCharts
{
    // The charts end at the last size with more than this fraction of the commonest size's sellers.
    private const double VisibleFraction = 1e-3;

    // A line needs two points.
    private const int FewestSizes = 2;

    public static IEnumerable<Chart> Of(IReadOnlyList<SellerTerms> pricing, double customerUnit)
    {
        var shares = VisibleShares(pricing);
        double[] sizes = [.. Enumerable.Range(1, shares.Length).Select(size => customerUnit * size)];
        var productivities = QuartileProductivities(pricing.Where(row => row.Size <= sizes.Length));

        Chart BySize(string name, string title, string label, Func<SellerTerms, double> of)
        {
            var lines = productivities.Select(rows => new Series(
                Invariant($"Productivity {rows.Key:G3}"),
                SeriesKind.Line,
                sizes,
                [.. rows.Select(of)]
            ));
            return new Chart(name, title, "Customers", label, [.. lines]);
        }

        var bars = new Series("", SeriesKind.Bars, sizes, shares);
        return
        [
            new Chart("equilibrium-sizes", "The size distribution", "Customers", "Share of sellers", [bars]),
            BySize("equilibrium-prices", "Prices by size", "Price", row => row.Price),
            BySize("equilibrium-promises", "Promised utility by size", "A customer's value", row => row.Promise),
            BySize("equilibrium-tightness", "Tightness by size", "Buyers per seller", row => row.Tightness),
        ];
    }

    // The share of sellers with each size from 1.
    private static double[] VisibleShares(IReadOnlyList<SellerTerms> pricing)
    {
        double[] shares = [.. pricing.GroupBy(row => row.Size).Select(rows => rows.Sum(row => row.Share))];
        var leastVisible = VisibleFraction * shares.Max();
        var visibleSizes = Array.FindLastIndex(shares, share => share > leastVisible) + 1;
        return shares[..Math.Max(FewestSizes, visibleSizes)];
    }

    // The rows of the productivities that lie a quarter, half and three quarters of the way up their grid.
    private static IGrouping<double, SellerTerms>[] QuartileProductivities(IEnumerable<SellerTerms> pricing)
    {
        var all = pricing.GroupBy(row => row.Productivity).ToArray();
        var quarter = all.Length / 4;
        int[] chosen = [quarter, all.Length / 2, all.Length - 1 - quarter];
        return [.. chosen.Distinct().Select(z => all[z])];
    }
}
