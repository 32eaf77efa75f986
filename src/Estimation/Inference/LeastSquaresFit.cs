using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>A weighted linear regression, in one pass over its rows.</summary>
/// <param name="Factor">The Cholesky factor of X′WX.</param>
internal sealed record LeastSquaresFit(double[] Coefficients, double[,] Factor, double ResidualSd)
{
    /// <summary>Null if the regressors are collinear, unless <paramref name="ridge"/>, a share of each diagonal entry, settles it.</summary>
    public static LeastSquaresFit? Of(
        IEnumerable<(double[] X, double Y, double Weight)> rows,
        int regressors,
        double ridge = 0
    )
    {
        var (products, total) = (new CrossProducts(regressors + 1), 0.0);
        foreach (var (x, y, weight) in rows)
        {
            products.Add([.. x, y], weight);
            total += weight;
        }

        var sums = products.Total();
        var (normal, right) = (sums.Block(Dense.Indices(regressors)), sums.Column(regressors)[..regressors]);
        var factor = normal
            .Plus(Dense.Diagonal([.. normal.Diagonal().Select(entry => entry > 0 ? entry : 1)]), ridge)
            .Cholesky();
        if (
            factor is null
            || (ridge == 0 && Dense.Indices(regressors).Any(k => !(factor[k, k] * factor[k, k] > 1e-12 * normal[k, k])))
        )
        {
            return null;
        }

        var coefficients = factor.SolveFactored(right);
        return new LeastSquaresFit(
            coefficients,
            factor,
            Math.Sqrt(Math.Max(sums[regressors, regressors] - coefficients.Dot(right), 0) / total)
        );
    }
}
