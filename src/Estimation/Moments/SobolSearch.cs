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

    // The 95th percentile of chi-squared with one degree of freedom.
    private const double Close = 3.84;

    /// <summary>Tries the start values and a Sobol sequence under diagonal weights, and descends from the best points.</summary>
    /// <param name="problem">One whose moments' covariance does not depend on the parameters.</param>
    /// <param name="box">A range for every parameter. It is covered evenly in logs for one that is searched in logs.</param>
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
        var space = new SearchSpace(problem.Parameters);
        ProblemChecks.RequireShape(problem, space);
        var search = new MomentSearch(problem, space, options with { Threads = 1 }, cancellation);
        var (low, high) = (
            space.ToSearch([.. box.Select(range => range.Lower)]),
            space.ToSearch([.. box.Select(range => range.Upper)])
        );
        int[][] strata =
        [
            .. low.Select((_, d) => Sobol.Strata(d, points, SeededRandom.Derive(options.Seed, Streams.SobolSearch))),
        ];

        // Solutions are dropped as they come, since a million of them would not fit.
        var tried = Workers.Map(points + 1, options.Threads, n =>
        {
            progress?.Report($"Sobol search: {search.Evaluations} of {points} points");
            var x =
                n == points
                    ? space.Start
                    : Dense.Vector(low.Length, d => low[d] + ((high[d] - low[d]) * (strata[d][n] + 0.5) / points));
            return search.Solve(x, null) is { } trial ? trial with { State = null } : null;
        });
        var solved = tried.OfType<Trial>().ToArray();
        if (solved.Length == 0)
        {
            return new SobolSearch(null, []);
        }

        var covariance = search.Covariance(search.Solve(solved[0].X, null)!);
        var root = Inference.WeightRoots.Diagonal(covariance);
        Trial[] best = [.. solved.OrderBy(trial => root.Times(trial.Outputs).Norm()).Take(LocalSearches)];
        Fit[] fits =
        [
            .. Workers
                .Map(best.Length, options.Threads, k =>
                    search.Minimize(new Position(search.Solve(best[k].X, null)!, covariance), root, _ =>
                        progress?.Report($"Local search {k + 1} of {best.Length}")
                    )
                )
                .OrderBy(fit => fit.End.At.Value),
        ];
        List<Fit> distinct = [fits[0]];
        foreach (
            var fit in fits.Where(fit =>
                fit.Converged
                && fit.End.At.Value < fits[0].End.At.Value + Close
                && distinct.All(known => search.Separation(known.End, fit.End.At.X, root) > 2)
            )
        )
        {
            distinct.Add(fit);
        }

        return new SobolSearch(
            space.ToParameters(fits[0].End.At.X),
            [.. distinct.Skip(1).Select(fit => space.ToParameters(fit.End.At.X))]
        );
    }
}
