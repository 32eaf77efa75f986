using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Identification;

/// <summary>Walks outward from the estimate under its weight. Each side of each profile is one job, so threads change nothing.</summary>
/// <param name="fit">The estimate.</param>
/// <param name="centre">The model solved there.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class Profiler(FittedProblem fit, MomentValues centre, CancellationToken cancellation)
{
    // In standard errors of the other parameters. It adds about its square to the statistic.
    private const double Tolerance = 0.05;
    private const int MaxIterations = 40;

    private readonly double least = fit.Objective(centre.Errors);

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

        var (interior, values) = (fit.Interior, fit.Values);
        var inverse = fit.Root.Times(fit.Jacobian.KeepColumns(interior)).LeftInverse();
        var (curvature, variance) = (inverse.Transposed().Gram(), inverse.Times(fit.Root).Sandwich(fit.Covariance));
        var sides = Workers.Map(2 * parameters.Length, threads, job =>
        {
            var (i, j) = (parameters[job / 2], Array.IndexOf(interior, parameters[job / 2]));
            var end = Inside(i, values[i] + ((job % 2 == 0 ? -width : width) * Math.Sqrt(variance[j, j])), values[i]);
            var grid = Dense.Vector(points, n =>
                n == points - 1 ? end : values[i] + ((end - values[i]) * (n + 1) / points)
            );
            var tangent = Dense.Vector(values.Length, other =>
                Array.IndexOf(interior, other) is >= 0 and var c ? curvature[c, j] / curvature[j, j] : 0
            );
            var side = Walk(i, grid, tangent, curvature[j, j] / variance[j, j]);
            finishedSide?.Invoke();
            return side;
        });
        return
        [
            .. parameters.Select(
                (i, n) =>
                {
                    var (parameter, j, below, above) = (
                        fit.Problem.Parameters[i],
                        Array.IndexOf(interior, i),
                        sides[2 * n],
                        sides[(2 * n) + 1]
                    );
                    return new Profile(
                        parameter.Name,
                        values[i],
                        Math.Sqrt(variance[j, j]),
                        Profile.End(below, parameter.Lower),
                        Profile.End(above, parameter.Upper),
                        [.. below.Skip(1).Reverse(), .. above]
                    );
                }
            ),
        ];
    }

    private List<ProfilePoint> Walk(int i, double[] grid, double[] tangent, double scale)
    {
        var (last, near) = (fit.Values, centre);
        List<ProfilePoint> points = [new(last[i], true, least, 0, last)];
        foreach (var value in grid)
        {
            var space = new SearchSpace([
                .. fit.Problem.Parameters.Select((p, k) => k == i ? p with { IsFixed = true, Start = value } : p),
            ]);
            var search = new MomentSearch(fit.Problem, space, new EstimationOptions { Threads = 1 }, cancellation);
            Trial? Solve(double[] at, MomentValues? from) => search.Solve(space.Nearest(at), from);

            double[] guess =
            [
                .. last.Plus(tangent, value - last[i]).Select((predicted, k) => Inside(k, predicted, last[k])),
            ];
            if ((Solve(guess, near) ?? Solve(last, near) ?? Solve(last, null)) is not { } start)
            {
                points.Add(new(value, false, null, null, null));
                continue;
            }

            var (best, converged) = Minimize(search, start);
            var (values, objective) = (space.ToParameters(best.X), fit.Objective(best.Outputs));
            points.Add(new(value, converged, objective, scale * (objective - least), values));
            if (converged && value != last[i])
            {
                var step = value - last[i];
                (tangent, last, near) = (
                    [.. values.Minus(last).Select(change => change / step)],
                    values,
                    (MomentValues)best.State!
                );
            }
        }

        return points;
    }

    private (Trial Best, bool Converged) Minimize(MomentSearch search, Trial start)
    {
        var space = search.Space;
        if (space.Free.Length == 0)
        {
            return (start, true);
        }

        // The objective loosens its tolerance with the misfit, and large residuals magnify the error of forward differences.
        var yardstick = new Yardstick(fit.Root, fit.Covariance, space.Box);
        var misfit = yardstick.Misfit(fit.Root.Times(centre.Errors));
        var objective = search.Objective(fit.Root, yardstick, Tolerance / misfit, endsOnCentral: misfit > 3);
        var result = LevenbergMarquardt.Minimize(objective, objective.Reweigh(start), MaxIterations);
        return (result.Best, result.Stop == SearchStop.ToleranceMet);
    }

    /// <summary>A value within the bounds, and above zero for a parameter that is searched in logs.</summary>
    private double Inside(int i, double value, double from)
    {
        var parameter = fit.Problem.Parameters[i];
        return Math.Clamp(
            value,
            parameter is { InLogs: true, Lower: <= 0 } ? from / 100 : parameter.Lower,
            parameter.Upper
        );
    }
}
