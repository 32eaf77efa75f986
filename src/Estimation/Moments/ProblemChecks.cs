using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>Refuses, before any search, a problem that cannot be estimated.</summary>
internal static class ProblemChecks
{
    // A start can be unlucky, such as a rate of zero that switches other parameters off. So a flat direction must be
    // confirmed at points nearby, which lie closer at each attempt in case the model fails further out.
    private const int Confirmations = 2;
    private const int MaxAttempts = 6;
    private const double FirstReach = 0.5;

    // Whether a problem is refused must not depend on the run's seed.
    private const ulong NearbyPointsSeed = 0;

    public static void RequireShape(MomentProblem problem, SearchSpace space, Edition edition)
    {
        var moments = problem.MomentNames.Count;
        if (moments < Math.Max(space.Free.Length, 1))
        {
            throw new InputException(
                $"There are {moments} moments for {space.Free.Length} free parameters. Add moments or fix parameters."
            );
        }

        if (problem.Clusters is { } labels && labels.Length != problem.Units)
        {
            throw new InputException(
                $"There are {labels.Length} cluster labels for {problem.Units} units. Give each unit one."
            );
        }

        if (problem.SamplingWeights is { } weights && (weights.Length != problem.Units || !weights.All(IsWeight)))
        {
            throw new InputException($"Give each of the {problem.Units} units one sampling weight, above zero.");
        }

        var clustering = Clustering.Of(problem, edition);
        if (problem.Clusters is not null && clustering?.Count < Clustering.Fewest)
        {
            throw new InputException(
                $"There are only {clustering.Count} clusters, and standard errors take at least {Clustering.Fewest}. "
                    + "Cluster by a finer column, or by none."
            );
        }

        var (groups, kind) = IndependentUnits(problem, clustering);
        if (groups <= moments)
        {
            throw new InputException(
                $"The covariance of {moments} moments takes at least {moments + 1} {kind}, "
                    + $"and the data have too few: {groups}. Use more data."
            );
        }
    }

    /// <summary>Refuses a weight that counts fewer combinations of the moments than there are parameters.</summary>
    public static void RequireEnoughMoments(MomentSearch search, double[,] root)
    {
        var independent = root.Rows();
        var free = search.Space.Free.Length;
        if (independent < Math.Max(free, 1))
        {
            throw new InputException(
                $"Only {independent} of the {search.Problem.MomentNames.Count} moments are independent and vary in "
                    + $"the data, for {free} free parameters. Add moments or fix parameters."
            );
        }
    }

    /// <summary>Refuses parameters that can change without changing any moment.</summary>
    /// <returns>The derivatives at the start, for the search to use.</returns>
    public static ErrorSlopes? RequireIdentified(MomentSearch search, Position start)
    {
        var (names, slopes) = Unidentified(search, start);

        // A point that an earlier search reached may be flat where the model is not. The final check then says so, as
        // a result.
        var resumesEarlierSearch = search.Options.From is not null;
        if (names.Count == 0 || resumesEarlierSearch)
        {
            return slopes;
        }

        var explanation =
            names.Count == 1
                ? "no moment changes with it. Fix it, or add a moment that depends on it."
                : "they can change without changing any moment. "
                    + "Fix one or more of them, or add moments that tell them apart.";
        throw new InputException($"The moments do not identify {string.Join(", ", names)}: {explanation}");
    }

    /// <summary>What the covariance behind a weight rests on.</summary>
    public static (int Count, string Kind) IndependentUnits(MomentProblem problem, Clustering? clustering) =>
        problem.Clusters is { } clusters && clustering is not { AreFew: true }
            ? (clusters.Distinct().Count(), "clusters")
            : (problem.Units, "observations");

    /// <summary>The parameters in an exactly flat direction of the moments, and the derivatives at the start.</summary>
    public static (IReadOnlyList<string> Names, ErrorSlopes? Slopes) Unidentified(MomentSearch search, Position start)
    {
        // Every moment counts here, whatever weight it gets later.
        var root = Dense.Identity(start.Covariance.Rows());
        var yardstick = new Yardstick(root, start.Covariance, search.Space.Box);
        var objective = search.ObjectiveUnder(root, yardstick, ConvergenceCheck.Tolerance);
        var check = new ConvergenceCheck(objective, root, yardstick, search.Options.Threads);

        var flatAtStart = check.FlatAmong(start.At, Dense.Indices(search.Space.Box.Count));
        var slopes = objective.Known;
        if (flatAtStart is null || flatAtStart.Involved.Length == 0)
        {
            return ([], slopes);
        }

        string[] names = [.. FlatNearby(search, check, start.At).Select(search.Space.Name)];
        return (names, slopes);
    }

    private static bool IsWeight(double weight) => weight > 0 && double.IsFinite(weight);

    /// <summary>The coordinates that are flat at points near the start. None if any such point has none.</summary>
    private static int[] FlatNearby(MomentSearch search, ConvergenceCheck check, Trial start)
    {
        var all = Dense.Indices(search.Space.Box.Count);
        var flat = new SortedSet<int>();
        var confirmed = 0;
        for (var attempt = 0; confirmed < Confirmations && attempt < MaxAttempts; attempt++)
        {
            var reach = FirstReach / (1 + attempt);
            var x = search.Space.Perturb(start.X, reach, SeededRandom.Derive(NearbyPointsSeed, attempt));
            if (search.Solve(x, start.State) is not { } nearby || check.FlatAmong(nearby, all) is not { } there)
            {
                continue;
            }

            if (there.Involved.Length == 0)
            {
                return [];
            }

            flat.UnionWith(there.Involved);
            confirmed++;
        }

        return [.. flat];
    }
}
