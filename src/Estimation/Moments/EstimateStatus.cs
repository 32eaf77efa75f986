using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Moments;

/// <summary>The sentence that says whether an estimate converged, and what to do if it did not.</summary>
internal static class EstimateStatus
{
    public const string Unsolved =
        "The estimate did not converge: the model could not be solved at the start values. "
        + "Give others, or ask for more starts.";

    public static string Of(MomentSearch search, EstimationSteps steps)
    {
        if (!steps.Best.Converged)
        {
            return $"The estimate did not converge: {Failure(search, steps.Best)}.";
        }

        if (!steps.Settled)
        {
            return "The estimate did not converge: it kept moving as the weight was updated. Use two-step weighting.";
        }

        return Converged(steps.Best.Distance);
    }

    public static string Converged(double distance) =>
        Invariant($"Converged: a further step would move the estimate by {distance:0.0e0} standard errors.");

    /// <summary>Why a fit did not converge and what to do, without the last full stop.</summary>
    public static string Failure(MomentSearch search, Fit fit)
    {
        if (fit.Stop == SearchStop.NoDerivatives)
        {
            return "the model could not be solved on either side of the last point. "
                + "Try other start values, or tighter bounds";
        }

        if (fit is { Stop: SearchStop.Blocked, IsStationary: false })
        {
            return "the fit kept improving towards parameters at which the model cannot be solved. "
                + "Try other start values, or tighter bounds";
        }

        var shortfall = Invariant($"{fit.Distance:G2} standard errors short of a minimum");
        if (fit.Stop == SearchStop.IterationLimit && !fit.IsStationary)
        {
            return $"the search reached its limit of {search.Options.MaxIterations} iterations, {shortfall}. "
                + "Raise the limit, or try other start values";
        }

        if (fit.Flat.Involved.Length > 0)
        {
            var names = string.Join(", ", fit.Flat.Involved.Select(search.Space.Name));
            var theyAre = fit.Flat.Involved.Length == 1 ? "it is" : "they are";
            return $"the objective is flat in {names}, so {theyAre} not identified at this point. "
                + "Fix a parameter, or try other start values";
        }

        return $"the search stalled {shortfall}. The model may fail or have a kink nearby. "
            + "Try other start values, or another optimizer";
    }
}
