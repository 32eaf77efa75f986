using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Data.Wild;

/// <summary>Exact medians, which neither reorder the values nor copy millions of them.</summary>
internal static class Medians
{
    // The median of a sample of this size errs by about 0.004 in its level, so these levels nearly always enclose it.
    private const int SampleSize = 16_384;
    private const double LowLevel = 0.48;
    private const double HighLevel = 0.52;

    // The multiples of this number spread evenly over the values, whatever period these have.
    private const double GoldenFraction = 0.6180339887498949;

    /// <summary>The median of the finite values; NaN if there are none.</summary>
    public static double Of(double[] values) => Of(values.Length, place => values[place]);

    /// <summary>The same for values that are worked out as they are needed.</summary>
    public static double Of(int length, Func<int, double> valueAt)
    {
        double[] FiniteAt(IEnumerable<int> places) => [.. places.Select(valueAt).Where(double.IsFinite)];

        if (length > SampleSize)
        {
            var sample = FiniteAt(Enumerable.Range(0, SampleSize).Select(k => (int)(k * GoldenFraction % 1 * length)));
            var low = ArrayStatistics.QuantileInplace(sample, LowLevel);
            var high = ArrayStatistics.QuantileInplace(sample, HighLevel);
            if (Between(low, high, length, valueAt) is { } median)
            {
                return median;
            }
        }

        return ArrayStatistics.MedianInplace(FiniteAt(Enumerable.Range(0, length)));
    }

    /// <summary>The median if the one or two middle values lie between these bounds, and otherwise null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double? Between(double low, double high, int length, Func<int, double> valueAt)
    {
        List<double> inside = [];
        var count = 0;
        var below = 0;
        for (var place = 0; place < length; place++)
        {
            var value = valueAt(place);
            if (!double.IsFinite(value))
            {
                continue;
            }

            // Half the values are below, so a branch on that would be guessed wrong half the time.
            count++;
            below += value < low ? 1 : 0;
            if (value >= low & value <= high)
            {
                inside.Add(value);
            }
        }

        // Ranks count from 1.
        var lowerRank = ((count + 1) / 2) - below;
        var upperRank = (count / 2) + 1 - below;
        if (lowerRank < 1 || upperRank > inside.Count)
        {
            return null;
        }

        double[] middle = [.. inside];
        var lower = ArrayStatistics.OrderStatisticInplace(middle, lowerRank);
        return lowerRank == upperRank ? lower : (lower + ArrayStatistics.OrderStatisticInplace(middle, upperRank)) / 2;
    }
}
