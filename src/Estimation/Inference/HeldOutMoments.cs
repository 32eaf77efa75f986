using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>How an estimate fits the moments of units that it was not estimated on.</summary>
internal static class HeldOutMoments
{
    /// <summary>Each moment's fit, or null if the model cannot be solved for these units.</summary>
    /// <param name="problem">The units that were held out.</param>
    /// <param name="estimate">A converged estimate of that problem's parameters, from other units.</param>
    public static MomentFit[]? Of(
        MomentProblem problem,
        MomentEstimate estimate,
        EstimationOptions options,
        CancellationToken cancellation
    )
    {
        // A parameter without a standard error counts as known.
        Parameter AtEstimate(Parameter parameter, ParameterEstimate found) =>
            found.Se is null
                ? new Parameter(found.Name, found.Estimate) { IsFixed = true }
                : parameter with
                {
                    Start = found.Estimate,
                    Lower = Math.Min(parameter.Lower, found.Estimate),
                    Upper = Math.Max(parameter.Upper, found.Estimate),
                    IsFixed = false,
                };

        // Thin moments differ between samples, and a fit needs no weight.
        problem = new MomentChoice(options.Choice.LeaveOut).Of(problem);
        var space = new SearchSpace([.. problem.Parameters.Zip(estimate.Parameters, AtEstimate)]);
        var search = new MomentSearch(problem, space, options, cancellation);
        if (search.Solve(space.Start, near: null) is not { } at || search.ForwardSlopes(at) is not { } slopes)
        {
            return null;
        }

        // docs/estimator.md (14). The two samples are independent, so their variances add up.
        var sampling = search.Covariance(at, ClusterUse.Corrected);
        var ofEstimate = (estimate.RobustCovariance ?? estimate.Covariance!).Block(space.Free);
        var total = sampling.Plus(space.PerUnitOfParameter(slopes, at.X).Sandwich(ofEstimate));
        if (SimulationError.Measure(search, at, options.SimulationReplicates).Covariance is { } simulation)
        {
            total = total.Plus(simulation);
        }

        MomentFit FitOf(string name, int k)
        {
            var data = problem.DataMoments?[k];
            double? t = sampling[k, k] > 0 ? at.Outputs[k] / Math.Sqrt(total[k, k]) : null;
            return new MomentFit(name, data, data - at.Outputs[k], Math.Sqrt(sampling[k, k]), t);
        }

        return [.. problem.MomentNames.Select(FitOf)];
    }
}
