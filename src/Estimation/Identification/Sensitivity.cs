using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Identification;

/// <summary>
/// How one estimate depends on each moment: Andrews, Gentzkow and Shapiro (2017), and measures 2 to 6 of
/// Honoré, Jørgensen and de Paula (2020). Each list has one entry for each moment.
/// </summary>
/// <param name="Name">The parameter.</param>
/// <param name="Raw">The change in the estimate per unit rise in the moment's data side: −(G′WG)⁻¹G′W.</param>
/// <param name="Standardised">The same in standard errors of the parameter per standard error of the moment.</param>
/// <param name="Noise">The elasticity of the estimate's variance to the moment's, under the weight used.</param>
/// <param name="EfficientNoise">The same under the efficient weight.</param>
/// <param name="Removal">The relative rise in variance when the moment's row and column of the weight are zeroed. Null if identification is lost.</param>
/// <param name="EfficientRemoval">The same when the weight is efficient both before and after.</param>
/// <param name="Weighting">The elasticity of the variance to the moment's own weight. Zero under the efficient weight.</param>
internal sealed record Sensitivity(
    string Name,
    double[] Raw,
    double[] Standardised,
    double[] Noise,
    double[] EfficientNoise,
    double?[] Removal,
    double?[] EfficientRemoval,
    double[] Weighting
)
{
    // The Jacobian comes from finite differences, so a direction this much weaker than a whole column cannot be told from a flat one.
    private const double Flat = 1e-7;

    /// <param name="names">One for each column of the Jacobian, which has full rank.</param>
    /// <param name="jacobian">G.</param>
    /// <param name="root">A, with W = A′A.</param>
    /// <param name="covariance">The moments' covariance.</param>
    /// <param name="threads">The most threads to use.</param>
    public static Sensitivity[] Of(
        IReadOnlyList<string> names,
        double[,] jacobian,
        double[,] root,
        double[,] covariance,
        int threads = 1
    )
    {
        if (names.Count == 0)
        {
            return [];
        }

        var (moments, efficient, redundant) = (
            jacobian.Rows(),
            WeightRoots.Efficient(covariance),
            WeightRoots.Collinear(covariance)
        );
        var (weighted, whitened) = (root.Times(jacobian), efficient.Times(jacobian));
        var (bread, bestBread) = (Sandwich.Bread(root, jacobian), Sandwich.Bread(efficient, jacobian));
        var (variance, bestVariance) = (bread.Sandwich(covariance), bestBread.Sandwich(covariance));
        var (lengths, bestLengths) = (weighted.UnitColumns().Lengths, whitened.UnitColumns().Lengths);

        var without = Workers.Map(moments, threads, k =>
            Variances(
                Dense.Matrix(root.Rows(), moments, (r, l) => l == k ? 0 : root[r, l]),
                jacobian,
                covariance,
                lengths
            )
        );
        var bestWithout = Workers.Map(moments, threads, k =>
            Variances(redundant.Contains(k) ? efficient : Without(efficient, k), jacobian, covariance, bestLengths)
        );

        // The derivative of the variance by W[k,k] is 2 (H⁻¹G′)[j,k] (BΩ − VG′)[j,k], with H = G′WG.
        var pull = weighted.LeftInverse().Transposed().Gram().Times(jacobian.Transposed());
        var (slack, weights) = (
            bread.Times(covariance).Plus(variance.Times(jacobian.Transposed()), -1),
            root.Gram().Diagonal()
        );
        return
        [
            .. names.Select(
                (name, j) =>
                    new Sensitivity(
                        name,
                        Dense.Vector(moments, k => -bread[j, k]),
                        Dense.Vector(moments, k => -bread[j, k] * Math.Sqrt(covariance[k, k] / variance[j, j])),
                        Dense.Vector(moments, k => bread[j, k] * bread[j, k] * covariance[k, k] / variance[j, j]),
                        Dense.Vector(moments, k =>
                            bestBread[j, k] * bestBread[j, k] * covariance[k, k] / bestVariance[j, j]
                        ),
                        [.. without.Select(v => (v[j] / variance[j, j]) - 1)],
                        [.. bestWithout.Select(v => (v[j] / bestVariance[j, j]) - 1)],
                        Dense.Vector(moments, k => 2 * pull[j, k] * slack[j, k] * weights[k] / variance[j, j])
                    )
            ),
        ];
    }

    // Dropping a moment is giving it a free parameter of its own, which projects its column out of the efficient root.
    private static double[,] Without(double[,] root, int moment)
    {
        var column = root.Column(moment);
        var (overlap, size) = (root.Transposed().Times(column), column.Dot(column));
        return size == 0
            ? root
            : Dense.Matrix(root.Rows(), root.Columns(), (r, l) =>
                l == moment ? 0 : root[r, l] - (column[r] * overlap[l] / size)
            );
    }

    /// <summary>Each estimate's variance, or null for one in a flat direction. Columns are measured against their lengths with every moment in.</summary>
    private static double?[] Variances(double[,] root, double[,] jacobian, double[,] covariance, double[] lengths)
    {
        var (weighted, all) = (root.Times(jacobian), Dense.Indices(lengths.Length));
        var (u, s, v) = Dense.Matrix(weighted.Rows(), lengths.Length, (r, j) => weighted[r, j] / lengths[j]).Svd();
        int[] kept = [.. all.Where(d => s[d] > Flat)];
        var inverse = Dense.Matrix(lengths.Length, weighted.Rows(), (j, r) =>
            kept.Sum(d => v[j, d] * u[r, d] / s[d]) / lengths[j]
        );
        var variance = inverse.Times(root).Sandwich(covariance);
        return
        [
            .. all.Select(j => all.Except(kept).Sum(d => v[j, d] * v[j, d]) > 1e-8 ? (double?)null : variance[j, j]),
        ];
    }
}
