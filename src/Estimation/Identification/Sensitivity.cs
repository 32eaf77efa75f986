using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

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
/// <param name="Removal">
/// The relative rise in variance when the moment's row and column of the weight are zeroed. Null if identification is
/// lost.
/// </param>
/// <param name="EfficientRemoval">The same when the weight is efficient both before and after.</param>
/// <param name="Weighting">
/// The elasticity of the variance to the moment's own weight. Zero under the efficient weight.
/// </param>
public sealed record Sensitivity(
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
    /// <param name="names">One for each column of the Jacobian, which has full rank.</param>
    /// <param name="jacobian">G.</param>
    /// <param name="root">A, with W = A′A.</param>
    /// <param name="covariance">The moments' covariance.</param>
    /// <param name="threads">The most threads to use.</param>
    internal static Sensitivity[] Of(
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

        // docs/estimator.md (6): the bread B and the covariance V, under the weight used and under the efficient one.
        var bread = Sandwich.Bread(root, jacobian);
        var variance = bread.Sandwich(covariance);
        var efficientRoot = WeightRoots.Efficient(covariance);
        var efficientBread = Sandwich.Bread(efficientRoot, jacobian);
        var efficientVariance = efficientBread.Sandwich(covariance);

        var removal = new MomentRemoval(jacobian, covariance, threads);
        var without = removal.UnderWeight(root);
        var efficientWithout = removal.UnderEfficientWeight(efficientRoot);
        var weighting = WeightElasticities(jacobian, root, covariance, bread, variance);

        // docs/identification.md (1) to (5), for parameter j and moment k.
        double[] ByMoment(Func<int, double> measure) => Dense.Vector(jacobian.Rows(), measure);
        Sensitivity OfParameter(string name, int j) =>
            new(
                name,
                Raw: ByMoment(k => -bread[j, k]),
                Standardised: ByMoment(k => -bread[j, k] * Math.Sqrt(covariance[k, k] / variance[j, j])),
                Noise: ByMoment(k => bread[j, k] * bread[j, k] * covariance[k, k] / variance[j, j]),
                EfficientNoise: ByMoment(k =>
                    efficientBread[j, k] * efficientBread[j, k] * covariance[k, k] / efficientVariance[j, j]
                ),
                Removal: [.. without.Select(variances => (variances[j] / variance[j, j]) - 1)],
                EfficientRemoval:
                [
                    .. efficientWithout.Select(variances => (variances[j] / efficientVariance[j, j]) - 1),
                ],
                Weighting: ByMoment(k => weighting[j, k])
            );

        return [.. names.Select(OfParameter)];
    }

    /// <summary>docs/identification.md (5), by parameter and moment.</summary>
    private static double[,] WeightElasticities(
        double[,] jacobian,
        double[,] root,
        double[,] covariance,
        double[,] bread,
        double[,] variance
    )
    {
        // The pull (G′WG)⁻¹G′ is how a moment's weight moves an estimate. The inefficiency BΩ − VG′ is zero under the
        // efficient weight.
        var inverseCurvature = root.Times(jacobian).LeftInverse().Transposed().Gram();
        var pull = inverseCurvature.Times(jacobian.Transposed());
        var inefficiency = bread.Times(covariance).Minus(variance.Times(jacobian.Transposed()));
        var weights = root.Gram().Diagonal();
        return Dense.Matrix(pull.Rows(), pull.Columns(), (j, k) =>
            2 * pull[j, k] * inefficiency[j, k] * weights[k] / variance[j, j]
        );
    }
}
