using System.Numerics.Tensors;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Moments that are smooth functions of sums over units, such as conditional means, correlations and regression slopes.
/// </summary>
internal abstract class DataSummary
{
    public abstract IReadOnlyList<string> Names { get; }

    public abstract int Units { get; }

    /// <summary>How many sums there are.</summary>
    public abstract int Terms { get; }

    /// <summary>
    /// Fills in what one unit adds to each sum. A term that the data lack is NaN, and no statistic may use it.
    /// </summary>
    public abstract void Write(int unit, Span<double> terms);

    /// <summary>The statistics, from the means of the terms.</summary>
    public abstract double[] Of(double[] means);

    /// <summary>
    /// The least standard deviation of a unit's part in a statistic. One without noise would get no weight, though it
    /// says most.
    /// </summary>
    public virtual double Floor(int statistic) => 0;

    /// <summary>The means of the terms, with each unit counted so many times; by default once.</summary>
    public double[] Means(Func<int, double>? massOf = null)
    {
        var sums = new double[Terms];
        var terms = new double[Terms];
        var total = 0.0;
        for (var unit = 0; unit < Units; unit++)
        {
            var count = massOf?.Invoke(unit) ?? 1;
            if (count > 0)
            {
                Write(unit, terms);
                TensorPrimitives.MultiplyAdd(terms, count, sums, sums);
                total += count;
            }
        }

        TensorPrimitives.Divide(sums, total, sums);
        return sums;
    }
}
