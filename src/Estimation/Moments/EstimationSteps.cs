using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>A point, with what is known there that does not depend on the weight.</summary>
/// <param name="At">The evaluation.</param>
/// <param name="Covariance">The moments' sampling covariance.</param>
/// <param name="Slopes">The derivatives of the errors, if they have been taken.</param>
internal sealed record Position(Trial At, double[,] Covariance, ErrorSlopes? Slopes = null);

/// <summary>Where a search on rough derivatives ended, with what it learnt of the curvature on the way.</summary>
internal sealed record Approach(Position End, SecantTerm Secant, int Iterations);

/// <summary>The end of a search under one weight, and the verdict on it.</summary>
/// <param name="End">Where it ended.</param>
/// <param name="Stop">Why the optimizer stopped.</param>
/// <param name="Distance">The Gauss-Newton step that remains, in standard errors.</param>
/// <param name="IsStationary">Whether that step is negligible.</param>
/// <param name="Flat">The directions in which the objective is flat there.</param>
internal sealed record Fit(Position End, SearchStop Stop, double Distance, bool IsStationary, FlatDirections Flat)
{
    public bool Converged => IsStationary && Flat.Involved.Length == 0;
}

/// <summary>The steps of an estimation, before any inference.</summary>
/// <param name="Origin">Where the first weight was taken.</param>
/// <param name="First">The best fit under the first weight.</param>
/// <param name="Best">The best fit under the last weight.</param>
/// <param name="Starts">Each start's fit under the last weight, null where the model could not be solved.</param>
/// <param name="Root">The root A of the last weight, W = A′A.</param>
/// <param name="WeightCovariance">The covariance from which that weight was made.</param>
/// <param name="Settled">False if iterated weights were still moving.</param>
internal sealed record EstimationSteps(
    Position Origin,
    Fit First,
    Fit Best,
    Fit?[] Starts,
    double[,] Root,
    double[,] WeightCovariance,
    bool Settled
)
{
    /// <summary>Where the data gave the last weight. Null if it did not come from the data.</summary>
    public Trial? WeighedAt { get; init; }

    /// <summary>The model's own units at the estimate, if the weight came from the model.</summary>
    public SimulatedUnits? Model { get; init; }
}
