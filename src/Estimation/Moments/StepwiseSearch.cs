using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using static System.FormattableString;

namespace Counteroffer.Estimation.Moments;

/// <summary>The steps of an estimation. Each step has one weight, and searches under it from every start.</summary>
internal sealed class StepwiseSearch(MomentSearch search, IProgress<string>? progress)
{
    // Iterated weights have reached their fixed point once an update moves the estimate by fewer standard errors.
    private const double NegligibleMove = 1e-6;

    // A search that ends short of a minimum may recover under the next weight, but only in the first few updates.
    private const int UpdatesToRecover = 2;

    // Two starts have met if they are this close, both in large steps and in standard errors.
    private const double MetWithinSteps = 0.01;
    private const double MetWithinStandardErrors = 0.02;

    // The hollow around a minimum reaches this share of its value above it.
    private const double HollowDepth = 0.02;

    // A fit that converged gives way to one that did not only if the latter is lower by more than this share.
    private const double ConvergedAdvantage = 1e-6;

    /// <summary>Searches under the first weight, which is taken at the first start that could be solved.</summary>
    public EstimationSteps FirstStep(Position?[] starts)
    {
        var originIndex = Array.FindIndex(starts, start => start is not null);
        var origin = starts[originIndex]!;
        var root = Weights.FirstRoot(search, () => origin.Covariance);
        ProblemChecks.RequireEnoughMoments(search, root);

        // The check takes derivatives at the origin, which the search from there need not take again.
        var slopes = ProblemChecks.RequireIdentified(search, origin);
        Position?[] from = [.. starts];
        from[originIndex] = origin with { Slopes = slopes };

        var fits = SearchFromEach(from, root, step: 1);
        var best = Best(fits);
        var isFromData = search.Options is { Weighting: not Weighting.Identity, FirstWeight: null };
        return new EstimationSteps(origin, First: best, Best: best, fits, root, origin.Covariance, Settled: true)
        {
            WeighedAt = isFromData ? origin.At : null,
        };
    }

    /// <summary>Takes a minimum that was found later for the end of the first step, as one more start.</summary>
    public EstimationSteps Resumed(EstimationSteps firstStep, Position found)
    {
        var start = found with { Covariance = search.Covariance(found.At) };
        var fit = search.Options.Weighting.HasOneStep()
            ? search.Minimize(start, firstStep.Root, at => Report("Step 1", at))
            : new Fit(
                search.WithSlopes(start),
                SearchStop.ToleranceMet,
                Distance: 0,
                IsStationary: true,
                FlatDirections.None
            );
        return firstStep with { First = fit, Best = fit, Starts = [.. firstStep.Starts, fit] };
    }

    /// <summary>Updates the weight and searches again: never, once, or until the estimate settles.</summary>
    public EstimationSteps LaterSteps(EstimationSteps firstStep)
    {
        var weighting = search.Options.Weighting;
        if (weighting.HasOneStep())
        {
            return firstStep;
        }

        return weighting == Weighting.Iterated ? Iterate(firstStep) : NextStep(firstStep, step: 2);
    }

    private EstimationSteps Iterate(EstimationSteps steps)
    {
        var lastMove = double.PositiveInfinity;
        for (var update = 1; ; update++)
        {
            var before = steps.Best.End.At.X;
            steps = NextStep(steps, step: update + 1);
            var move = search.Separation(steps.Best.End, before, steps.Root);

            // Moves that are small and have stopped shrinking are the optimizer's own noise.
            var isSmall = move < ConvergenceCheck.Tolerance;
            if (move < NegligibleMove || (isSmall && move >= lastMove))
            {
                return steps;
            }

            var keepsFailing = update > UpdatesToRecover && !steps.Best.IsStationary;
            if (update == Weights.MaxUpdates || keepsFailing)
            {
                return steps with { Settled = isSmall };
            }

            lastMove = move;
        }
    }

