namespace Counteroffer.Data.Wild;

/// <summary>A value that is far from the rest of its column.</summary>
/// <param name="Row">Its place among the values that were judged.</param>
/// <param name="Usual">What such a row usually has.</param>
/// <param name="IsWild">Whether it is so far out that it may be set aside. Otherwise it is only named.</param>
internal readonly record struct Outlier(int Row, string Column, double Value, double Usual, bool IsWild);

/// <summary>
/// Finds the far values of a column. One such value widens a mean's standard error as much as it moves the mean, so a
/// test of fit does not see it. NaN stands for a blank, and is passed over.
/// </summary>
internal static class Outliers
{
    // However alike the other amounts are, one within this factor of the usual is not taken for a slip.
    private const double LeastFactor = 1.75;

    // The median of a smaller group could itself be a slip.
    private const int SmallestGroup = 5;

    // Far values that make up more than this share of a group are a trait of that group.
    private const double ShareOfATrait = 1.0 / 3;

    /// <summary>Judges by differences from the median. It suits counts, and numbers of either sign.</summary>
    public static Outlier[] ByDifference(string column, double[] values)
    {
        var median = Median(values);
        var fences = Fences.Of(values.Select(value => Math.Abs(value - median)), Tail.Lognormal);
        List<Outlier> found = [];
        for (var row = 0; row < values.Length; row++)
        {
            var value = values[row];
            var distance = Math.Abs(value - median);
            if (distance >= fences.Named)
            {
                found.Add(new Outlier(row, column, value, median, IsWild: distance >= fences.Wild));
            }
        }

        return [.. found];
    }

    /// <summary>Judges amounts by their ratios to the usual ones, or by differences if many are not positive.</summary>
    /// <param name="column">The column's name.</param>
    /// <param name="values">The amounts.</param>
    /// <param name="nearZeroMatters">Whether the model takes logs of them or divides by them.</param>
    /// <param name="usual">For each row, its usual amount; null for the median.</param>
    public static Outlier[] ByRatio(string column, double[] values, bool nearZeroMatters, double[]? usual = null)
    {
        usual ??= UsualAmounts(values);
        var notPositive = values.Count(value => value <= 0);
        if (notPositive > Fences.MostSlips(values.Length) || usual.Any(amount => amount <= 0))
        {
            return ByDifference(column, values);
        }

        double[] ratios = [.. values.Zip(usual, (value, amount) => value / amount)];
        var fences = Fences.Of(Array.ConvertAll(ratios, LogDistance), Tail.Exponential);
        if (!fences.Exist)
        {
            return [];
        }

        // Where honest amounts come near zero, one of them may be a tiny share of the usual by chance.
        var named = Math.Max(fences.Named, Math.Log(LeastFactor));
        var lowestOrdinary = ratios.Where(ratio => LogDistance(ratio) < named).Append(1 / LeastFactor).Min();
        bool IsFarBelow(double ratio) => 1 - ratio > Fences.Gap * (1 - lowestOrdinary);

        List<Outlier> found = [];
        foreach (var (row, ratio) in ratios.Index())
        {
            if (ratio <= 0 && IsFarBelow(ratio))
            {
                found.Add(new Outlier(row, column, values[row], usual[row], IsWild: true));
            }
            else if (LogDistance(ratio) >= named)
            {
                var matters = ratio > 1 || nearZeroMatters || IsFarBelow(ratio);
                var isWild = matters && LogDistance(ratio) >= fences.Wild;
                found.Add(new Outlier(row, column, values[row], usual[row], isWild));
            }
        }

        return [.. found];
    }

    /// <summary>For each row, the median amount, times its group's median ratio in each grouping in turn.</summary>
    public static double[] UsualAmounts(double[] values, params int[][] groupings)
    {
        var usual = new double[values.Length];
        Array.Fill(usual, Median(values));
        foreach (var groups in groupings)
        {
            var positiveRows = Enumerable.Range(0, values.Length).Where(row => values[row] > 0);
            var factors = positiveRows
                .GroupBy(row => groups[row], row => values[row] / usual[row])
                .Where(ratios => ratios.Count() >= SmallestGroup)
                .ToDictionary(ratios => ratios.Key, Median);
            for (var row = 0; row < values.Length; row++)
            {
                usual[row] *= factors.GetValueOrDefault(groups[row], 1);
            }
        }

        return usual;
    }

    public static double Median(IEnumerable<double> values) => Medians.Of(values as double[] ?? [.. values]);

    /// <summary>The same values, of which none may be set aside.</summary>
    public static Outlier[] OnlyNamed(this IEnumerable<Outlier> found) =>
        [.. found.Select(outlier => outlier with { IsWild = false })];

    /// <summary>Only names the values of a group that has many, such as a firm that is always dear.</summary>
    /// <param name="found">The far values of one column.</param>
    /// <param name="groups">For each row, its group.</param>
    public static Outlier[] SparingTraitsOf(this IReadOnlyCollection<Outlier> found, int[] groups)
    {
        // One value is no trait, and counting the groups of millions of rows takes a while.
        if (found.Count <= 1)
        {
            return [.. found];
        }

        var sizes = groups.CountBy(group => group).ToDictionary();
        var counts = found.CountBy(outlier => groups[outlier.Row]).ToDictionary();
        bool IsTrait(int group) => counts[group] > 1 && counts[group] > ShareOfATrait * sizes[group];

        return [.. found.Select(outlier => IsTrait(groups[outlier.Row]) ? outlier with { IsWild = false } : outlier)];
    }

    private static double LogDistance(double ratio) => ratio > 0 ? Math.Abs(Math.Log(ratio)) : double.NaN;
}
