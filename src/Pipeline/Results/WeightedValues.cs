using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Results;

/// <summary>
/// Values with sampling weights. Each statistic is that of a list in which the lightest value stands once, and the
/// others as often as their weights say. So no statistic depends on the scale of the weights.
/// </summary>
/// <param name="values">The values.</param>
/// <param name="weights">One for each; null if all count alike.</param>
internal sealed class WeightedValues(double[] values, double[]? weights)
{
    private (double[] Values, double[]? Ends)? sorted;

    public int Count => values.Length;

    public double Mean => (weights is null ? values.Sum() : Sum(value => value)) / Total;

    public double Sd
    {
        get
        {
            if (weights is null || Count < 2)
            {
                return values.StandardDeviation();
            }

            var mean = Mean;
            return Math.Sqrt(Sum(value => Math.Pow(value - mean, 2)) / (weights.Sum() - weights.Min()));
        }
    }

    /// <summary>
    /// Of the mean, for independent values. Unlike the rest, it counts each value as one observation.
    /// </summary>
    public double StandardError
    {
        get
        {
            var mean = Mean;
            var squares = 0.0;
            for (var i = 0; i < Count; i++)
            {
                var deviation = (weights?[i] ?? 1) * (values[i] - mean);
                squares += deviation * deviation;
            }

            return Math.Sqrt(squares * Count / (Count - 1)) / Total;
        }
    }

    /// <summary>The sum of the weights.</summary>
    public double Total => weights?.Sum() ?? Count;

    /// <summary>A value for each of some units.</summary>
    /// <param name="weights">Those of all units, or null.</param>
    public static WeightedValues Of(IEnumerable<int> units, Func<int, double> valueOf, double[]? weights)
    {
        // The units are counted first, since an array that grew to millions would leave twice its size behind.
        var values = new double[units.Count()];
        var place = 0;
        foreach (var unit in units)
        {
            values[place] = valueOf(unit);
            place++;
        }

        return new(values, weights is null ? null : [.. units.Select(unit => weights[unit])]);
    }

    /// <summary>It interpolates as R's and NumPy's do by default.</summary>
    public double Quantile(double level)
    {
        var (inOrder, ends) = sorted ??= Sort();
        if (ends is null || Count == 0)
        {
            return SortedArrayStatistics.QuantileCustom(inOrder, level, QuantileDefinition.R7);
        }

        double At(double place)
        {
            var found = Array.BinarySearch(ends, place + 0.5);
            return inOrder[Math.Min(found < 0 ? ~found : found, Count - 1)];
        }

        var position = level * (ends[^1] - 1);
        var below = Math.Floor(position);
        return At(below) + ((position - below) * (At(below + 1) - At(below)));
    }

    private double Sum(Func<double, double> of) => values.Zip(weights!, (value, weight) => weight * of(value)).Sum();

    // The values in order, and where each one's copies end.
    private (double[] Values, double[]? Ends) Sort()
    {
        double[] inOrder = [.. values];
        var ends = weights?.ToArray();
        Array.Sort(inOrder, ends);
        var least = weights?.DefaultIfEmpty().Min() ?? 1;
        for (var i = 0; i < ends?.Length; i++)
        {
            ends[i] = (i == 0 ? 0 : ends[i - 1]) + (ends[i] / least);
        }

        return (inOrder, ends);
    }
}
