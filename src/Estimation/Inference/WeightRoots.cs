using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>Roots A of weight matrices W = A′A, with one row for each direction that gets any weight.</summary>
internal static class WeightRoots
{
    // An eigenvalue below this share of the largest is rounding. It is taken on the correlation scale, where the
    // moments' units play no part.
    private const double NullEigenvalue = 1e-11;

    // A given weight's root must reproduce it this closely, on the same scale. Only a valid weight's can.
    private const double LargestGap = 1e-6;

    // A moment is collinear with others if more than this share of it lies in the null directions.
    private const double LeastNullShare = 1e-6;

    /// <summary>The root of the inverse covariance, null directions dropped.</summary>
    public static double[,] Efficient(double[,] covariance)
    {
        var (sd, values, vectors) = SpectrumOf(covariance);
        return Dense.Matrix(values.Length, sd.Length, (k, i) =>
            sd[i] > 0 ? vectors[i, k] / (sd[i] * Math.Sqrt(values[k])) : 0
        );
    }

    /// <summary>The root of the inverse variances, constant moments dropped.</summary>
    public static double[,] Diagonal(double[,] covariance)
    {
        int[] kept = [.. Dense.Indices(covariance.Rows()).Where(i => covariance[i, i] > 0)];
        return Dense.Matrix(kept.Length, covariance.Rows(), (k, i) =>
            i == kept[k] ? 1 / Math.Sqrt(covariance[i, i]) : 0
        );
    }

    /// <summary>The root of a user's weight matrix.</summary>
    public static double[,] Given(double[,] weight, int moments)
    {
        var hasRightShape = weight.Rows() == moments && weight.Columns() == moments;
        if (!hasRightShape || !weight.Cast<double>().All(double.IsFinite) || weight.Diagonal().Any(w => w < 0))
        {
            throw NotAWeight(moments);
        }

        var (sd, values, vectors) = SpectrumOf(weight);
        var root = Dense.Matrix(values.Length, moments, (k, i) => vectors[i, k] * sd[i] * Math.Sqrt(values[k]));
        if (!root.Gram().IsCloseTo(weight, LargestGap))
        {
            throw NotAWeight(moments);
        }

        return root;
    }

    /// <summary>The moments that vary but are a linear combination of others.</summary>
    public static int[] Collinear(double[,] covariance)
    {
        var (sd, values, vectors) = SpectrumOf(covariance);
        var directions = Dense.Indices(values.Length);
        double ShareKept(int i) => directions.Sum(k => vectors[i, k] * vectors[i, k]);

        return [.. Dense.Indices(sd.Length).Where(i => sd[i] > 0 && ShareKept(i) < 1 - LeastNullShare)];
    }

    private static InputException NotAWeight(int moments) =>
        new(
            $"The first weight must be a symmetric, positive semidefinite matrix of {moments} by {moments}, "
                + "one row for each moment."
        );

    private static Spectrum SpectrumOf(double[,] matrix)
    {
        var sd = Dense.Vector(matrix.Rows(), i => Math.Sqrt(matrix[i, i]));
        var correlation = Dense.Matrix(sd.Length, sd.Length, (i, j) =>
            sd[i] > 0 && sd[j] > 0 ? matrix[i, j] / sd[i] / sd[j] : 0
        );
        var (values, vectors) = correlation.Eigen();
        var floor = NullEigenvalue * values.DefaultIfEmpty().Max();
        int[] kept = [.. Dense.Indices(sd.Length).Where(k => values[k] > floor)];
        return new Spectrum(sd, [.. kept.Select(k => values[k])], vectors.KeepColumns(kept));
    }

    /// <summary>A symmetric matrix on the correlation scale, without its null directions.</summary>
    /// <param name="Sd">The square roots of its diagonal.</param>
    /// <param name="Values">The eigenvalues of the correlation matrix.</param>
    /// <param name="Vectors">Their eigenvectors, in columns.</param>
    private sealed record Spectrum(double[] Sd, double[] Values, double[,] Vectors);
}
