using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Optimizers;

/// <summary>A point at which the objective was evaluated and is finite.</summary>
/// <param name="X">The point.</param>
/// <param name="Value">The objective there.</param>
/// <param name="Outputs">
/// What is differenced for derivatives: the errors behind a sum of squares. Empty where the gradient is exact.
/// </param>
/// <param name="State">Whatever speeds up an evaluation nearby.</param>
internal sealed record Trial(double[] X, double Value, double[] Outputs, object? State = null);

/// <summary>Why a search ended. None of these is a verdict on convergence, which the caller checks.</summary>
internal enum SearchStop
{
    ToleranceMet,
    Stalled,

    /// <summary>The way down leads to points at which the objective cannot be evaluated.</summary>
    Blocked,
    IterationLimit,
    NoDerivatives,
}

/// <summary>The best point that a search found.</summary>
internal sealed record SearchResult(Trial Best, SearchStop Stop, int Iterations);

/// <summary>A function to minimize over a box.</summary>
internal abstract class Objective(Box box)
{
    // Nested solvers are accurate to about ten digits of the objective.
    private const double RelativeNoise = 1e-10;

    public Box Box => box;

    /// <summary>Changes in the value smaller than this may be the rounding of a nested solver.</summary>
    public static double Noise(Trial at) => RelativeNoise * Math.Abs(at.Value);

    /// <summary>Null where the function fails or is not finite.</summary>
    public abstract Trial? Evaluate(double[] x, Trial? near);

    /// <summary>The outputs at points a finite difference away from a trial; null for those that fail.</summary>
    public virtual double[]?[] Probe(double[][] points, Trial centre, int threads) =>
        Workers.Map(points.Length, threads, i => Evaluate(points[i], centre)?.Outputs);

    /// <summary>Null where it cannot be computed.</summary>
    public abstract double[]? Gradient(Trial at);

    /// <summary>A positive semidefinite approximation of the Hessian, if one comes free with the gradient.</summary>
    public virtual double[,]? Hessian(Trial at) => null;

    /// <summary>Whether the search may stop here, or null to leave that to the optimizer's own tolerance.</summary>
    public virtual bool? IsMinimum(Trial at) => null;

    /// <summary>Turns to more accurate derivatives. False if there are none.</summary>
    public virtual bool Sharpen() => false;
}
