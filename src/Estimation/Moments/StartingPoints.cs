using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>Where the searches begin: one at the start values, and the others at random points around them.</summary>
internal static class StartingPoints
{
    // A random start lies within one large but plausible change of the start values, in every parameter.
    private const double Reach = 1;

    // The model may fail at a random point, so each start may draw this many.
    private const int Attempts = 5;

    /// <summary>The model solved at each start, or null for a start at which it cannot be.</summary>
    public static Position?[] Solve(MomentSearch search) =>
        Workers.Map(search.Options.Starts, search.Options.Threads, start => SolveOne(search, start));

    /// <summary>The point at which the first search begins.</summary>
    public static double[] First(SearchSpace space, EstimationOptions options) =>
        options.From is { } from ? space.Nearest(from) : space.Start;

    private static Position? SolveOne(MomentSearch search, int start)
    {
        foreach (var x in Candidates(search, start))
        {
            if (search.Solve(x, near: null) is { } at)
            {
                var position = new Position(at, search.Covariance(at));
                var isBlind = start == 0 && search.Options.From is null && search.Problem.StartIsBlind;
                return isBlind && search.Options.Edition != Edition.First ? BestRung(search, position) : position;
            }
        }

        return null;
    }

    // The point that fits best along the problem's ladder.
    private static Position BestRung(MomentSearch search, Position start)
    {
        var root = Weights.FirstRoot(search, () => start.Covariance);
        var rungs = search.LadderFrom(start.At, isWide: true);
        var solved = rungs.Select(rung => search.Solve(search.Space.Nearest(rung.Point), near: null)).OfType<Trial>();
        var best = solved.Prepend(start.At).MinBy(at => root.Times(at.Outputs).Norm())!;
        return ReferenceEquals(best, start.At) ? start : new Position(best, search.Covariance(best));
    }

    /// <summary>The points to try for one start, in order.</summary>
    public static IEnumerable<double[]> Candidates(MomentSearch search, int start)
    {
        var space = search.Space;
        if (start == 0)
        {
            yield return First(space, search.Options);
            yield break;
        }

        var seed = SeededRandom.Derive(search.Options.Seed, Streams.Starts);
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            var draw = (long)Attempts * start + attempt;
            yield return space.Perturb(space.Start, Reach, SeededRandom.Derive(seed, draw));
        }
    }
}
