using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Likelihood;

/// <summary>The likelihood at one point.</summary>
/// <param name="Values">Every parameter, with the derived ones filled in.</param>
/// <param name="State">Whatever the problem needs for derivatives there, or to solve faster nearby.</param>
internal sealed record LikelihoodPoint(double LogLikelihood, double[] Values, object? State = null);

/// <summary>The curvature of the log-likelihood at a point.</summary>
/// <param name="Matrix">The information, over all parameters; only the entries of searched ones are used.</param>
/// <param name="Covariance">Every parameter's covariance, given which searched ones are free to move.</param>
internal sealed record Information(double[,] Matrix, Func<int[], double[,]> Covariance)
{
    /// <summary>
    /// The covariance of the estimate over sets of simulation draws, given the free parameters and the options' seed
    /// and replicates. Null if nothing is simulated.
    /// </summary>
    public Func<int[], EstimationOptions, double[,]>? OverDraws { get; init; }

    /// <summary>The inverse of the block of <paramref name="free"/>, in its place among zeros.</summary>
    public static double[,] Inverse(double[,] matrix, int[] free)
    {
        var factor = matrix.Block(free).Cholesky()
            ?? throw new ArgumentException("The information is singular.", nameof(matrix));
        var inverse = new double[matrix.Rows(), matrix.Rows()];
        for (var column = 0; column < free.Length; column++)
        {
            var unitVector = new double[free.Length];
            unitVector[column] = 1;
            var solution = factor.SolveFactored(unitVector);
            for (var row = 0; row < free.Length; row++)
            {
                inverse[free[row], free[column]] = solution[row];
            }
        }

        return inverse;
    }
}

/// <summary>
/// A model and its data, as maximum likelihood sees them. No result may depend on the number of threads.
/// </summary>
internal abstract class LikelihoodProblem
{
    public abstract IReadOnlyList<Parameter> Parameters { get; }

    public abstract int Units { get; }

    /// <summary>Null if the units are independent. Otherwise the covariance and resampling must follow them.</summary>
    public virtual ScoreClusters? Clusters => null;

    /// <summary>Whether a parameter is not searched, but follows from a first step or from the others.</summary>
    public virtual bool IsDerived(int parameter) => false;

    /// <summary>Null where the likelihood cannot be computed or is zero.</summary>
    public abstract LikelihoodPoint? Evaluate(double[] values, LikelihoodPoint? near, int threads);

    /// <summary>
    /// The log-likelihood of an average unit at these values, derived ones included, such as an estimate from other
    /// data. Null where it cannot be computed or is zero.
    /// </summary>
    public abstract double? MeanAt(double[] values, int threads);

    /// <summary>The slope in each searched parameter, with the derived ones following.</summary>
    public abstract double[] Gradient(LikelihoodPoint point, int threads);

    public abstract Information Information(LikelihoodPoint point, int threads);

    /// <summary>The same problem on units or clusters drawn with replacement, and on fresh simulation draws.</summary>
    public abstract LikelihoodProblem Resample(ulong seed);
}
