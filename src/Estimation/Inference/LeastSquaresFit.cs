using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>A weighted linear regression, in one pass over its rows.</summary>
/// <param name="Factor">The Cholesky factor of X′WX.</param>
internal sealed record LeastSquaresFit(double[] Coefficients, double[,] Factor, double ResidualSd)
{
    // A regressor is collinear if those before it leave no more than this share of its sum of squares unexplained.
    private const double LeastUnexplained = 1e-12;

    /// <summary>
    /// Null if the regressors are collinear, unless <paramref name="ridge"/>, a share of each diagonal entry, settles
    /// it.
    /// </summary>
    public static LeastSquaresFit? Of(
        IEnumerable<(double[] X, double Y, double Weight)> rows,
        int regressors,
        double ridge = 0
    )
    {
        // With y as a last column, one matrix of cross products holds X′WX, X′Wy and y′Wy.
        var products = new CrossProducts(regressors + 1);
        var totalWeight = 0.0;
        foreach (var (x, y, weight) in rows)
        {
            products.Add([.. x, y], weight);
            totalWeight += weight;
        }

        var sums = products.Total();
        var xx = sums.Block(Dense.Indices(regressors));
        var xy = sums.Column(regressors)[..regressors];
        var yy = sums[regressors, regressors];

        var ridgeScale = Dense.Diagonal([.. xx.Diagonal().Select(entry => entry > 0 ? entry : 1)]);
        var factor = xx.Plus(ridgeScale, ridge).Cholesky();
        if (factor is null || (ridge == 0 && !AreIndependent(xx, factor)))
        {
            return null;
        }

        var coefficients = factor.SolveFactored(xy);
        var residualSquares = Math.Max(yy - coefficients.Dot(xy), 0);
        return new LeastSquaresFit(coefficients, factor, Math.Sqrt(residualSquares / totalWeight));
    }

    private static bool AreIndependent(double[,] xx, double[,] factor) =>
        Dense.Indices(xx.Rows()).All(k => factor[k, k] * factor[k, k] > LeastUnexplained * xx[k, k]);
}
