namespace Counteroffer.Data.Offers;

/// <summary>
/// Least squares by Goodnight's (1979) sweep, which turns the cross products of the regressors X and the outcome into
/// (X′X)⁻¹, the coefficients and the residual sum of squares. Unlike a library's factorisation it takes regressors in
/// order, and skips each that the earlier ones explain.
/// </summary>
internal sealed class SweptRegression
{
    // A regressor is skipped if the earlier ones leave no more than this share of its sum of squares, which is then
    // only rounding error.
    private const double CollinearShare = 1e-9;

    private readonly double[,] matrix;
    private readonly bool[] kept;

    // The outcome's row and column, which follow those of the regressors.
    private readonly int outcome;

    /// <param name="crossProducts">Of the regressors and then the outcome. It is overwritten.</param>
    public SweptRegression(double[,] crossProducts)
    {
        matrix = crossProducts;
        var regressors = matrix.GetLength(0) - 1;
        outcome = regressors;
        kept = new bool[regressors];
        double[] sumsOfSquares = [.. Enumerable.Range(0, regressors).Select(k => matrix[k, k])];
        for (var k = 0; k < regressors; k++)
        {
            kept[k] = matrix[k, k] > CollinearShare * sumsOfSquares[k];
            if (kept[k])
            {
                Sweep(matrix, k);
            }
        }
    }

    /// <summary>How many regressors are kept.</summary>
    public int Rank => kept.Count(isKept => isKept);

    /// <summary>Never negative, although rounding can make it so where the fit is exact.</summary>
    public double ResidualSumOfSquares => Math.Max(0, matrix[outcome, outcome]);

    public bool IsKept(int regressor) => kept[regressor];

    public double Coefficient(int regressor) => matrix[regressor, outcome];

    /// <summary>An entry of (X′X)⁻¹ among the regressors that are kept, and zero for any other.</summary>
    public double Inverse(int row, int column) => kept[row] && kept[column] ? matrix[row, column] : 0;

    /// <summary>The classical standard error, given the variance of the residuals.</summary>
    public double StandardError(int regressor, double variance) => Math.Sqrt(variance * matrix[regressor, regressor]);

    // One step of Gauss-Jordan elimination on the pivot a[k, k]. Column k is reused for that column of the inverse.
    private static void Sweep(double[,] a, int k)
    {
        var size = a.GetLength(0);
        var pivot = a[k, k];
        a[k, k] = 1;
        for (var j = 0; j < size; j++)
        {
            a[k, j] /= pivot;
        }

        for (var i = 0; i < size; i++)
        {
            if (i == k)
            {
                continue;
            }

            var factor = a[i, k];
            a[i, k] = 0;
            for (var j = 0; j < size; j++)
            {
                a[i, j] -= factor * a[k, j];
            }
        }
    }
}
