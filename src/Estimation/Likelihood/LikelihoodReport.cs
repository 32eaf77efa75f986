using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Likelihood;

/// <summary>Turns the ends of the searches into an estimate, with its standard errors and warnings.</summary>
internal static class LikelihoodReport
{
    // A start has reached the estimate if its log-likelihood is lower by less than this, which no test could detect.
    private const double SameLikelihood = 0.01;

    // Above this share of a parameter's variance, more draws would shrink its standard error noticeably.
    private const double LargeSimulationShare = 0.25;

    // With fewer than about ten equal clusters, even corrected intervals may cover too seldom.
    private const double FewDegreesOfFreedom = 8.5;

    /// <param name="ends">Where each start led, null if the likelihood is zero there.</param>
    /// <param name="best">The best of them, null if all are null.</param>
    public static MomentEstimate Of(
        LikelihoodProblem problem,
        LikelihoodSearch search,
        EstimationOptions options,
        LikelihoodEnd?[] ends,
        LikelihoodEnd? best
    )
    {
        var (covariance, simulated) = best is { Converged: true } ? Covariances(best, options) : (null, null);
        ParameterEstimate[] parameters = [.. Parameters(problem, search.Space, best, covariance, simulated)];
        var estimate = new MomentEstimate
        {
            Converged = covariance is not null,
            Status = Status(best),
            Likelihood = problem,
            Parameters = parameters,
            Objective = best?.At.Value,
            Evaluations = search.Evaluations,
            Starts = [.. ends.Select(end => Start(end, best))],
            Covariance = covariance is null ? null : WithNaNWhereNoSe(covariance, parameters),
            DegreesOfFreedom = covariance is null ? null : problem.Clusters?.DegreesOfFreedom,
        };
        return estimate with { Warnings = [.. Warnings(estimate, problem.Clusters)] };
    }

    /// <summary>The estimate's covariance, and the part of it that is simulation error, if that is measured.</summary>
    private static (double[,]? Total, double[,]? Simulated) Covariances(LikelihoodEnd best, EstimationOptions options)
    {
        var sampling = best.Information.Covariance(best.Free);
        if (options.SimulationReplicates == 0 || best.Information.OverDraws is not { } overDraws)
        {
            return (sampling, null);
        }

        var simulated = overDraws(best.Free, options);
        return (sampling.Plus(simulated), simulated);
    }

    private static string Status(LikelihoodEnd? best)
    {
        if (best is null)
        {
            return "The estimate did not converge: the likelihood is zero at the start values. Give others.";
        }

        if (best.Converged)
        {
            return EstimateStatus.Converged(best.Distance);
        }

        if (best.Flat.Length > 0)
        {
            return $"The estimate did not converge: the likelihood is flat in {string.Join(", ", best.Flat)}. "
                + "Fix a parameter, or try other start values.";
        }

        return Invariant($"The estimate did not converge: the search ended {best.Distance:G2} standard errors ")
            + "short of a maximum. Raise the iteration limit, or try other start values.";
    }

    private static IEnumerable<ParameterEstimate> Parameters(
        LikelihoodProblem problem,
        SearchSpace space,
        LikelihoodEnd? best,
        double[,]? covariance,
        double[,]? simulated
    )
    {
        foreach (var (i, parameter) in problem.Parameters.Index())
        {
            var value = best?.Point.Values[i] ?? parameter.Start;
            double? se = covariance?[i, i] > 0 ? Math.Sqrt(covariance[i, i]) : null;
            var atBound = best is not null && space.Free.Contains(i) && !best.Free.Contains(i);
            yield return new ParameterEstimate(parameter.Name, value, se, parameter.IsFixed, atBound)
            {
                SimulationShare = simulated?[i, i] / (se * se),
            };
        }
    }

    private static StartResult Start(LikelihoodEnd? end, LikelihoodEnd? best)
    {
        if (end is null || best is null)
        {
            return new StartResult(Objective: null, Converged: false, ReachedBest: false, Values: []);
        }

        var reachedBest = end.At.Value - best.At.Value < SameLikelihood;
        return new StartResult(end.At.Value, end.Converged, reachedBest, end.Point.Values);
    }

    private static double[,] WithNaNWhereNoSe(double[,] covariance, ParameterEstimate[] parameters) =>
        Dense.Matrix(parameters.Length, parameters.Length, (i, j) =>
            parameters[i].Se is null || parameters[j].Se is null ? double.NaN : covariance[i, j]
        );

    private static IEnumerable<string> Warnings(MomentEstimate estimate, ScoreClusters? clusters)
    {
        if (estimate.Converged)
        {
            foreach (var parameter in estimate.Parameters.Where(p => p.AtBound))
            {
                yield return Invariant($"{parameter.Name} is at its bound, {parameter.Estimate:G6}. ")
                    + "It has no standard error, and the others treat it as fixed.";
            }
        }
        else
        {
            yield return estimate.Status;
        }

        if (clusters is not null && estimate.DegreesOfFreedom < FewDegreesOfFreedom)
        {
            yield return $"The {clusters.Count} clusters give the standard errors only "
                + Invariant($"{clusters.DegreesOfFreedom:0.#} degrees of freedom, so the intervals are rough.");
        }

        var noisy = estimate.Parameters.Where(p => p.SimulationShare > LargeSimulationShare).ToArray();
        if (noisy.Length > 0)
        {
            var shares = noisy.Select(p => Invariant($"{p.Name} ({100 * p.SimulationShare:0}%)"));
            yield return $"Simulation error is a large share of the variance of {string.Join(", ", shares)}. "
                + "More draws would shrink the standard errors, and the bias that few draws give a likelihood.";
        }

        if (!estimate.StartsAgree)
        {
            var reached = estimate.Starts.Count(start => start.ReachedBest);
            yield return $"Only {reached} of {estimate.Starts.Count} starts reached the estimate.";
        }
    }
}
