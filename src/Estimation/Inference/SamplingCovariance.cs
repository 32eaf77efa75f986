using System.Numerics.Tensors;
using Counteroffer.Data;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>How a covariance treats the clusters of a problem that has some.</summary>
internal enum ClusterUse
{
    Plain,

    /// <summary>As if the units were drawn independently, and with equal chances, from the population.</summary>
    Ignored,

    /// <summary>
    /// Each cluster's square is divided by 1 − its share of the units, for what the mean took from it.
    /// </summary>
    Corrected,

    /// <summary>The part of the independent units' covariance that comes from their clusters' means.</summary>
    MeansAlone,
}

/// <summary>
/// The covariance of the mean moments, docs/estimator.md (2), in one pass over the units. The mean is not known until
/// the end, so each unit becomes a row: its contribution less the first unit's, against cancellation, and then a 1.
/// In a sum of rows that last entry counts the units, which lets the centre be moved afterwards. A sampling weight, on
/// a scale with mean one, multiplies the whole row.
/// </summary>
internal sealed class SamplingCovariance
{
    // A moment counts as constant if its spread is below this share of the numbers that it was computed from.
    private const double Rounding = 1e-13;

    private readonly int moments;
    private readonly int[]? clusters;
    private readonly double[]? weights;
    private readonly int[]? counts;
    private readonly ClusterUse use;
    private readonly CrossProducts products;
    private readonly double[] row;
    private readonly double[] total;

    // A cluster's sum is held only from its first unit to its last.
    private readonly Dictionary<int, int> lastUnitOfCluster = [];
    private readonly Dictionary<int, double[]> openClusters = [];

    private double[]? origin;
    private int unitsSeen;

    private SamplingCovariance(int moments, int[]? clusters, double[]? weights, int[]? counts, ClusterUse use)
    {
        this.use = use;
        this.weights = SamplingDesign.Normalised(weights);
        this.moments = moments;
        this.clusters = clusters;
        this.counts = counts;
        products = new CrossProducts(moments + 1);
        total = new double[moments + 1];
        row = new double[moments + 1];
        row[CountColumn] = 1;
        for (var unit = 0; unit < clusters?.Length; unit++)
        {
            lastUnitOfCluster[clusters[unit]] = unit;
        }
    }

    private int CountColumn => moments;

    /// <summary>Σ ss′/N² over clusters' sums s. A constant moment gets a row and a column of exact zeros.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="parameters">Where to take the contributions.</param>
    /// <param name="values">The problem's evaluation there.</param>
    /// <param name="centred">Whether to take deviations from the mean.</param>
    /// <param name="counts">How often each unit counts, the same throughout a cluster.</param>
    /// <param name="use">What to make of the clusters.</param>
    public static double[,] Of(
        MomentProblem problem,
        double[] parameters,
        MomentValues values,
        bool centred,
        int[]? counts = null,
        ClusterUse use = ClusterUse.Plain
    )
    {
        var clusters = use == ClusterUse.Ignored ? null : problem.Clusters;
        var pass = new SamplingCovariance(problem.MomentNames.Count, clusters, problem.SamplingWeights, counts, use);
        problem.Contributions(parameters, values, pass.Add);
        return pass.Finish(problem, centred);
    }

    /// <summary>
    /// The centred covariance of the mean of any rows, one for each unit, corrected for few clusters.
    /// </summary>
    public static double[,] OfRows(double[][] rows, int[]? clusters, double[]? weights)
    {
        var pass = new SamplingCovariance(rows[0].Length, clusters, weights, counts: null, ClusterUse.Corrected);
        foreach (var (unit, row) in rows.Index())
        {
            pass.Add(unit, row);
        }

        var sums = pass.products.Total();
        var mean = Dense.Vector(pass.moments, i => pass.total[i] / rows.Length);
        return Dense.Matrix(pass.moments, pass.moments, (i, j) => pass.Around(mean, sums, i, j));
    }

    private void Add(int unit, ReadOnlySpan<double> contribution)
    {
        unitsSeen++;
        var count = counts?[unit] ?? 1;
        if (count <= 0)
        {
            return;
        }

        origin ??= contribution.ToArray();
        TensorPrimitives.Subtract(contribution, origin, row);
        var weight = weights?[unit] ?? 1;
        TensorPrimitives.MultiplyAdd(row, count * weight, total, total);
        if (clusters is null)
        {
            var isPlain = weights is null || use == ClusterUse.Ignored;
            products.Add(row, count * (isPlain ? weight : weight * weight / Divisor(weight, weights!.Length)));
            return;
        }

        var cluster = clusters[unit];
        if (!openClusters.TryGetValue(cluster, out var sum))
        {
            sum = new double[row.Length];
            openClusters[cluster] = sum;
        }

        TensorPrimitives.MultiplyAdd(row, weight, sum, sum);
        if (lastUnitOfCluster[cluster] == unit)
        {
            products.Add(sum, count / Divisor(sum[CountColumn], clusters.Length));
            openClusters.Remove(cluster);
        }
    }

    private double Divisor(double sizeOfCluster, int units) =>
        use switch
        {
            ClusterUse.Corrected => 1 - (sizeOfCluster / units),
            ClusterUse.MeansAlone => sizeOfCluster,
            _ => 1,
        };

    private double[,] Finish(MomentProblem problem, bool centred)
    {
        if (unitsSeen != problem.Units || origin is not { } first || first.Length != moments)
        {
            throw new InputException(
                $"The problem must hand over {moments} moments for each of its {problem.Units} units. "
                    + "Check its Contributions method."
            );
        }

        var sums = products.Total();
        RequireFinite(sums, problem);

        var units = total[CountColumn];
        var mean = Dense.Vector(moments, i => total[i] / units);
        var data = problem.DataMoments;
        bool Varies(int i)
        {
            var variance = Around(mean, sums, i, i);
            var level = Math.Max(Math.Abs(first[i]), Math.Abs(data?[i] ?? 0));
            var exceedsRoundingOfLevel = Math.Sqrt(units * variance) > Rounding * level;
            var exceedsRoundingOfSums = variance > Rounding * sums[i, i] / (units * units);
            return exceedsRoundingOfLevel && exceedsRoundingOfSums;
        }

        // Rows are relative to the first unit, so a contribution of zero lies at minus that unit's.
        var centre = centred ? mean : Dense.Vector(moments, i => -first[i]);
        bool[] varies = [.. Dense.Indices(moments).Select(Varies)];
        return Dense.Matrix(moments, moments, (i, j) => varies[i] && varies[j] ? Around(centre, sums, i, j) : 0);
    }

    /// <summary>Σ (sᵢ − n cᵢ)(sⱼ − n cⱼ)/N² for a centre c, over clusters with sums s and n units each.</summary>
    private double Around(double[] centre, double[,] sums, int i, int j)
    {
        var units = total[CountColumn];
        var crossTerms = centre[i] * sums[j, CountColumn] + centre[j] * sums[i, CountColumn];
        var centreTerm = centre[i] * centre[j] * sums[CountColumn, CountColumn];
        return (sums[i, j] - crossTerms + centreTerm) / (units * units);
    }

    private static void RequireFinite(double[,] sums, MomentProblem problem)
    {
        var broken = Array.FindIndex(sums.Diagonal(), sum => !double.IsFinite(sum));
        if (broken >= 0)
        {
            throw new InputException(
                $"Moment {problem.MomentNames[broken]} has no finite variance. "
                    + "Check the data behind it and the start values."
            );
        }
    }
}
