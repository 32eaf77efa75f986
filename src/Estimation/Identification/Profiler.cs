using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Identification;

/// <summary>
/// Profiles the objective under the estimate's weight. Each side of each profile is one job, so threads change nothing.
/// The steps are:
/// <list type="number">
/// <item>Lay a grid from the estimate outward, on each side.</item>
/// <item>Walk along it, and re-optimise the other parameters at each point from a prediction of where they go.</item>
/// <item>Find where each side crosses the critical value (<see cref="Profile.End"/>).</item>
/// </list>
/// </summary>
/// <param name="fit">The estimate.</param>
/// <param name="centre">The model solved there.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class Profiler(FittedProblem fit, MomentValues centre, CancellationToken cancellation)
{
    // In standard errors of the other parameters. It adds about its square to the statistic.
    private const double Tolerance = 0.05;

    // Each search starts close to its minimum, so one that needs more iterations has failed.
    private const int MaxIterations = 40;

    // A parameter in logs cannot reach zero, so one move may divide it by this at most.
    private const double LargestFall = 100;

    private readonly double objectiveAtEstimate = fit.Objective(centre.Errors);

    /// <param name="parameters">Places of parameters that are neither fixed nor on a bound.</param>
    /// <param name="points">How many on each side.</param>
    /// <param name="width">How far each side goes, in standard errors.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="finishedSide">Called, from any thread, twice for each parameter.</param>
    public Profile[] Run(int[] parameters, int points, double width, int threads, Action? finishedSide = null)
    {
        if (parameters.Length == 0 || points == 0)
        {
            return [];
        }

        var paths = Paths(parameters);
        var sides = Workers.Map(2 * paths.Length, threads, job =>
        {
            var path = paths[job / 2];
            var isBelow = job % 2 == 0;
            var side = Walk(path, Grid(path, isBelow ? -width : width, points));
            finishedSide?.Invoke();
            return side;
        });
        return [.. paths.Select((path, n) => Join(path, below: sides[2 * n], above: sides[(2 * n) + 1]))];
    }

    private ProfilePath[] Paths(int[] parameters)
    {
        var interior = fit.Interior;
        var leftInverse = fit.Root.Times(fit.Jacobian.KeepColumns(interior)).LeftInverse();

        // These are (G′WG)⁻¹ and the estimates' covariance V, over the interior parameters.
        var inverseCurvature = leftInverse.Transposed().Gram();
        var variance = leftInverse.Times(fit.Root).Sandwich(fit.Covariance);

        ProfilePath PathOf(int place)
        {
            var j = Array.IndexOf(interior, place);
            var tangent = new double[fit.Estimates.Count];
            foreach (var (c, other) in interior.Index())
            {
                tangent[other] = inverseCurvature[c, j] / inverseCurvature[j, j];
            }

            return new ProfilePath(place, Math.Sqrt(variance[j, j]), tangent, inverseCurvature[j, j] / variance[j, j]);
        }

        return [.. parameters.Select(PathOf)];
    }

    /// <summary>Evenly spaced values, out to some standard errors from the estimate or to a bound.</summary>
    private double[] Grid(ProfilePath path, double standardErrors, int points)
    {
        var estimate = fit.Estimates[path.Place].Estimate;
        var end = Inside(path.Place, estimate + (standardErrors * path.Se), from: estimate);
        var grid = Dense.Vector(points, n => estimate + ((end - estimate) * (n + 1) / points));

        // An end on a bound must equal it exactly, whatever the rounding.
        grid[^1] = end;
        return grid;
    }

    /// <summary>The estimate, and then a point for each value of the grid.</summary>
    private List<ProfilePoint> Walk(ProfilePath path, double[] grid)
    {
        var last = fit.Values;
        var lastSolution = centre;
        var tangent = path.Tangent;
        List<ProfilePoint> points = [new(last[path.Place], Converged: true, objectiveAtEstimate, Statistic: 0, last)];
        foreach (var value in grid)
        {
            var search = SearchHolding(path.Place, value);
            var step = value - last[path.Place];
            if (Start(search, predicted: last.Plus(tangent, step), last, lastSolution) is not { } start)
            {
                points.Add(new(value, Converged: false, Objective: null, Statistic: null, Values: null));
                continue;
            }

            var (best, converged) = Minimize(search, start);
            var values = search.Space.ToParameters(best.X);
            var objective = fit.Objective(best.Outputs);

            // docs/identification.md (7).
            var statistic = path.StatisticPerRise * (objective - objectiveAtEstimate);
            points.Add(new(value, converged, objective, statistic, values));
            if (converged && step != 0)
            {
                tangent = [.. values.Minus(last).Select(change => change / step)];
                last = values;
                lastSolution = (MomentValues)best.State!;
            }
        }

        return points;
    }

    private MomentSearch SearchHolding(int place, double value)
    {
        Parameter[] parameters = [.. fit.Problem.Parameters];
        parameters[place] = parameters[place] with { IsFixed = true, Start = value };
        var oneThread = new EstimationOptions { Threads = 1 };
        return new MomentSearch(fit.Problem, new SearchSpace(parameters), oneThread, cancellation);
    }

    /// <summary>
    /// The model solved at the prediction or, failing that, with the other parameters where they last were.
    /// </summary>
    private Trial? Start(MomentSearch search, double[] predicted, double[] last, MomentValues lastSolution)
    {
        var guess = Dense.Vector(predicted.Length, place => Inside(place, predicted[place], from: last[place]));
        return search.Solve(search.Space.Nearest(guess), lastSolution)
            ?? search.Solve(search.Space.Nearest(last), lastSolution)
            ?? search.Solve(search.Space.Nearest(last), near: null);
    }

    private (Trial Best, bool Converged) Minimize(MomentSearch search, Trial start)
    {
        var space = search.Space;
        if (space.Free.Length == 0)
        {
            return (start, true);
        }

        // The objective loosens its tolerance with the misfit, which is undone here.
        var yardstick = new Yardstick(fit.Root, fit.Covariance, space.Box);
        var misfit = yardstick.Misfit(fit.Root.Times(centre.Errors));
        var endsOnCentral = misfit > Yardstick.MisfitForCentral;
        var objective = search.ObjectiveUnder(fit.Root, yardstick, Tolerance / misfit, endsOnCentral);
        var result = LevenbergMarquardt.Minimize(objective, objective.Reweigh(start), MaxIterations);
        return (result.Best, result.Stop == SearchStop.ToleranceMet);
    }

    /// <summary>Both sides begin with the estimate, which the profile holds once.</summary>
    private Profile Join(ProfilePath path, List<ProfilePoint> below, List<ProfilePoint> above)
    {
        var parameter = fit.Problem.Parameters[path.Place];
        return new Profile(
            parameter.Name,
            fit.Estimates[path.Place].Estimate,
            path.Se,
            Profile.End(below, parameter.Lower),
            Profile.End(above, parameter.Upper),
            [.. below.Skip(1).Reverse(), .. above]
        );
    }

    /// <summary>A value within the bounds, and above zero for a parameter that is searched in logs.</summary>
    private double Inside(int place, double value, double from)
    {
        var parameter = fit.Problem.Parameters[place];
        var lower = parameter is { InLogs: true, Lower: <= 0 } ? from / LargestFall : parameter.Lower;
        return Math.Clamp(value, lower, parameter.Upper);
    }

    /// <summary>What the derivatives at the estimate say about one parameter's profile.</summary>
    /// <param name="Place">The parameter.</param>
    /// <param name="Se">Its standard error.</param>
    /// <param name="Tangent">How every parameter's best value moves per unit of this one.</param>
    /// <param name="StatisticPerRise">What turns a rise in the objective into a chi-squared statistic.</param>
    private sealed record ProfilePath(int Place, double Se, double[] Tangent, double StatisticPerRise);
}
