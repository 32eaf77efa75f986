using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Identification;

/// <summary>
/// The estimates' variances when each moment in turn is left out, by moment and then parameter. A variance is null if
/// the parameter is then not identified.
/// </summary>
/// <param name="jacobian">G.</param>
/// <param name="covariance">The moments' covariance.</param>
/// <param name="threads">The most threads to use.</param>
internal sealed class MomentRemoval(double[,] jacobian, double[,] covariance, int threads)
{
    // The Jacobian comes from finite differences, so a direction this much weaker than a whole column cannot be told
    // from a flat one.
    private const double Flat = 1e-7;

    // A parameter is not identified if more than this share of it lies in flat directions.
    private const double LeastFlatShare = 1e-8;

    /// <summary>With the moment's row and column of the weight set to zero, and the rest of it unchanged.</summary>
    public double?[][] UnderWeight(double[,] root) => ForEachMoment(root, moment => WithZeroColumn(root, moment));

    /// <summary>With a weight that is efficient for the moments that are left.</summary>
    public double?[][] UnderEfficientWeight(double[,] efficientRoot)
    {
        // Nothing is lost with a moment that the others imply.
        var redundant = WeightRoots.Collinear(covariance);
        return ForEachMoment(efficientRoot, moment =>
            redundant.Contains(moment) ? efficientRoot : ProjectedOut(efficientRoot, moment)
        );
    }

    private static double[,] WithZeroColumn(double[,] root, int moment) =>
        Dense.Matrix(root.Rows(), root.Columns(), (r, l) => l == moment ? 0 : root[r, l]);

    // Dropping a moment is giving it a free parameter of its own, which projects its column out of the efficient root.
    private static double[,] ProjectedOut(double[,] root, int moment)
    {
        var column = root.Column(moment);
        var size = column.Dot(column);
        if (size == 0)
        {
            return root;
        }

        var overlap = root.Transposed().Times(column);
        return Dense.Matrix(root.Rows(), root.Columns(), (r, l) =>
            l == moment ? 0 : root[r, l] - (column[r] * overlap[l] / size)
        );
    }

    private double?[][] ForEachMoment(double[,] fullRoot, Func<int, double[,]> rootWithout)
    {
        var lengths = fullRoot.Times(jacobian).UnitColumns().Lengths;
        return Workers.Map(jacobian.Rows(), threads, moment => Variances(rootWithout(moment), lengths));
    }

    /// <summary>The diagonal of the sandwich covariance, from an inverse that leaves out the flat directions.</summary>
    /// <param name="lengths">
    /// Those of the weighted Jacobian's columns with every moment in, against which flatness is judged.
    /// </param>
    private double?[] Variances(double[,] root, double[] lengths)
    {
        var weighted = root.Times(jacobian);
        var scaled = Dense.Matrix(weighted.Rows(), lengths.Length, (r, j) => weighted[r, j] / lengths[j]);
        var (u, s, v) = scaled.Svd();
        var all = Dense.Indices(lengths.Length);
        int[] kept = [.. all.Where(d => s[d] > Flat)];
        int[] flat = [.. all.Except(kept)];
        bool IsLost(int j) => flat.Sum(d => v[j, d] * v[j, d]) > LeastFlatShare;

        var inverse = Dense.Matrix(lengths.Length, weighted.Rows(), (j, r) =>
            kept.Sum(d => v[j, d] * u[r, d] / s[d]) / lengths[j]
        );
        var variance = inverse.Times(root).Sandwich(covariance);
        return [.. all.Select(j => IsLost(j) ? (double?)null : variance[j, j])];
    }
}
