using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using MathNet.Numerics;

namespace Counteroffer.Estimation.Inference;

/// <summary>
/// The large-sample statistics of a minimum of |Ag|². Here g is the moments' errors, G their Jacobian, which has full
/// rank, Ω their covariance, and A the root of the weight W = A′A.
/// </summary>
internal static class Sandwich
{
    // With the columns of G scaled to length one, a direction with no larger a singular value fits nothing.
    private const double NullSingularValue = 1e-13;

    /// <summary>
    /// docs/estimator.md (6): B = (G′WG)⁻¹G′W. The estimate's error is −B times the moments', so its covariance is
    /// BΩB′.
    /// </summary>
    public static double[,] Bread(double[,] root, double[,] jacobian) => root.Times(jacobian).LeftInverse().Times(root);

    /// <summary>
    /// docs/estimator.md (8): the variance of each fitted error is the diagonal of MΩM′, with M = I − GB.
    /// </summary>
    public static double[] FittedVariances(double[,] jacobian, double[,] bread, double[,] covariance)
    {
        var residualMaker = Dense.Identity(jacobian.Rows()).Minus(jacobian.Times(bread));
        return residualMaker.Sandwich(covariance).Diagonal();
    }

    /// <summary>
    /// g′(MΩM′)⁺g (Newey, 1985), computed as the least value of (g + Gd)′Ω⁻¹(g + Gd), which needs no guess
    /// at the rank of MΩM′. Under the weight Ω⁻¹ the least value is at d = 0, and this is Hansen's J.
    /// </summary>
    public static JTest? Test(double[] errors, double[,] jacobian, double[,] sampling, double[,]? simulation)
    {
        // docs/estimator.md (7) is the residual sum of squares from regressing the whitened g on the whitened G.
        var whitener = Whitener(sampling, simulation);
        var basis = whitener.Times(jacobian).ColumnBasis(NullSingularValue);
        var whitened = whitener.Times(errors);
        var explained = basis.Times(basis.Transposed().Times(whitened));
        var unexplained = whitened.Minus(explained);

        var df = whitener.Rows() - basis.Columns();
        if (df <= 0)
        {
            return null;
        }

        var statistic = unexplained.Dot(unexplained);
        var chiSquaredTail = SpecialFunctions.GammaUpperRegularized(df / 2.0, statistic / 2);
        return new JTest(statistic, df, chiSquaredTail);
    }

    /// <summary>
    /// The matrix P for which Pg is the combinations of the errors that no parameter can move, each with variance one.
    /// J is |Pg|².
    /// </summary>
    public static double[,] Unexplained(double[,] jacobian, double[,] sampling, double[,]? simulation)
    {
        var whitener = Whitener(sampling, simulation);
        var basis = whitener.Times(jacobian).ColumnBasis(NullSingularValue);

        // A projection has the eigenvalues 0 and 1.
        var (values, vectors) = basis.Times(basis.Transposed()).Eigen();
        var rest = vectors.KeepColumns([.. Dense.Indices(values.Length).Where(k => values[k] < 0.5)]);
        return rest.Transposed().Times(whitener);
    }

    /// <summary>
    /// docs/estimator.md (11): J's p-value where rare events give it more variance than the chi-squared has. It takes
    /// the multiple of a chi-squared that has the right mean and variance (Satterthwaite, 1946).
    /// </summary>
    public static JTest Widened(JTest test, double excessVariance)
    {
        var multiple = 1 + (excessVariance / (2 * test.Df));
        var tail = SpecialFunctions.GammaUpperRegularized(test.Df / multiple / 2, test.Statistic / multiple / 2);
        return test with { PValue = tail };
    }

    /// <summary>
    /// The root of Ω⁻¹. Directions without sampling variance stay out even where the simulation gives them some.
    /// </summary>
    private static double[,] Whitener(double[,] sampling, double[,]? simulation)
    {
        var root = WeightRoots.Efficient(sampling);
        if (simulation is null)
        {
            return root;
        }

        // Under that root the sampling covariance is the identity.
        var total = Dense.Identity(root.Rows()).Plus(root.Sandwich(simulation));
        return WeightRoots.Efficient(total).Times(root);
    }
}
