using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>A point far along a weakly identified parameter, with the others moved to suit it.</summary>
/// <param name="Parameter">That parameter's place.</param>
/// <param name="Point">A vector of all parameters.</param>
internal sealed record Rung(int Parameter, double[] Point);

/// <summary>Looks for a lower minimum than the one that a search found, under the same weight.</summary>
internal sealed class OtherMinima(MomentSearch search, EstimationSteps steps, IProgress<string>? progress)
{
    // Before a model is called rejected, at least this many searches from elsewhere must have failed to do better.
    private const int SearchesBeforeRejection = 2;

    // Another minimum counts if it is this many standard errors away, and lower by more than this share.
    private const double LeastSeparation = 0.5;
    private const double LeastGain = 1e-3;

    // A search that is heading for a better minimum has passed the first one's value well within so many iterations.
    private const int MostIterations = 30;

    private Position Found => steps.Best.End;

    /// <summary>A point that is lower, or null.</summary>
    /// <param name="isInDoubt">Whether the model is about to be rejected, or the search did not converge.</param>
    public Position? Lower(bool isInDoubt)
    {
        var owed = isInDoubt ? SearchesBeforeRejection - (search.Options.Starts - 1) : 0;
        var rungs = Rungs(search.LadderFrom(Found.At, isWide: false));
        if (isInDoubt)
        {
            // A wrong minimum has bent every parameter, so this ladder stands on the start values.
            rungs = rungs.Concat(Rungs(search.LadderFrom(steps.Origin.At, isWide: true)));
        }

        var starts = rungs.OrderBy(rung => rung.Promise).ToList();
        var promising = starts.Count(rung => rung.Promise < Found.At.Value);
        List<Trial> from = [.. starts.Take(Math.Max(promising, owed)).Select(rung => rung.At)];
        from.AddRange(RandomStarts().Take(owed - from.Count));
        var ends = Workers.Map(from.Count, search.Options.Threads, k => SearchFrom(from[k]));
        return ends.Where(IsLowerElsewhere).MinBy(end => end.At.Value);
    }

    /// <summary>
    /// The ladder's points that can be solved. Each promises the objective that is left once the other parameters have
    /// taken a Gauss-Newton step, with the slopes at the minimum found.
    /// </summary>
    private IEnumerable<(Trial At, double Promise)> Rungs(IEnumerable<Rung> ladder)
    {
        var space = search.Space;
        foreach (var alongOne in ladder.GroupBy(rung => rung.Parameter, rung => rung.Point))
        {
            int[] others = [.. Dense.Indices(space.Free.Length).Where(c => space.Free[c] != alongOne.Key)];
            var slopes = Found.Slopes is null ? null : steps.Root.Times(Found.Slopes.Values).KeepColumns(others);
            var step = slopes?.LeftInverse();
            double[][] points = [.. alongOne.Select(space.Nearest)];
            var solved = Workers.Map(points.Length, search.Options.Threads, k => search.Solve(points[k], near: null));
            foreach (var at in solved.OfType<Trial>())
            {
                var residuals = steps.Root.Times(at.Outputs);
                var left = step is null ? residuals : residuals.Minus(slopes!.Times(step.Times(residuals)));
                yield return (at, left.Dot(left));
            }
        }
    }

    // Random points around the start values, each followed by its mirror image, so that both sides are tried.
    private IEnumerable<Trial> RandomStarts()
    {
        var space = search.Space;
        var points = StartingPoints.Candidates(search, start: search.Options.Starts);
        var mirrored = points.SelectMany(x => new[] { x, space.Box.Move(space.Start, x, times: -1) });
        return mirrored.Select(x => search.Solve(x, near: null)).OfType<Trial>();
    }

    private Position SearchFrom(Trial start)
    {
        progress?.Report("Looking for another minimum");
        return search.Explore(start, steps.Root, Found.Covariance, MostIterations);
    }

    private bool IsLowerElsewhere(Position end)
    {
        var isLower = end.At.Value < (1 - LeastGain) * Found.At.Value;
        return isLower && search.Separation(Found, end.At.X, steps.Root) > LeastSeparation;
    }
}
