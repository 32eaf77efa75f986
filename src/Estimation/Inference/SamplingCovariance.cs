using System.Numerics.Tensors;
using Counteroffer.Data;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>The covariance of the mean moments, in one pass over the units.</summary>
internal static class SamplingCovariance
{
    /// <summary>Σ ss′/N² over clusters' sums s. A constant moment gets a row and a column of exact zeros.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="parameters">Where to take the contributions.</param>
    /// <param name="values">The problem's evaluation there.</param>
    /// <param name="centred">Whether to take deviations from the mean.</param>
    /// <param name="counts">How often each unit counts, the same throughout a cluster.</param>
    public static double[,] Of(
        MomentProblem problem,
        double[] parameters,
        MomentValues values,
        bool centred,
        int[]? counts = null
    )
    {
        var (m, clusters) = (problem.MomentNames.Count, problem.Clusters);
        var lastUnit = new Dictionary<int, int>();
        for (var unit = 0; unit < clusters?.Length; unit++)
        {
            lastUnit[clusters[unit]] = unit;
        }

        // Rows are taken relative to the first, against cancellation, and end in the number of units they sum.
        var (products, open) = (new CrossProducts(m + 1), new Dictionary<int, double[]>());
        var (row, total, seen) = (new double[m + 1], new double[m + 1], 0);
        double[]? origin = null;
        row[m] = 1;
        problem.Contributions(parameters, values, (unit, contribution) =>
        {
            seen++;
            if ((counts?[unit] ?? 1) is not (> 0 and var count))
            {
                return;
            }

            TensorPrimitives.Subtract(contribution, origin ??= contribution.ToArray(), row);
            TensorPrimitives.MultiplyAdd(row, count, total, total);
            if (clusters is null)
            {
                products.Add(row, count);
                return;
            }

            var sum = open.TryGetValue(clusters[unit], out var begun)
                ? begun
                : open[clusters[unit]] = new double[m + 1];
            TensorPrimitives.Add(sum, row, sum);
            if (lastUnit[clusters[unit]] == unit)
            {
                products.Add(sum, count);
                open.Remove(clusters[unit]);
            }
        });
        if (seen != problem.Units || origin?.Length != m)
        {
            throw new InputException(
                $"The problem must hand over {m} moments for each of its {problem.Units} units. Check its Contributions method."
            );
        }

        var (sums, n) = (products.Total(), total[m]);
        if (Array.FindIndex(sums.Diagonal(), sum => !double.IsFinite(sum)) is >= 0 and var broken)
        {
            throw new InputException(
                $"Moment {problem.MomentNames[broken]} has no finite variance. Check the data behind it and the start values."
            );
        }

        double Around(double[] c, int i, int j) =>
            (sums[i, j] - (c[i] * sums[j, m] + c[j] * sums[i, m]) + c[i] * c[j] * sums[m, m]) / (n * n);

        var (mean, data) = (Dense.Vector(m, i => total[i] / n), problem.DataMoments);
        var centre = centred ? mean : Dense.Vector(m, i => -origin[i]);
        bool[] varies =
        [
            .. Dense
                .Indices(m)
                .Select(i =>
                    Math.Sqrt(n * Around(mean, i, i)) > 1e-13 * Math.Max(Math.Abs(origin[i]), Math.Abs(data?[i] ?? 0))
                    && Around(mean, i, i) > 1e-13 * sums[i, i] / (n * n)
                ),
        ];
        return Dense.Matrix(m, m, (i, j) => varies[i] && varies[j] ? Around(centre, i, j) : 0);
    }
}
