using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Finds the parameters whose intervals cannot be trusted. An interval is right if the moments are linear in the
/// parameters across it, so the model is solved at each of its ends to see whether they are.
/// </summary>
internal sealed class Cautions(MomentSearch search, Position end, int[] fitted, double[,] bread, double[,] covariance)
{
    public const string NearBound = "near a bound";
    public const string Weak = "weakly identified";

    // An estimate that is this many standard errors from a bound would rest on it in some samples.
    private const double BoundReach = 3;

    // The ends of a 95% interval, in standard errors.
    private const double Reach = 2;

    // If the moments at an end point to a distance that is off by this share, coverage falls by a point or two.
    private const double LargestBend = 0.2;

    /// <summary>For each parameter, why its interval is in doubt, or null.</summary>
    public string?[] All()
    {
        var cautions = new string?[search.Space.Parameters.Count];
        var found = Workers.Map(fitted.Length, search.Options.Threads, Of);
        foreach (var (row, coordinate) in fitted.Index())
        {
            cautions[search.Space.Free[coordinate]] = found[row];
        }

        return cautions;
    }

    private string? Of(int row)
    {
        var place = search.Space.Free[fitted[row]];
        var parameter = search.Space.Parameters[place];
        var estimate = search.Space.ToParameters(end.At.X)[place];
        var se = Math.Sqrt(covariance[row, row]);
        if (!(se > 0))
        {
            return null;
        }

        if (Math.Min(estimate - parameter.Lower, parameter.Upper - estimate) < BoundReach * se)
        {
            // A positive parameter's bounds only guard the search.
            return parameter.InLogs ? Weak : NearBound;
        }

        return Bend(row, Reach, se) > LargestBend || Bend(row, -Reach, se) > LargestBend ? Weak : null;
    }

    // Moves one parameter, and the others as their covariance with it suggests. Linear moments would then lead the
    // estimator straight back, and the bend is the share of the way by which it misses.
    private double Bend(int row, double standardErrors, double se)
    {
        var space = search.Space;
        var units = space.Slopes(end.At.X);
        var step = new double[units.Length];
        foreach (var (other, coordinate) in fitted.Index())
        {
            step[coordinate] = standardErrors * covariance[other, row] / se / units[coordinate];
        }

        var x = space.Box.Move(end.At.X, step);
        if (search.Solve(x, end.At.State) is not { } there)
        {
            return double.PositiveInfinity;
        }

        var place = space.Free[fitted[row]];
        var moved = space.ToParameters(x)[place] - space.ToParameters(end.At.X)[place];
        var seen = bread.Times(there.Outputs.Minus(end.At.Outputs))[row];
        return Math.Abs((seen / moved) - 1);
    }
}
