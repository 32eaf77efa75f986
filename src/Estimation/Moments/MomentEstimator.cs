using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>The steps of an estimation, before any inference.</summary>
/// <param name="Origin">Where the first weight was taken.</param>
/// <param name="First">The best fit under the first weight.</param>
/// <param name="Best">The best fit under the last weight.</param>
/// <param name="Starts">Each start's fit under the last weight, null where the model could not be solved.</param>
/// <param name="Root">The root of the last weight.</param>
/// <param name="WeightCovariance">The covariance from which that weight was made.</param>
/// <param name="Settled">False if iterated weights were still moving.</param>
internal sealed record EstimationSteps(
    Position Origin,
    Fit First,
    Fit Best,
    Fit?[] Starts,
    double[,] Root,
    double[,] WeightCovariance,
    bool Settled
);

/// <summary>The generalized and simulated method of moments, for any <see cref="MomentProblem"/>.</summary>
public static class MomentEstimator
{
    internal const int MaxWeightUpdates = 100;

    /// <summary>Estimates the parameters. A search that fails is a result, with <see cref="MomentEstimate.Converged"/> false.</summary>
    /// <param name="problem">The model and its data.</param>
    /// <param name="options">How to search and weight; null for the defaults.</param>
    /// <param name="progress">Told of each step of the search.</param>
    /// <param name="cancellation">Stops the work before the next evaluation.</param>
    /// <exception cref="OperationCanceledException">The work was stopped.</exception>
    /// <exception cref="InputException">The settings are not valid, or the moments cannot identify the parameters.</exception>
    public static MomentEstimate Estimate(
        MomentProblem problem,
        EstimationOptions? options = null,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new();
        options.Check();
        var space = new SearchSpace(problem.Parameters);
        ProblemChecks.RequireShape(problem, space);
        var search = new MomentSearch(problem, space, options, cancellation);

        progress?.Report("Checking the start values");
        var starts = Starts(search);
        if (starts.All(start => start is null))
        {
            return EstimateReport.Unsolved(search);
        }

        var steps = Run(search, starts, progress);
        progress?.Report("Computing standard errors");
        return EstimateReport.Of(search, steps);
    }

    private static Position?[] Starts(MomentSearch search)
    {
        var (space, seed) = (search.Space, SeededRandom.Derive(search.Options.Seed, Streams.Starts));
        return Workers.Map(search.Options.Starts, search.Options.Threads, k =>
        {
            var points =
                k == 0
                    ? [search.Options.From is { } from ? space.Nearest(from) : space.Start]
                    : Enumerable
                        .Range(0, 5)
                        .Select(attempt => space.Perturb(space.Start, 1, SeededRandom.Derive(seed, 5L * k + attempt)));
            return points.Select(x => search.Solve(x, null)).FirstOrDefault(trial => trial is not null) is { } at
                ? new Position(at, search.Covariance(at))
                : null;
        });
    }

    private static EstimationSteps Run(MomentSearch search, Position?[] starts, IProgress<string>? progress)
    {
        var index = Array.FindIndex(starts, start => start is not null);
        var (origin, weighting) = (starts[index]!, search.Options.Weighting);
        var root = search.FirstRoot(() => origin.Covariance);
        search.RequireEnough(root.Rows());
        var (unidentified, slopes) = ProblemChecks.Unidentified(search, origin);

        // A point that an earlier search reached may be flat where the model is not. The final check then says so, as a result.
        if (unidentified.Count > 0 && search.Options.From is null)
        {
            throw new InputException(
                $"The moments do not identify {string.Join(", ", unidentified)}: "
                    + (
                        unidentified.Count == 1
                            ? "no moment changes with it. Fix it, or add a moment that depends on it."
                            : "they can change without changing any moment. Fix one or more of them, or add moments that tell them apart."
                    )
            );
        }

        starts[index] = origin with { Slopes = slopes };
        var fits = Step(search, starts, root, 1, progress);
        var first = Best(fits);
        var steps = new EstimationSteps(origin, first, first, fits, root, origin.Covariance, Settled: true);
        var lastMove = double.PositiveInfinity;
        for (var update = 1; weighting is not (Weighting.Identity or Weighting.OneStep); update++)
        {
            var before = steps.Best.End;
            root = search.NextRoot(before.Covariance);
            fits = Step(search, [.. fits.Select(fit => fit?.End)], root, update + 1, progress);
            steps = steps with { Best = Best(fits), Starts = fits, Root = root, WeightCovariance = before.Covariance };

            // Moves that are negligible and have stopped shrinking are the optimizer's own noise.
            var move = search.Separation(steps.Best.End, before.At.X, root);
            if (weighting != Weighting.Iterated || move < 1e-6 || (move < MomentSearch.Tolerance && move >= lastMove))
            {
                break;
            }

            if (update == MaxWeightUpdates || (update > 2 && !steps.Best.IsStationary))
            {
                return steps with { Settled = move < MomentSearch.Tolerance };
            }

            lastMove = move;
        }

        return steps;
    }

    private static Fit?[] Step(
        MomentSearch search,
        Position?[] starts,
        double[,] root,
        int step,
        IProgress<string>? progress
    )
    {
        var fits = new Fit?[starts.Length];
        for (var k = 0; k < starts.Length; k++)
        {
            if (starts[k] is not { } start)
            {
                continue;
            }

            var name = $"Step {step}{(starts.Length > 1 ? $", start {k + 1} of {starts.Length}" : "")}";
            void Watch(Trial at) =>
                progress?.Report(
                    FormattableString.Invariant($"{name}: objective {at.Value:G7} after {search.Evaluations} solves")
                );

            // Starts that met in the last step need only one search from here on.
            var twin =
                step == 1
                    ? -1
                    : Array.FindIndex(starts, 0, k, other =>
                        other is not null
                        && search.Space.Box.Length(other.At.X, start.At.X.Minus(other.At.X)) < 0.01
                        && search.Separation(other, start.At.X, root) < 0.02
                    );
            fits[k] = twin >= 0 ? fits[twin] : search.Minimize(start, root, Watch);
        }

        return fits;
    }

    /// <summary>The lowest fit. One that converged gives way only to a point that is clearly lower.</summary>
    private static Fit Best(Fit?[] fits) =>
        fits.OfType<Fit>().MinBy(fit => fit.End.At.Value * (fit.Converged ? 1 - 1e-6 : 1))!;
}
