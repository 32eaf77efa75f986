using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>
/// Measures a step d in standard errors, by docs/estimator.md (4): √(d′V⁻¹d), with V the sandwich covariance. That
/// bounds the move of every combination of the parameters, and depends neither on their units nor on the scale of the
/// weight. Residuals are the moments' errors times the weight's root, and Jacobians are those of the residuals.
/// </summary>
internal sealed class Yardstick(double[,] root, double[,] covariance, Box box)
{
    // Above this misfit, large residuals magnify the error of forward differences too much for them to end a search.
    public const double MisfitForCentral = 3;

    // However wrong the model, a tolerance grows no more than this.
    private const double LargestMisfit = 10;

    // With columns of length one, a direction with no larger a singular value is rounding.
    private const double NullSingularValue = 1e-14;

    // No standard error counts as below this share of a large step, so that data without noise can converge too.
    private const double LeastStandardError = 1e-9;

    // This share of the diagonal lets a variance that is singular to rounding factor.
    private const double Ridge = 1e-13;

    // The residuals' sampling covariance.
    private readonly double[,] noise = root.Sandwich(covariance);

    /// <summary>
    /// How many times larger the residuals are than sampling explains, from 1 to 10. Tolerances grow with it,
    /// because an error in the Jacobian reaches the step multiplied by the residuals.
    /// </summary>
    public double Misfit(double[] residuals)
    {
        var expectedSquares = noise.Diagonal().Sum();
        return expectedSquares > 0 ? Math.Clamp(residuals.Norm() / Math.Sqrt(expectedSquares), 1, LargestMisfit) : 1;
    }

    /// <summary>The coordinates that the Gauss-Newton step does not leave resting on a bound.</summary>
    public int[] Movable(double[] x, double[] residuals, double[,] jacobian)
    {
        var interior = box.Interior(x);
        if (interior.Length == x.Length)
        {
            return interior;
        }

        return box.Movable(x, QuadraticModel.GaussNewtonStep(jacobian, residuals, box, x));
    }

    /// <summary>
    /// The length of the Gauss-Newton step, in the given coordinates, that would remove these residuals.
    /// </summary>
    public double Length(double[] x, double[] residuals, double[,] jacobian, IReadOnlyList<int> coordinates)
    {
        // The step removes the part of the residuals that lies in the span of the slopes. So its length in standard
        // errors is that part's, and the Jacobian need not be inverted.
        var slopes = jacobian.KeepColumns(coordinates);
        var projection = slopes.ColumnBasis(NullSingularValue).Transposed();
        var explained = projection.Times(residuals);

        double[] leastVariances = [.. coordinates.Select(i => Math.Pow(LeastStandardError * box.Size(x, i), 2))];
        var floor = projection.Times(slopes).Sandwich(Dense.Diagonal(leastVariances));
        var variance = projection.Sandwich(noise).Plus(floor);
        var factor = variance.Plus(Dense.Diagonal(variance.Diagonal()), Ridge).Cholesky();
        return factor is null ? double.PositiveInfinity : Math.Sqrt(factor.SolveFactored(explained).Dot(explained));
    }

    /// <summary>The Jacobian in standard errors of each residual per large step in each coordinate.</summary>
    public double[,] Standardise(double[] x, double[,] jacobian)
    {
        var scaled = Dense.Matrix(jacobian.Rows(), x.Length, (k, i) => jacobian[k, i] * box.Size(x, i));

        // A residual without noise has no standard error, so its row is scaled to length one.
        var rowLengths = scaled.Transposed().UnitColumns().Lengths;
        var units = Dense.Vector(jacobian.Rows(), k => noise[k, k] > 0 ? Math.Sqrt(noise[k, k]) : rowLengths[k]);
        return Dense.Matrix(jacobian.Rows(), x.Length, (k, i) => scaled[k, i] / units[k]);
    }
}
