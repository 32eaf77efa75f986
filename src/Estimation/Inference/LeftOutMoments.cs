using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>How an estimate fits the moments that it was not asked to match.</summary>
internal static class LeftOutMoments
{
    /// <summary>
    /// Each one's fit. The model's side is missing where it cannot be solved, and t short of a minimum.
    /// </summary>
    /// <param name="problem">With all of its moments.</param>
    /// <param name="estimate">From those that the options' <see cref="MomentChoice"/> keeps.</param>
    public static MomentFit[] Of(
        MomentProblem problem,
        MomentEstimate estimate,
        EstimationOptions options,
        CancellationToken cancellation
    )
    {
        var kept = options.Choice.Kept(problem);
        int[] leftOut = [.. Dense.Indices(problem.MomentNames.Count).Except(kept)];
        if (leftOut.Length == 0)
        {
            return [];
        }

        var data = problem.DataMoments;
        var search = new MomentSearch(problem, SpaceAround(problem, estimate), options, cancellation);
        if (search.Solve(search.Space.Nearest(estimate.Values), near: null) is not { } at)
        {
            return [.. leftOut.Select(k => new MomentFit(problem.MomentNames[k], data?[k], null, null, null))];
        }

        var sampling = Sampling(search, at, estimate);
        var variances = estimate.Converged ? FittedVariances(search, at, estimate.Root!, kept, sampling) : null;
        MomentFit FitOf(int k)
        {
            double? t = variances?[k] > 0 && sampling[k, k] > 0 ? at.Outputs[k] / Math.Sqrt(variances[k]) : null;
            var se = Math.Sqrt(sampling[k, k]);
            return new MomentFit(problem.MomentNames[k], data?[k], data?[k] - at.Outputs[k], se, t);
        }

        return [.. leftOut.Select(FitOf)];
    }

    // A parameter without a standard error counts as known.
    private static SearchSpace SpaceAround(MomentProblem problem, MomentEstimate estimate)
    {
        static Parameter Held(Parameter parameter, ParameterEstimate found) =>
            found.Se is null ? parameter with { Start = found.Estimate, IsFixed = true } : parameter;
        return new SearchSpace([.. problem.Parameters.Zip(estimate.Parameters, Held)]);
    }

    // It comes from where the matched moments' did.
    private static double[,] Sampling(MomentSearch search, Trial at, MomentEstimate estimate)
    {
        if (estimate.DegreesOfFreedom is not null)
        {
            return search.Covariance(at, ClusterUse.Corrected);
        }

        var ofModel = estimate.WeightIsModels ? search.Problem.Simulated((MomentValues)at.State!) : null;
        return ofModel?.Covariance ?? search.Covariance(at, ClusterUse.Plain);
    }

    // docs/estimator.md (8), under a weight that is zero for the moments that were left out.
    private static double[]? FittedVariances(
        MomentSearch search,
        Trial at,
        double[,] root,
        int[] kept,
        double[,] sampling
    )
    {
        if (search.ForwardSlopes(at) is not { } slopes)
        {
            return null;
        }

        var selection = Dense.Identity(at.Outputs.Length).KeepColumns(kept).Transposed();
        var bread = Sandwich.Bread(root.Times(selection), slopes);
        var simulation = SimulationError.Measure(search, at, search.Options.SimulationReplicates).Covariance;
        return Sandwich.FittedVariances(slopes, bread, simulation is null ? sampling : sampling.Plus(simulation));
    }
}
