using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>One re-estimate on resampled data and fresh draws.</summary>
/// <param name="Index">Its number, which with the seed decides everything random in it.</param>
/// <param name="Values">Its estimate, or null if it failed.</param>
/// <param name="Failure">Why it failed, or null.</param>
/// <param name="Evaluations">How often the model was solved.</param>
internal sealed record BootstrapReplicate(int Index, double[]? Values, string? Failure, int Evaluations);

/// <summary>
/// Resamples units, or clusters, and repeats the estimation. The original fit only shortens the way: every
/// replicate ends on a Jacobian of its own, and by Levenberg-Marquardt, since the optimizers share their minimum.
/// </summary>
/// <param name="problem">The original problem.</param>
/// <param name="options">The settings of the original fit.</param>
/// <param name="anchor">The original fit.</param>
/// <param name="seed">The seed of all replicates.</param>
internal sealed class MomentBootstrap(MomentProblem problem, EstimationOptions options, BootstrapAnchor anchor, ulong seed)
{
    // In standard errors. It adds at most 0.04% to a bootstrap variance.
    private const double Tolerance = 0.02;

    private readonly SearchSpace space = new(problem.Parameters);
    private readonly double[,] covariance = Dense.Matrix(anchor.Covariance.Length, anchor.Covariance.Length, (i, j) => anchor.Covariance[i][j]);

    /// <summary>The given replicates, in parallel. <paramref name="finished"/> is called from the worker threads.</summary>
    public BootstrapReplicate[] Run(IReadOnlyList<int> indices, Action<BootstrapReplicate>? finished = null, CancellationToken cancellation = default) =>
        Workers.Map(indices.Count, options.Threads, k =>
        {
            var replicate = Replicate(indices[k], cancellation);
            finished?.Invoke(replicate);
            return replicate;
        });

    /// <summary>One replicate, on the calling thread.</summary>
    public BootstrapReplicate Replicate(int index, CancellationToken cancellation = default)
    {
        MomentSearch? search = null;
        try
        {
            var counts = Counts(index);
            var resampled = problem.Resample(counts);
            var redrawn = resampled.Redraw(SeededRandom.Derive(SeededRandom.Derive(seed, index), 1)) ?? resampled;
            search = new MomentSearch(redrawn, space, options with { Threads = 1 }, cancellation) { Counts = counts };
            var (at, failure) = Refit(search);
            return new(index, at is null ? null : space.ToParameters(at.X), failure, search.Evaluations);
        }
        catch (InputException refusal)
        {
            return new(index, null, refusal.Message, search?.Evaluations ?? 0);
        }
    }

    /// <summary>How often each unit is drawn in a replicate.</summary>
    public int[] Counts(int index)
    {
        var random = new SeededRandom(SeededRandom.Derive(SeededRandom.Derive(seed, index), 0));
        var places = new Dictionary<int, int>();
        int[]? groups = problem.Clusters?.Select(label => places.TryAdd(label, places.Count) ? places.Count - 1 : places[label]).ToArray();
        var counts = new int[groups is null ? problem.Units : places.Count];
        for (var draw = 0; draw < counts.Length; draw++)
        {
            counts[random.NextIndex(counts.Length)]++;
        }

        return groups is null ? counts : [.. groups.Select(group => counts[group])];
    }

    private (Trial? At, string? Failure) Refit(MomentSearch search)
    {
        Trial Solve(double[] values, Trial? near) => search.Solve(space.Box.Move(space.Start, space.ToSearch(values)), near?.State)
            ?? throw new InputException("The model could not be solved at the original fit's values.");
        double[,] FirstRoot() => search.FirstRoot(() => search.Covariance(Solve(anchor.Origin, null)));

        var at = Solve(anchor.Final.Values, null);
        if (options.Weighting is Weighting.Identity or Weighting.OneStep)
        {
            return Verdict(Step(search, at, FirstRoot(), anchor.Final));
        }

        // Iterated weights take the first step too: under a wrong model it decides which fixed point they reach.
        var iterate = options.Weighting == Weighting.Iterated && !anchor.CovarianceIsFixed;
        var weighAt = anchor.CovarianceIsFixed ? at : Step(search, Solve(anchor.First.Values, at), FirstRoot(), anchor.First).Best;
        for (var update = 0; update < MomentEstimator.MaxWeightUpdates; update++)
        {
            var result = Step(search, at, search.NextRoot(search.Covariance(weighAt)), anchor.Final, approach: update == 0);
            if (!iterate || result.Stop != SearchStop.ToleranceMet || (update > 0 && result.Iterations == 0))
            {
                return Verdict(result);
            }

            at = weighAt = result.Best;
        }

        return (null, "The estimate kept moving as the weight was updated.");
    }

    private SearchResult Step(MomentSearch search, Trial at, double[,] root, AnchorStep original, bool approach = true)
    {
        search.RequireEnough(root.Rows());
        var yardstick = new Yardstick(root, covariance, space.Box);

        // Large residuals magnify the error of forward differences. They get central ones, and no looser a tolerance.
        var misfit = yardstick.Misfit(root.Times(at.Outputs));
        // Iterated weights can creep, so there a small step is no sign of being close.
        var tolerance = options.Weighting == Weighting.Iterated ? MomentSearch.Tolerance / 5 : Math.Max(Tolerance / misfit, MomentSearch.Tolerance);
        var objective = search.Objective(root, yardstick, tolerance, endsOnCentral: misfit > 3);
        at = objective.Reweigh(at);
        if (approach && original.Jacobian is { } rows)
        {
            var units = space.Slopes(at.X);
            at = LevenbergMarquardt.Approach(objective, at, root.Times(Dense.Matrix(rows.Length, units.Length, (k, c) => rows[k][c] * units[c])));
        }

        var result = LevenbergMarquardt.Minimize(objective, at, options.MaxIterations);

        // A parameter that no longer moves any moment has merely kept its original value.
        var isFlat = result.Stop == SearchStop.ToleranceMet && objective.Jacobian(result.Best) is { } jacobian
            && Dense.Indices(at.X.Length).Any(c => !space.Box.OnBound(result.Best.X, c) && jacobian.Column(c).Norm() == 0);
        return isFlat ? result with { Stop = SearchStop.Stalled } : result;
    }

    private static (Trial? At, string? Failure) Verdict(SearchResult result) => result.Stop switch
    {
        SearchStop.ToleranceMet => (result.Best, null),
        SearchStop.IterationLimit => (null, "The search reached its iteration limit."),
        SearchStop.NoDerivatives => (null, "The model could not be solved on either side of the last point."),
        _ => (null, "The search stalled, or the objective is flat in a parameter."),
    };
}
