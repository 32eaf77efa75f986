using Counteroffer.Estimation.Moments;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>An objective near its minimum. Each matrix is over all parameters.</summary>
/// <param name="InverseCurvature">H⁻¹, where a step d raises the objective by d′Hd.</param>
/// <param name="Covariance">The estimate's, if the model is right.</param>
/// <param name="CovarianceOfRise">The same, from the moments' covariance as J takes it.</param>
internal sealed record LocalShape(double[,] InverseCurvature, double[,] Covariance, double[,] CovarianceOfRise);

/// <summary>Where a search under a restriction ended.</summary>
/// <param name="Values">Every parameter there.</param>
/// <param name="Rise">Of the objective over the estimate's: g′Wg, or minus twice the log-likelihood.</param>
/// <param name="Failure">Why this is no minimum, without the last full stop; or null.</param>
/// <param name="Flat">The parameters that the restriction leaves unidentified.</param>
internal sealed record RestrictedEnd(double[] Values, double Rise, string? Failure, IReadOnlyList<string> Flat);

/// <summary>A converged estimate, by moments or by likelihood, as a test of restrictions needs it.</summary>
internal abstract class UnrestrictedFit(MomentEstimate estimate)
{
    public MomentEstimate Estimate => estimate;

    /// <summary>With the bounds that the estimate had.</summary>
    public abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>What the rise in the objective is called.</summary>
    public abstract string RiseName { get; }

    /// <summary>The fall in the objective that a search's tolerance and a solver's rounding may explain.</summary>
    public abstract double Slack { get; }

    /// <summary>False for a parameter that follows from a first step or from the others.</summary>
    public virtual bool IsSearched(int parameter) => true;

    /// <summary>The shape where only these searched parameters move. Null if it cannot be had.</summary>
    public abstract LocalShape? ShapeAmong(int[] moving);

    /// <summary>
    /// Minimizes the estimate's own objective under a restriction. Null if the start has no solution.
    /// </summary>
    public abstract RestrictedEnd? Search(Substitution substitution, double[] start);
}
