using MathNet.Numerics.Statistics;

namespace Counteroffer.Data;

/// <summary>One wild value widens a mean's standard error as much as it moves the mean, so a test of fit does not see it.</summary>
internal static class Outliers
{
    // Times the range of the middle 98%.
    private const double Far = 10;

    /// <summary>A warning for each column that has values far from all the rest.</summary>
    public static IEnumerable<string> Warnings<T>(
        IEnumerable<T> rows,
        params (string Name, Func<T, double> Of)[] columns
    ) => columns.Select(column => Warning(column.Name, rows.Select(column.Of))).OfType<string>();

    private static string? Warning(string column, IEnumerable<double> values)
    {
        double[] sorted = [.. values.Where(double.IsFinite).Order()];
        var (low, high) = (SortedArrayStatistics.Quantile(sorted, 0.01), SortedArrayStatistics.Quantile(sorted, 0.99));
        double Distance(double value) => Math.Max(value - high, low - value);
        double[] wild = [.. sorted.Where(value => high > low && Distance(value) > Far * (high - low))];
        return wild.Length == 0
            ? null
            : FormattableString.Invariant(
                $"{column} has {wild.Length} values far outside its usual range of {low:G4} to {high:G4}, the farthest being {wild.MaxBy(Distance)}. They are used as they stand, and can decide the estimates: check them."
            );
    }
}
