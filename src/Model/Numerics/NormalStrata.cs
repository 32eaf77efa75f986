using System.Collections.Concurrent;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Numerics;

/// <summary>The standard normal, cut into equally likely strata.</summary>
internal static class NormalStrata
{
    private static readonly ConcurrentDictionary<int, double[]> Known = new();

    /// <summary>
    /// Each stratum's mean, ascending. Unlike midpoints, means keep nearly all the variance of the tails.
    /// </summary>
    public static ReadOnlySpan<double> Means(int count) => Known.GetOrAdd(count, Compute);

    private static double[] Compute(int count)
    {
        // A stratum's mean is the density at its lower end less that at its upper end, over its probability.
        var means = new double[count];
        var below = 0.0;
        for (var i = 0; i < count / 2; i++)
        {
            var above = Normal.PDF(0, 1, Normal.InvCDF(0, 1, (i + 1.0) / count));
            means[i] = (below - above) * count;
            means[count - 1 - i] = -means[i];
            below = above;
        }

        return means;
    }
}
