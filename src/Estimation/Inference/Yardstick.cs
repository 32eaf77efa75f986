using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>
/// Measures steps in standard errors: √(d′V⁻¹d), with V the sandwich covariance. That bounds the move of
/// every combination of the parameters, and depends neither on their units nor on the scale of the weight.
/// </summary>
internal sealed class Yardstick(double[,] root, double[,] covariance, Box box)
{
    private readonly double[,] noise = root.Sandwich(covariance);

    /// <summary>
    /// How many times larger the residuals are than sampling explains, from 1 to 10. Tolerances grow with it,
    /// because an error in the Jacobian reaches the step multiplied by the residuals.
    /// </summary>
    public double Misfit(double[] residuals) =>
        noise.Diagonal().Sum() is > 0 and var expected ? Math.Clamp(residuals.Norm() / Math.Sqrt(expected), 1, 10) : 1;

    /// <summary>The coordinates that the Gauss-Newton step does not leave resting on a bound.</summary>
    public int[] Movable(double[] x, double[] residuals, double[,] jacobian)
    {
        var all = Dense.Indices(x.Length);
        var step = all.Any(i => box.OnBound(x, i))
            ? QuadraticModel.Step(jacobian.Gram(), jacobian.Transposed().Times(residuals), box, x)
            : null;
        return [.. all.Where(i => !box.OnBound(x, i) || step?[i] != 0)];
    }

    /// <summary>The length of the Gauss-Newton step, in the given coordinates, that would remove these residuals.</summary>
    public double Length(double[] x, double[] residuals, double[,] jacobian, IReadOnlyList<int> coordinates)
    {
        var slopes = jacobian.KeepColumns(coordinates);
        var (u, s, _) = slopes.UnitColumns().Unit.Svd();
        var basis = u.KeepColumns([.. Dense.Indices(s.Length).Where(k => s[k] > 1e-14)]).Transposed();

        // No standard error counts as below 1e-9 of its parameter's scale, so that data without noise can converge too.
        var floor = basis
            .Times(slopes)
            .Sandwich(Dense.Diagonal([.. coordinates.Select(i => Math.Pow(1e-9 * box.Size(x, i), 2))]));
        var variance = basis.Sandwich(noise).Plus(floor);
        var explained = basis.Times(residuals);
        return variance.Plus(Dense.Diagonal(variance.Diagonal()), 1e-13).Cholesky() is { } factor
            ? Math.Sqrt(factor.SolveFactored(explained).Dot(explained))
            : double.PositiveInfinity;
    }

    /// <summary>The Jacobian in standard errors of each residual per large step in each coordinate.</summary>
    public double[,] Standardise(double[] x, double[,] jacobian)
    {
        var scaled = Dense.Matrix(jacobian.Rows(), x.Length, (k, i) => jacobian[k, i] * box.Size(x, i));
        var lengths = scaled.Transposed().UnitColumns().Lengths;
        return Dense.Matrix(jacobian.Rows(), x.Length, (k, i) =>
            scaled[k, i] / (noise[k, k] > 0 ? Math.Sqrt(noise[k, k]) : lengths[k])
        );
    }
}
