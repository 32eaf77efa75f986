using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>Quadratic forms in the inverse of a covariance V, which may turn out singular.</summary>
internal static class Quadratic
{
    // A variable that has less of its variance left by those before it is a combination of them, but for rounding.
    private const double LeastUnexplained = 1e-12;

    /// <summary>V⁻¹x, or null if V is singular or unknown.</summary>
    public static double[]? Solve(double[,] variance, double[] x)
    {
        if (!variance.Cast<double>().All(double.IsFinite) || variance.Cholesky() is not { } factor)
        {
            return null;
        }

        bool IsIndependent(int k) => factor[k, k] * factor[k, k] > LeastUnexplained * variance[k, k];
        return Dense.Indices(x.Length).All(IsIndependent) ? factor.SolveFactored(x) : null;
    }

    /// <summary>x′V⁻¹x, or null in the same cases.</summary>
    public static double? Form(double[,] variance, double[] x) => Solve(variance, x)?.Dot(x);
}
