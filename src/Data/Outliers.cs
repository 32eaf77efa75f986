using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Counteroffer.Data;

/// <summary>
/// Warns of wild values. One such value widens a mean's standard error as much as it moves the mean, so a test of fit
/// does not see it.
/// </summary>
internal static class Outliers
{
    // A column's usual range is that of its middle 98%, which a few wild values cannot stretch.
    private const double LowQuantile = 0.01;
    private const double HighQuantile = 0.99;

    // A value is wild if it lies outside the usual range by more than this many times the range's width.
    private const double WildWidths = 10;

    /// <summary>A warning for each column that has values far from all the rest.</summary>
    public static IEnumerable<string> Warnings<T>(
        IEnumerable<T> rows,
        params (string Name, Func<T, double> Of)[] columns
    )
    {
        foreach (var column in columns)
        {
            if (Warning(column.Name, rows.Select(column.Of)) is { } warning)
            {
                yield return warning;
            }
        }
    }

    private static string? Warning(string column, IEnumerable<double> values)
    {
        double[] sorted = [.. values.Where(double.IsFinite).Order()];
        var low = SortedArrayStatistics.Quantile(sorted, LowQuantile);
        var high = SortedArrayStatistics.Quantile(sorted, HighQuantile);
        double[] wild = [.. sorted.Where(IsWild)];
        if (wild.Length == 0)
        {
            return null;
        }

        var farthest = wild.MaxBy(DistanceOutside);
        return Invariant($"{column} has {wild.Length} values far outside its usual range of {low:G4} to {high:G4}, ")
            + Invariant($"the farthest being {farthest}. ")
            + "They are used as they stand, and can decide the estimates: check them.";

        double DistanceOutside(double value) => Math.Max(value - high, low - value);

        // A column that is nearly constant has no width to judge by.
        bool IsWild(double value) => high > low && DistanceOutside(value) > WildWidths * (high - low);
    }
}
