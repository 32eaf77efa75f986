using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>Where the search over a box led.</summary>
/// <param name="Best">Every parameter at the lowest point found; null if the model could be solved nowhere.</param>
/// <param name="Rivals">The other local minima that fit about as well.</param>
internal sealed record SobolSearch(double[]? Best, IReadOnlyList<double[]> Rivals)
{
    /// <summary>How many of the best points a local search starts from.</summary>
    public const int LocalSearches = 6;

    // A minimum fits about as well as the best if its objective is higher by less than the 95th percentile of
    // chi-squared with one degree of freedom.
    private const double CloseFit = 3.84;

    // Two minima are distinct if they lie more than this many standard errors apart.
    private const double DistinctBeyond = 2;

    /// <summary>
    /// Searches a whole box under diagonal weights, in three steps:
    /// <list type="number">
    /// <item>Solve the model at the points of a Sobol sequence, and at the start values.</item>
    /// <item>Descend from the best of those points.</item>
    /// <item>Keep the lowest minimum, and the distinct ones that fit about as well.</item>
    /// </list>
    /// </summary>
    /// <param name="problem">One whose moments' covariance does not depend on the parameters.</param>
    /// <param name="box">A range for every parameter. One that is searched in logs is covered evenly in logs.</param>
    /// <param name="points">A power of two.</param>
    /// <param name="options">For the local searches.</param>
    /// <param name="progress">Told of each step.</param>
    /// <param name="cancellation">Ends the search.</param>
    public static SobolSearch Run(
        MomentProblem problem,
        IReadOnlyList<(double Lower, double Upper)> box,
        int points,
        EstimationOptions options,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        problem = options.Choice.Of(problem);
        var space = new SearchSpace(problem.Parameters);
        ProblemChecks.RequireShape(problem, space, options.Edition);

        // The threads share out the points and the local searches, so each search keeps to one.
        var search = new MomentSearch(problem, space, options with { Threads = 1 }, cancellation);
        var solved = SolveOverBox(search, box, points, options, progress);
        if (solved.Length == 0)
        {
            return new SobolSearch(null, []);
        }

        var covariance = search.Covariance(SolveAgain(search, solved[0]));
        var root = WeightRoots.Diagonal(covariance);
        Trial[] best = [.. solved.OrderBy(trial => root.Times(trial.Outputs).Norm()).Take(LocalSearches)];
        var fits = Workers.Map(best.Length, options.Threads, k =>
        {
            var start = new Position(SolveAgain(search, best[k]), covariance);
            return search.Minimize(start, root, _ => progress?.Report($"Local search {k + 1} of {best.Length}"));
        });

        double[][] minima = [.. DistinctMinima(search, fits, root).Select(fit => space.ToParameters(fit.End.At.X))];
        return new SobolSearch(minima[0], minima[1..]);
    }

    /// <summary>The points at which the model could be solved.</summary>
    private static Trial[] SolveOverBox(
        MomentSearch search,
        IReadOnlyList<(double Lower, double Upper)> box,
        int points,
        EstimationOptions options,
        IProgress<string>? progress
    )
    {
        var low = search.Space.ToSearch([.. box.Select(range => range.Lower)]);
        var high = search.Space.ToSearch([.. box.Select(range => range.Upper)]);
        var seed = SeededRandom.Derive(options.Seed, Streams.SobolSearch);

        // Each side d of the box is cut into as many strata as there are points. Point n is in the middle of one.
        int[][] strata = [.. Dense.Indices(low.Length).Select(d => Sobol.Strata(d, points, seed))];
        double[] SobolPoint(int n) =>
            Dense.Vector(low.Length, d => low[d] + ((high[d] - low[d]) * (strata[d][n] + 0.5) / points));

        var tried = Workers.Map(points + 1, options.Threads, n =>
        {
            progress?.Report($"Sobol search: {search.Evaluations} of {points} points");
            var x = n < points ? SobolPoint(n) : search.Space.Start;

            // Solutions are dropped as they come, since a million of them would not fit in memory.
            return search.Solve(x, near: null) is { } trial ? trial with { State = null } : null;
        });
        return [.. tried.OfType<Trial>()];
    }

    /// <summary>Recovers a solution that was dropped.</summary>
    private static Trial SolveAgain(MomentSearch search, Trial trial) => search.Solve(trial.X, near: null)!;

    /// <summary>The lowest fit, and then its rivals in rising order of the objective.</summary>
    private static List<Fit> DistinctMinima(MomentSearch search, Fit[] fits, double[,] root)
    {
        Fit[] ranked = [.. fits.OrderBy(fit => fit.End.At.Value)];
        var lowest = ranked[0];
        List<Fit> distinct = [lowest];
        foreach (var fit in ranked)
        {
            var at = fit.End.At;
            var fitsAsWell = fit.Converged && at.Value < lowest.End.At.Value + CloseFit;
            if (fitsAsWell && distinct.All(known => search.Separation(known.End, at.X, root) > DistinctBeyond))
            {
                distinct.Add(fit);
            }
        }

        return distinct;
    }
}
