using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>Roots A of weight matrices W = A′A, with one row for each direction that gets any weight.</summary>
internal static class WeightRoots
{
    // On the correlation scale, where the moments' units play no part.
    private const double NullEigenvalue = 1e-11;

    /// <summary>The root of the inverse covariance, null directions dropped.</summary>
    public static double[,] Efficient(double[,] covariance)
    {
        var (sd, values, vectors, kept) = Spectrum(covariance);
        return Dense.Matrix(kept.Length, sd.Length, (k, i) =>
            sd[i] > 0 ? vectors[i, kept[k]] / (sd[i] * Math.Sqrt(values[kept[k]])) : 0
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
        if (
            weight.Rows() == moments
            && weight.Columns() == moments
            && weight.Cast<double>().All(double.IsFinite)
            && weight.Diagonal().All(w => w >= 0)
        )
        {
            var (sd, values, vectors, kept) = Spectrum(weight);
            var root = Dense.Matrix(kept.Length, moments, (k, i) =>
                vectors[i, kept[k]] * sd[i] * Math.Sqrt(values[kept[k]])
            );
            var gap = root.Gram().Plus(weight, -1);
            if (
                Dense
                    .Indices(moments)
                    .All(i => Dense.Indices(moments).All(j => Math.Abs(gap[i, j]) <= 1e-6 * sd[i] * sd[j]))
            )
            {
                return root;
            }
        }

        throw new InputException(
            $"The first weight must be a symmetric, positive semidefinite matrix of {moments} by {moments}, one row for each moment."
        );
    }

    /// <summary>The moments that vary but are a linear combination of others.</summary>
    public static int[] Collinear(double[,] covariance)
    {
        var (sd, _, vectors, kept) = Spectrum(covariance);
        return
        [
            .. Dense
                .Indices(sd.Length)
                .Where(i => sd[i] > 0 && kept.Sum(k => vectors[i, k] * vectors[i, k]) < 1 - 1e-6),
        ];
    }

    private static (double[] Sd, double[] Values, double[,] Vectors, int[] Kept) Spectrum(double[,] a)
    {
        var sd = Dense.Vector(a.Rows(), i => Math.Sqrt(a[i, i]));
        var (values, vectors) = Dense
            .Matrix(sd.Length, sd.Length, (i, j) => sd[i] > 0 && sd[j] > 0 ? a[i, j] / sd[i] / sd[j] : 0)
            .Eigen();
        var floor = NullEigenvalue * values.DefaultIfEmpty().Max();
        return (sd, values, vectors, [.. Dense.Indices(sd.Length).Where(k => values[k] > floor)]);
    }
}
