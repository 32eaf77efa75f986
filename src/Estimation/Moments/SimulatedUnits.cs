using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Units drawn from the model, which show how the moments would vary if it were right. Unlike the data's covariance,
/// theirs does not rise and fall with the moments' own errors, and it rests on many events even where the data have
/// few.
/// </summary>
internal sealed class SimulatedUnits
{
    private readonly double[][] deviations;
    private readonly double[] shares;
    private readonly int sampleSize;

    /// <param name="deviations">Each unit's contribution to the moments, less its expectation.</param>
    /// <param name="shares">The share of the data's units that each stands for.</param>
    /// <param name="sampleSize">The number of units in the data.</param>
    public SimulatedUnits(double[][] deviations, double[] shares, int sampleSize)
    {
        this.deviations = deviations;
        this.shares = shares;
        this.sampleSize = sampleSize;
        var products = new CrossProducts(deviations[0].Length);
        for (var unit = 0; unit < deviations.Length; unit++)
        {
            products.Add(deviations[unit], shares[unit] / sampleSize);
        }

        Covariance = products.Total();
    }

    /// <summary>Of the mean moments in a sample of the data's size.</summary>
    public double[,] Covariance { get; }

    /// <summary>
    /// The fourth cumulants of z = Pg, summed as docs/estimator.md (11) needs them: how far the variance of |z|²
    /// exceeds what it would be for normal moments g.
    /// </summary>
    /// <param name="projection">P.</param>
    public double ExcessVariance(double[,] projection)
    {
        double[][] rows = [.. Dense.Indices(projection.Rows()).Select(projection.Transposed().Column)];
        var meanFourthPower = 0.0;
        foreach (var (z, share) in RowProducts.Dots(deviations, rows).Zip(shares))
        {
            var square = z.Dot(z) / sampleSize;
            meanFourthPower += share * square * square;
        }

        var variance = projection.Sandwich(Covariance);
        var ifNormal = Math.Pow(variance.Diagonal().Sum(), 2) + (2 * variance.Times(variance).Diagonal().Sum());
        return Math.Max(0, meanFourthPower - ifNormal) / sampleSize;
    }
}
