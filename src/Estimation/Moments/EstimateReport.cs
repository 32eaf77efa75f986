using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>Puts the end of a search and the inference on it together, as a <see cref="MomentEstimate"/>.</summary>
internal static class EstimateReport
{
    // A start has reached the estimate if it ended within this many standard errors of it.
    private const double SamePoint = 0.1;

    /// <summary>The result where the model could be solved at no start.</summary>
    public static MomentEstimate Unsolved(MomentSearch search)
    {
        var problem = search.Problem;
        var parameters = search.Space.Parameters.Select(p => new ParameterEstimate(
            p.Name,
            p.Start,
            Se: null,
            p.IsFixed,
            AtBound: false
        ));
        var moments = problem.MomentNames.Select(
            (name, k) => new MomentFit(name, problem.DataMoments?[k], Model: null, Se: null, T: null)
        );
        return new MomentEstimate
        {
            Converged = false,
            Status = EstimateStatus.Unsolved,
            Warnings = [EstimateStatus.Unsolved],
            Parameters = [.. parameters],
            Moments = [.. moments],
            Evaluations = search.Evaluations,
        };
    }

    public static MomentEstimate Of(MomentSearch search, EstimationSteps steps, MomentInference inference)
    {
        var space = search.Space;
        var end = steps.Best.End;
        var simulation = inference.Simulation;
        var estimate = new MomentEstimate
        {
            Converged = steps.Best.Converged && steps.Settled,
            Status = EstimateStatus.Of(search, steps),
            Parameters = [.. Parameters(search, end.At.X, inference)],
            Covariance = inference.Covariance,
            RobustCovariance = inference.RobustCovariance,
            DegreesOfFreedom = inference.Clustering?.DegreesOfFreedom,
            WeightIsModels = steps.Model is not null,
            J = inference.J,
            Moments = [.. Moments(search.Problem, end, inference)],
            Objective = end.At.Value,
            Evaluations = search.Evaluations,
            Starts = [.. steps.Starts.Select(start => Start(search, steps, start))],
            Errors = end.At.Outputs,
            Weight = steps.Root.Gram(),
            Root = steps.Root,
            Sampling = inference.Sampling,
            Options = search.Options,
            MomentCovariance = end.Covariance,
            FirstStepValues = space.ToParameters(steps.First.End.At.X),
        };

        var centre = simulation.Mean ?? end.At.Outputs;
        return estimate with
        {
            Warnings = [.. new EstimateWarnings(estimate, search, steps, inference).All()],
            Anchor = estimate.Converged ? BootstrapAnchor.Of(search, steps, centre, simulation.Covariance) : null,
        };
    }

    private static IEnumerable<ParameterEstimate> Parameters(MomentSearch search, double[] x, MomentInference inference)
    {
        var space = search.Space;
        var values = space.ToParameters(x);
        int[] onBound = [.. space.Free.Where((_, coordinate) => space.Box.OnBound(x, coordinate))];
        foreach (var (i, parameter) in space.Parameters.Index())
        {
            var variance = inference.Covariance?[i, i] ?? double.NaN;
            double? se = variance > 0 ? Math.Sqrt(variance) : null;
            var robustVariance = inference.RobustCovariance?[i, i] ?? double.NaN;
            yield return new ParameterEstimate(parameter.Name, values[i], se, parameter.IsFixed, onBound.Contains(i))
            {
                SimulationShare = se is null ? null : inference.SimulatedPart?[i, i] / variance,
                RobustSe = robustVariance > 0 ? Math.Sqrt(robustVariance) : null,
                Caution = se is null ? null : search.Problem.CautionOf(parameter, values) ?? inference.Cautions?[i],
            };
        }
    }

    private static IEnumerable<MomentFit> Moments(MomentProblem problem, Position end, MomentInference inference)
    {
        var data = problem.DataMoments;
        foreach (var (k, name) in problem.MomentNames.Index())
        {
            var model = data?[k] - end.At.Outputs[k];
            var se = Math.Sqrt((inference.Sampling ?? end.Covariance)[k, k]);
            yield return new MomentFit(name, data?[k], model, se, inference.TStatistics?[k]);
        }
    }

    private static StartResult Start(MomentSearch search, EstimationSteps steps, Fit? fit)
    {
        if (fit is null)
        {
            return new StartResult(Objective: null, Converged: false, ReachedBest: false, Values: []);
        }

        var at = fit.End.At;
        var reachedBest = search.Separation(steps.Best.End, at.X, steps.Root) < SamePoint;
        return new StartResult(at.Value, fit.Converged, reachedBest, search.Space.ToParameters(at.X));
    }
}
