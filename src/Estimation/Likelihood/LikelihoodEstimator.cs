using Counteroffer.Data;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using static System.FormattableString;

namespace Counteroffer.Estimation.Likelihood;

/// <summary>Maximum likelihood by BFGS from the information matrix, held to the same test of convergence as the method of moments.</summary>
internal static class LikelihoodEstimator
{
    /// <summary>The estimate's objective is minus the log-likelihood. It has no moments and no J.</summary>
    public static MomentEstimate Estimate(
        LikelihoodProblem problem,
        EstimationOptions options,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var search = new LikelihoodSearch(problem, options, progress, cancellation);
        var (space, seed) = (search.Space, SeededRandom.Derive(options.Seed, Streams.Starts));
        var first = options.From is { } from ? space.Nearest(from) : space.Start;
        var ends = Enumerable
            .Range(0, options.Starts)
            .Select(k =>
                search.From(
                    k == 0 ? first : space.Perturb(first, 0.3, SeededRandom.Derive(seed, k)),
                    refuseFlat: k == 0
                )
            )
            .ToArray();
        var best = ends.OfType<LikelihoodEnd>().MinBy(end => end.At.Value - (end.Converged ? 1e-4 : 0));
        var status =
            best is null ? "The estimate did not converge: the likelihood is zero at the start values. Give others."
            : best.Converged
                ? Invariant(
                    $"Converged: a further step would move the estimate by {best.Distance:0.0e0} standard errors."
                )
            : best.Flat.Length > 0
                ? $"The estimate did not converge: the likelihood is flat in {string.Join(", ", best.Flat)}. Fix a parameter, or try other start values."
            : Invariant(
                $"The estimate did not converge: the search ended {best.Distance:G2} standard errors short of a maximum. Raise the iteration limit, or try other start values."
            );
        var covariance = best is { Converged: true } ? best.Information.Covariance(best.Free) : null;
        ParameterEstimate[] parameters =
        [
            .. problem.Parameters.Select(
                (p, i) =>
                    new ParameterEstimate(
                        p.Name,
                        best?.Point.Values[i] ?? p.Start,
                        covariance?[i, i] > 0 ? Math.Sqrt(covariance[i, i]) : null,
                        p.IsFixed,
                        best is not null && space.Free.Contains(i) && !best.Free.Contains(i)
                    )
            ),
        ];
        StartResult[] starts =
        [
            .. ends.Select(end => new StartResult(
                end?.At.Value,
                end?.Converged ?? false,
                end?.At.Value - best?.At.Value < 0.01,
                end?.Point.Values ?? []
            )),
        ];
        string[] warnings =
        [
            .. covariance is null
                ? [status]
                : parameters
                    .Where(p => p.AtBound)
                    .Select(p =>
                        Invariant(
                            $"{p.Name} is at its bound, {p.Estimate:G6}. It has no standard error, and the others treat it as fixed."
                        )
                    ),
            .. starts.Any(start => start is { Objective: not null, ReachedBest: false })
                ? [$"Only {starts.Count(start => start.ReachedBest)} of {starts.Length} starts reached the estimate."]
                : (string[])[],
        ];
        return new MomentEstimate
        {
            Converged = covariance is not null,
            Status = status,
            Parameters = parameters,
            Moments = [],
            Warnings = warnings,
            Objective = best?.At.Value,
            Evaluations = search.Evaluations,
            Starts = starts,
            Covariance = covariance is null
                ? null
                : Dense.Matrix(parameters.Length, parameters.Length, (i, j) =>
                    parameters[i].Se is null || parameters[j].Se is null ? double.NaN : covariance[i, j]
                ),
        };
    }

    /// <summary>Bootstrap replicates by index. Each repeats every step, from the estimate and the curvature there.</summary>
    public static Func<int, Replicate> Resampler(
        LikelihoodProblem problem,
        EstimationOptions options,
        double[] estimate,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var curvature = new Lazy<double[,]?>(() =>
            problem.Evaluate(estimate, null, 1) is { } point ? problem.Information(point, 1).Matrix : null
        );
        return index =>
        {
            try
            {
                var search = new LikelihoodSearch(
                    problem.Resample(SeededRandom.Derive(seed, index)),
                    options with
                    {
                        Threads = 1,
                    },
                    null,
                    cancellation
                );
                var values = search.Quickly(estimate, curvature.Value);
                return new Replicate(
                    index,
                    values,
                    values is null ? "The search did not reach a maximum." : null,
                    search.Evaluations
                );
            }
            catch (InputException refusal)
            {
                return new Replicate(index, null, refusal.Message, 0);
            }
        };
    }
}
