using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>The generalized and simulated method of moments, for any <see cref="MomentProblem"/>.</summary>
public static class MomentEstimator
{
    // A slanted edge of the solvable parameters can take a bound on each of several.
    private const int MostEdges = 3;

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
        // 4. Make a new weight at the best point and search again: from the model's own covariance if the data bear it
        //    out (ModelWeighting), and otherwise from theirs.
        // 5. Compute standard errors and J (MomentInference).
        // 6. Look for a lower minimum (OtherMinima). If there is one, take steps 4 and 5 again from there.
        // 7. If the search ran into parameters with no solution, bound them off and begin again (SolvableEdge).
        // 8. Put the result together, with its warnings (EstimateReport).
        ArgumentNullException.ThrowIfNull(problem);
        (problem, options) = MomentChoice.Apply(problem, options ?? new());
        options.Check();
        ProblemChecks.RequireShape(problem, new SearchSpace(problem.Parameters), options.Edition);
        List<SolvableEdge> edges = [];
        MomentEstimate? failure = null;
        while (true)
        {
            var space = new SearchSpace(SolvableEdge.Narrow(problem.Parameters, edges));
            var search = new MomentSearch(problem, space, options, cancellation) { Edges = [.. edges] };
            var (estimate, end) = Search(search, progress);
            if (estimate.Converged)
            {
                var isHeld = edges.Any(edge => estimate.Parameters[edge.Parameter].AtBound);
                return isHeld && MayFitBeyond(estimate, end!.End) ? failure! : estimate;
            }

            // If no bound helps, the first failure is the one to report.
            failure ??= estimate;
            var isBlocked = end is { IsStationary: false, Stop: not SearchStop.IterationLimit };
            var mayNarrow = isBlocked && options.Edition != Edition.First && edges.Count < MostEdges;
            if (!mayNarrow || SolvableEdge.Near(search, end!.End.At) is not { } edge)
            {
                return failure;
            }

            edges.Add(edge);
        }
    }

    // A right model may have its true parameters beyond the edge, and the bound alone would then make J reject it.
    private static bool MayFitBeyond(MomentEstimate estimate, Position end)
    {
        var unbounded = Sandwich.Test(end.At.Outputs, end.Slopes!.Values, end.Covariance, simulation: null);
        return !(
            estimate.J?.PValue < MomentInference.RejectionLevel && unbounded?.PValue < MomentInference.RejectionLevel
        );
    }

    private static (MomentEstimate Estimate, Fit? End) Search(MomentSearch search, IProgress<string>? progress)
    {
        progress?.Report("Checking the start values");
        var starts = StartingPoints.Solve(search);
        if (starts.All(start => start is null))
        {
            return (EstimateReport.Unsolved(search), null);
        }

        var stepwise = new StepwiseSearch(search, progress);
        var firstStep = stepwise.FirstStep(starts);
        var (steps, inference) = Weigh(search, stepwise, firstStep, progress);

        // An estimate that resumes another, only to be compared with it, must stay at the same minimum.
        // One that ran out of iterations has been given all the work that the user allows.
        var looksNoFurther =
            search.Options.From is not null || steps.Best is { IsStationary: false, Stop: SearchStop.IterationLimit };
        if (search.Options.Edition == Edition.First || looksNoFurther)
        {
            return (EstimateReport.Of(search, steps, inference), steps.Best);
        }

        var isInDoubt = inference.IsRejected || !steps.Best.Converged;
        if (new OtherMinima(search, steps, progress).Lower(isInDoubt) is { } lower)
        {
            var other = Weigh(search, stepwise, stepwise.Resumed(firstStep, lower), progress);
            if (other.Steps.Best.Converged || !steps.Best.Converged)
            {
                (steps, inference) = other;
            }
        }

        progress?.Report("Checking the standard errors");
        return (EstimateReport.Of(search, steps, inference.Completed(search, steps)), steps.Best);
    }

    private static (EstimationSteps Steps, MomentInference Inference) Weigh(
        MomentSearch search,
        StepwiseSearch stepwise,
        EstimationSteps firstStep,
        IProgress<string>? progress
    )
    {
        MomentInference Infer(EstimationSteps steps)
        {
            progress?.Report("Computing standard errors");
            return MomentInference.Of(search, steps);
        }

        var mayUseModel = search.Options.Edition != Edition.First && !search.Options.Weighting.HasOneStep();
        if (mayUseModel && new ModelWeighting(search, stepwise).After(firstStep) is { } byModel)
        {
            var inference = Infer(byModel);

            // Sampling weights add variance that the model's own units lack, even if it is right.
            var test = search.Problem.SamplingWeights is null ? inference.IndependentJ : inference.J;
            if (test is not { PValue: < MomentInference.RejectionLevel })
            {
                return (byModel, inference);
            }
        }

        var byData = stepwise.LaterSteps(firstStep);
        return (byData, Infer(byData));
    }
}
