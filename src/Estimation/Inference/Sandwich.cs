using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using MathNet.Numerics;

namespace Counteroffer.Estimation.Inference;

/// <summary>The large-sample statistics of a minimum of |Ag|², for a Jacobian G of full rank.</summary>
internal static class Sandwich
{
    /// <summary>B = (G′WG)⁻¹G′W. The estimate's error is −B times the moments', so its covariance is BΩB′.</summary>
    public static double[,] Bread(double[,] root, double[,] jacobian) => root.Times(jacobian).LeftInverse().Times(root);

    /// <summary>The variance of each fitted error: the diagonal of MΩM′, with M = I − GB.</summary>
    public static double[] FittedVariances(double[,] jacobian, double[,] bread, double[,] covariance) =>
        Dense.Identity(jacobian.Rows()).Plus(jacobian.Times(bread), -1).Sandwich(covariance).Diagonal();

    /// <summary>
    /// g′(MΩM′)⁺g (Newey, 1985), computed as the least value of (g + Gd)′Ω⁻¹(g + Gd), which needs no guess
    /// at the rank of MΩM′. Under the weight Ω⁻¹ the least value is at d = 0, and this is Hansen's J.
    /// </summary>
    public static JTest? Test(double[] errors, double[,] jacobian, double[,] sampling, double[,]? simulation)
    {
        // Directions without sampling variance stay out even where the simulation gives them some.
        var root = WeightRoots.Efficient(sampling);
        if (simulation is not null)
        {
            root = WeightRoots.Efficient(Dense.Identity(root.Rows()).Plus(root.Sandwich(simulation))).Times(root);
        }

        var (u, s, _) = root.Times(jacobian).UnitColumns().Unit.Svd();
        var basis = u.KeepColumns([.. Dense.Indices(s.Length).Where(k => s[k] > 1e-13)]);
        var residuals = root.Times(errors);
        var left = residuals.Minus(basis.Times(basis.Transposed().Times(residuals)));
        var (statistic, df) = (left.Dot(left), root.Rows() - basis.Columns());
        return df > 0
            ? new JTest(statistic, df, SpecialFunctions.GammaUpperRegularized(df / 2.0, statistic / 2))
            : null;
    }
}
