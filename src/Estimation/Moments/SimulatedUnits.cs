using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Units drawn from the model, which show how the moments would vary if it were right. Unlike the data's covariance,
/// theirs does not rise and fall with the moments' own errors, and it rests on many events even where the data have
/// few.
/// </summary>
/// <param name="Covariance">Of the mean moments in a sample of the data's size.</param>
/// <param name="ExcessVariance">
/// For a matrix P, the fourth cumulants of z = Pg, summed as docs/estimator.md (11) needs them: how far the variance of
/// |z|² exceeds what it would be for normal moments g.
/// </param>
internal sealed record SimulatedUnits(double[,] Covariance, Func<double[,], double> ExcessVariance)
{
    /// <param name="deviations">Each unit's contribution to the moments, less its expectation.</param>
    /// <param name="shares">The share of the data's units that each stands for.</param>
    /// <param name="sampleSize">The number of units in the data.</param>
    public static SimulatedUnits Of(double[][] deviations, double[] shares, int sampleSize)
    {
        var products = new CrossProducts(deviations[0].Length);
        for (var unit = 0; unit < deviations.Length; unit++)
        {
            products.Add(deviations[unit], shares[unit] / sampleSize);
        }

        var covariance = products.Total();
        return new(covariance, projection => Excess(projection, deviations, shares, sampleSize, covariance));
    }

    private static double Excess(
        double[,] projection,
        double[][] deviations,
        double[] shares,
        int sampleSize,
        double[,] covariance
    )
    {
        double[][] rows = [.. Dense.Indices(projection.Rows()).Select(projection.Transposed().Column)];
        var meanFourthPower = 0.0;
        foreach (var (z, share) in RowProducts.Dots(deviations, rows).Zip(shares))
        {
            var square = z.Dot(z) / sampleSize;
            meanFourthPower += share * square * square;
        }

        var variance = projection.Sandwich(covariance);
        var ifNormal = Math.Pow(variance.Diagonal().Sum(), 2) + (2 * variance.Times(variance).Diagonal().Sum());
        return Math.Max(0, meanFourthPower - ifNormal) / sampleSize;
    }
}
