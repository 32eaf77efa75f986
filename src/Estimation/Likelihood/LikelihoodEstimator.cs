using Counteroffer.Data;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Likelihood;

/// <summary>
/// Maximum likelihood by BFGS from the information matrix, held to the same test of convergence as the method of
/// moments.
/// </summary>
internal static class LikelihoodEstimator
{
    // A random start lies within this share of a large change of the first, where the likelihood is seldom zero.
    private const double StartReach = 0.3;

    // A search that converged gives way to one that did not only if the log-likelihood is higher by more than this.
    private const double ConvergedAdvantage = 1e-4;

    /// <summary>
    /// The estimate's objective is minus the log-likelihood. It has no moments and no J. The steps are:
    /// <list type="number">
    /// <item>Search from the start values, and from random points around them (<see cref="LikelihoodSearch"/>).</item>
    /// <item>Take the end with the highest likelihood.</item>
    /// <item>Give it standard errors and warnings (<see cref="LikelihoodReport"/>).</item>
    /// </list>
    /// </summary>
    public static MomentEstimate Estimate(
        LikelihoodProblem problem,
        EstimationOptions options,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Check();
        problem.Clusters?.RequireEnough();
        var search = new LikelihoodSearch(problem, options, progress, cancellation);
        var first = StartingPoints.First(search.Space, options);
        var seed = SeededRandom.Derive(options.Seed, Streams.Starts);
        var ends = new LikelihoodEnd?[options.Starts];
        for (var k = 0; k < ends.Length; k++)
        {
            var start = k == 0 ? first : search.Space.Perturb(first, StartReach, SeededRandom.Derive(seed, k));
            ends[k] = search.From(start, refuseFlat: k == 0);
        }

        var best = ends.OfType<LikelihoodEnd>().MinBy(end => end.At.Value - (end.Converged ? ConvergedAdvantage : 0));
        return LikelihoodReport.Of(problem, search, options, ends, best);
    }

    /// <summary>
    /// Bootstrap replicates by index. Each repeats every step on fresh simulation draws, from the estimate and the
    /// curvature there.
    /// </summary>
    public static Func<int, Replicate> Resampler(
        LikelihoodProblem problem,
        EstimationOptions options,
        double[] estimate,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var oneThread = options with { Threads = 1 };
        var curvature = new Lazy<double[,]?>(() => InformationAt(problem, estimate));
        return index =>
        {
            try
            {
                var resampled = problem.Resample(SeededRandom.Derive(seed, index));
                var search = new LikelihoodSearch(resampled, oneThread, progress: null, cancellation);
                return search.Quickly(estimate, curvature.Value) is { } values
                    ? new Replicate(index, values, Failure: null, search.Evaluations)
                    : Replicate.Failed(index, "The search did not reach a maximum.", search.Evaluations);
            }
            catch (InputException refusal)
            {
                return Replicate.Failed(index, refusal.Message, evaluations: 0);
            }
        };
    }

    private static double[,]? InformationAt(LikelihoodProblem problem, double[] values)
    {
        var point = problem.Evaluate(values, near: null, threads: 1);
        return point is null ? null : problem.Information(point, threads: 1).Matrix;
    }
}