    /// <summary>Makes a weight at the best point so far, and resumes every search under it.</summary>
    /// <param name="assumed">The moments' covariance, if it is not to come from the data.</param>
    public EstimationSteps NextStep(EstimationSteps steps, int step, double[,]? assumed = null)
    {
        var covariance = assumed ?? steps.Best.End.Covariance;
        var root = Weights.NextRoot(search, covariance);
        Position? EndOf(Fit? fit) => fit is null ? null : fit.End with { Covariance = assumed ?? fit.End.Covariance };
        var fits = SearchFromEach([.. steps.Starts.Select(EndOf)], root, step, keepsCovariance: assumed is not null);
        return steps with
        {
            Best = Best(fits),
            Starts = fits,
            Root = root,
            WeightCovariance = covariance,
            WeighedAt = assumed is null ? steps.Best.End.At : null,
        };
    }

    private Fit?[] SearchFromEach(Position?[] starts, double[,] root, int step, bool keepsCovariance = false)
    {
        // Starts that met in the last step need only one search from here on.
        int?[] twins =
        [
            .. starts.Select((start, k) => start is not null && step > 1 ? EarlierTwin(starts, k, root) : null),
        ];
        Action<Trial> Watch(int k) =>
            at => Report(starts.Length > 1 ? $"Step {step}, start {k + 1} of {starts.Length}" : $"Step {step}", at);

        // Closing in is most of the work, and the starts can do that side by side.
        var closesIn = search is { SavesOnSlopes: true, Options.Optimizer: Optimizer.LevenbergMarquardt };
        var approaches = Workers.Map(starts.Length, search.Options.Threads, k =>
            closesIn && starts[k] is { } start && twins[k] is null
                ? search.CloseIn(start, root, search.Options.MaxIterations, Watch(k))
                : null
        );

        var fits = new Fit?[starts.Length];
        foreach (var (k, start) in starts.Index().Where(start => start.Item is not null))
        {
            var from = approaches[k]?.End ?? start!;
            var known = twins[k] is { } twin ? fits[twin] : null;
            known ??= closesIn ? fits.FirstOrDefault(fit => LiesInHollowOf(fit, from.At, root)) : null;
            fits[k] = known ?? search.Minimize(from, root, Watch(k), keepsCovariance, approaches[k]);
        }

        return fits;
    }

    // Near a minimum the objective rises by about the square of what the slopes there make of the distance. Where it
    // does, and not by much, a search could only end at that minimum again.
    private static bool LiesInHollowOf(Fit? fit, Trial at, double[,] root)
    {
        if (fit is not { Converged: true, End: { Slopes: { } slopes, At: var lowest } })
        {
            return false;
        }

        var rise = at.Value - lowest.Value;
        var linear = Math.Pow(root.Times(slopes.Values.Times(at.X.Minus(lowest.X))).Norm(), 2);
        return rise > 0 && Math.Max(rise, linear) < HollowDepth * lowest.Value;
    }

    /// <summary>The first start before number <paramref name="k"/> that is at the same point, if any is.</summary>
    private int? EarlierTwin(Position?[] starts, int k, double[,] root)
    {
        var x = starts[k]!.At.X;
        for (var earlier = 0; earlier < k; earlier++)
        {
            if (
                starts[earlier] is { } other
                && search.Space.Box.Length(other.At.X, x.Minus(other.At.X)) < MetWithinSteps
                && search.Separation(other, x, root) < MetWithinStandardErrors
            )
            {
                return earlier;
            }
        }

        return null;
    }

    private void Report(string name, Trial at) =>
        progress?.Report(Invariant($"{name}: objective {at.Value:G7} after {search.Evaluations} solves"));

    /// <summary>The lowest fit, with a slight advantage for those that converged.</summary>
    private static Fit Best(Fit?[] fits) =>
        fits.OfType<Fit>().MinBy(fit => fit.End.At.Value * (fit.Converged ? 1 - ConvergedAdvantage : 1))!;
}
