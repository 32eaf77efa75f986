using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>
/// Resamples units, or clusters, and repeats the estimation. The original fit only shortens the way: every
/// replicate ends on a Jacobian of its own, and by Levenberg-Marquardt, since the optimizers share their minimum.
/// </summary>
/// <param name="problem">The original problem.</param>
/// <param name="options">The settings of the original fit.</param>
/// <param name="anchor">The original fit.</param>
/// <param name="seed">The seed of all replicates.</param>
internal sealed class MomentBootstrap(
    MomentProblem problem,
    EstimationOptions options,
    BootstrapAnchor anchor,
    ulong seed
)
{
    // In standard errors. It adds at most 0.04% to a bootstrap variance.
    private const double Tolerance = 0.02;

    private readonly SearchSpace space = new(problem.Parameters);
    private readonly double[,] covariance = Square(anchor.Covariance);
    private readonly double[,]? simulation = anchor.Simulation is { } rows ? Square(rows) : null;

    /// <summary>One replicate, on the calling thread.</summary>
    public Replicate Run(int index, CancellationToken cancellation = default)
    {
        MomentSearch? search = null;
        try
        {
            var counts = Counts(index);
            var resampled = problem.Resample(counts);
            var redrawn = resampled.Redraw(SeededRandom.Derive(SeededRandom.Derive(seed, index), 1)) ?? resampled;
            search = new MomentSearch(redrawn, space, options with { Threads = 1 }, cancellation) { Counts = counts };
            var (end, sampling) = Refit(search);
            return Failure(end.Result) is { } failure
                ? new(index, null, failure, search.Evaluations)
                : new(index, space.ToParameters(end.X), null, search.Evaluations) { J = RecentredJ(end, sampling) };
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
        int[]? groups = problem
            .Clusters?.Select(label => places.TryAdd(label, places.Count) ? places.Count - 1 : places[label])
            .ToArray();
        var counts = new int[groups is null ? problem.Units : places.Count];
        for (var draw = 0; draw < counts.Length; draw++)
        {
            counts[random.NextIndex(counts.Length)]++;
        }

        return groups is null ? counts : [.. groups.Select(group => counts[group])];
    }

    private (StepEnd End, double[,] Covariance) Refit(MomentSearch search)
    {
        Trial Solve(double[] values, Trial? near) =>
            search.Solve(space.Nearest(values), near?.State)
            ?? throw new InputException("The model could not be solved at the original fit's values.");
        double[,] FirstRoot() => search.FirstRoot(() => search.Covariance(Solve(anchor.Origin, null)));

        var at = Solve(anchor.Final.Values, null);
        if (options.Weighting is Weighting.Identity or Weighting.OneStep)
        {
            var only = Step(search, at, FirstRoot(), anchor.Final);
            return (only, search.Covariance(only.Result.Best));
        }

        // Iterated weights take the first step too: under a wrong model it decides which fixed point they reach.
        var iterate = options.Weighting == Weighting.Iterated && !anchor.CovarianceIsFixed;
        var weighAt = anchor.CovarianceIsFixed ? at : Solve(anchor.First.Values, at);
        if (!anchor.CovarianceIsFixed && (problem.RefitsFirstStep || iterate))
        {
            weighAt = Step(search, weighAt, FirstRoot(), anchor.First).Result.Best;
        }

        for (var update = 0; update < MomentEstimator.MaxWeightUpdates; update++)
        {
            var sampling = search.Covariance(weighAt);
            var end = Step(search, at, search.NextRoot(sampling), anchor.Final, approach: update == 0);
            var result = end.Result;
            if (!iterate || result.Stop != SearchStop.ToleranceMet || (update > 0 && result.Iterations == 0))
            {
                return (end, sampling);
            }

            at = weighAt = result.Best;
        }

        throw new InputException("The estimate kept moving as the weight was updated.");
    }

    private StepEnd Step(MomentSearch search, Trial at, double[,] root, AnchorStep original, bool approach = true)
    {
        search.RequireEnough(root.Rows());
        var yardstick = new Yardstick(root, covariance, space.Box);

        // Large residuals magnify the error of forward differences. They get central ones, and no looser a tolerance. With
        // small ones a Gauss-Newton step leaves a tenth of the way at most, so the last step needs no evaluation to confirm it.
        var misfit = yardstick.Misfit(root.Times(at.Outputs));
        var fitsWell = misfit < 2 && options.Weighting == Weighting.TwoStep;

        // Iterated weights can creep, so there a small step is no sign of being close.
        var tolerance =
            options.Weighting == Weighting.Iterated
                ? MomentSearch.Tolerance / 5
                : Math.Max((fitsWell ? 10 : 1) * Tolerance / misfit, MomentSearch.Tolerance);
        var objective = search.Objective(root, yardstick, tolerance, endsOnCentral: misfit > 3);
        at = objective.Reweigh(at);
        if (approach && original.Jacobian is { } rows)
        {
            var units = space.Slopes(at.X);
            at = LevenbergMarquardt.Approach(
                objective,
                at,
                root.Times(Dense.Matrix(rows.Length, units.Length, (k, c) => rows[k][c] * units[c]))
            );
        }

        var result = LevenbergMarquardt.Minimize(objective, at, options.MaxIterations);

        // A parameter that no longer moves any moment has merely kept its original value.
        var isFlat =
            result.Stop == SearchStop.ToleranceMet
            && objective.Jacobian(result.Best) is { } jacobian
            && Dense
                .Indices(at.X.Length)
                .Any(c => !space.Box.OnBound(result.Best.X, c) && jacobian.Column(c).Norm() == 0);
        var slopes = objective.Known?.Values;
        var step =
            fitsWell && slopes is not null && root.Times(slopes) is var weighted
                ? QuadraticModel.Step(
                    weighted.Gram(),
                    weighted.Transposed().Times(objective.Residuals(result.Best)),
                    space.Box,
                    result.Best.X
                )
                : null;
        return new StepEnd(
            isFlat ? result with { Stop = SearchStop.Stalled } : result,
            step is null ? result.Best.X : space.Box.Move(result.Best.X, step),
            slopes
        );
    }

    // Hall and Horowitz (1996): the resampled world obeys the model only once the original errors are taken out. The move
    // that this causes in the estimate is a standard error at most, so it is made along the Jacobian, without another search.
    private double? RecentredJ(StepEnd end, double[,] sampling)
    {
        var at = end.Result.Best;
        int[] inside = [.. Dense.Indices(at.X.Length).Where(c => !space.Box.OnBound(at.X, c))];
        return anchor.Centre is { } centre && end.Slopes is { } slopes
            ? Sandwich.Test(at.Outputs.Minus(centre), slopes.KeepColumns(inside), sampling, simulation)?.Statistic
            : null;
    }

    private static double[,] Square(double[][] rows) => Dense.Matrix(rows.Length, rows.Length, (i, j) => rows[i][j]);

    private static string? Failure(SearchResult result) =>
        result.Stop switch
        {
            SearchStop.ToleranceMet => null,
            SearchStop.IterationLimit => "The search reached its iteration limit.",
            SearchStop.NoDerivatives => "The model could not be solved on either side of the last point.",
            _ => "The search stalled, or the objective is flat in a parameter.",
        };

    private sealed record StepEnd(SearchResult Result, double[] X, double[,]? Slopes);
}
