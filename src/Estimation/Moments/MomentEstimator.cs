using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>The generalized and simulated method of moments, for any <see cref="MomentProblem"/>.</summary>
public static class MomentEstimator
{
    /// <summary>
    /// Estimates the parameters. A search that fails is a result, with <see cref="MomentEstimate.Converged"/> false.
    /// </summary>
    /// <param name="problem">The model and its data.</param>
    /// <param name="options">How to search and weight; null for the defaults.</param>
    /// <param name="progress">Told of each step of the search.</param>
    /// <param name="cancellation">Stops the work before the next evaluation.</param>
    /// <exception cref="OperationCanceledException">The work was stopped.</exception>
    /// <exception cref="InputException">
    /// The settings are not valid, or the moments cannot identify the parameters.
    /// </exception>
    public static MomentEstimate Estimate(
        MomentProblem problem,
        EstimationOptions? options = null,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        // The steps, with the class that holds each:
        // 1. Refuse what cannot be estimated (ProblemChecks).
        // 2. Solve the model at each start (StartingPoints).
        // 3. Search from every start under the first weight (StepwiseSearch, Weights, MomentSearch).
        // 4. Make a new weight at the best point and search again, as often as the weighting asks (the same three).
        // 5. Compute standard errors and J (MomentInference).
        // 6. Put the result together, with its warnings (EstimateReport).
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new();
        options.Check();
        var space = new SearchSpace(problem.Parameters);
        ProblemChecks.RequireShape(problem, space);
        var search = new MomentSearch(problem, space, options, cancellation);

        progress?.Report("Checking the start values");
        var starts = StartingPoints.Solve(search);
        if (starts.All(start => start is null))
        {
            return EstimateReport.Unsolved(search);
        }

        var stepwise = new StepwiseSearch(search, progress);
        var firstStep = stepwise.FirstStep(starts);
        var steps = stepwise.LaterSteps(firstStep);

        progress?.Report("Computing standard errors");
        var inference = MomentInference.Of(search, steps);
        return EstimateReport.Of(search, steps, inference);
    }
}
