using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>Refuses, before any search, a problem that cannot be estimated.</summary>
internal static class ProblemChecks
{
    public static void RequireShape(MomentProblem problem, SearchSpace space)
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

        var (groups, kind) = IndependentUnits(problem);
        if (groups <= moments)
        {
            throw new InputException(
                $"The covariance of {moments} moments takes at least {moments + 1} {kind}, and the data have too few: {groups}. Use more data."
            );
        }
    }

    public static (int Count, string Kind) IndependentUnits(MomentProblem problem) =>
        problem.Clusters is { } clusters ? (clusters.Distinct().Count(), "clusters") : (problem.Units, "observations");

    /// <summary>The parameters in an exactly flat direction of the moments, and the derivatives at the start for the search to use.</summary>
    public static (IReadOnlyList<string> Names, ErrorSlopes? Slopes) Unidentified(MomentSearch search, Position start)
    {
        // Every moment counts here, whatever weight it gets later.
        var (space, root) = (search.Space, Dense.Identity(start.Covariance.Rows()));
        var (yardstick, all) = (new Yardstick(root, start.Covariance, space.Box), Dense.Indices(space.Box.Count));
        var objective = search.Objective(root, yardstick, MomentSearch.Tolerance);
        var flat = search.Flat(objective, start.At, root, yardstick, all)?.Involved ?? [];
        var slopes = objective.Known;

        // A start can be unlucky, such as a rate of zero that switches other parameters off.
        var confirmed = 0;
        for (var attempt = 0; flat.Length > 0 && confirmed < 2 && attempt < 6; attempt++)
        {
            var x = space.Perturb(start.At.X, 0.5 / (1 + attempt), SeededRandom.Derive(0, attempt));
            if (
                search.Solve(x, start.At.State) is { } other
                && search.Flat(objective, other, root, yardstick, all) is { } there
            )
            {
                flat =
                    there.Involved.Length == 0 ? []
                    : confirmed++ == 0 ? there.Involved
                    : [.. flat.Union(there.Involved).Order()];
            }
        }

        return (confirmed == 0 ? [] : [.. flat.Select(space.Name)], slopes);
    }
}
