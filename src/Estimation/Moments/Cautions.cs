using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Finds the parameters whose intervals cannot be trusted. An interval is right if the moments are linear wherever the
/// parameters may well lie, so the model is solved at each end of every interval to see whether they are.
/// </summary>
/// <param name="fitted">The coordinates that have a standard error. A row is a place among them.</param>
/// <param name="covariance">Their covariance.</param>
internal sealed class Cautions(MomentSearch search, EstimationSteps steps, int[] fitted, double[,] covariance)
{
    public const string NearBound = "near a bound";
    public const string Weak = "weakly identified";
    public const string TiedToWeak = "tied to a weakly identified parameter";
    public const string TiedToBound = "tied to a parameter on a bound";

    // An estimate that is this many standard errors from a bound would rest on it in some samples.
    public const double BoundReach = 3;

    // The ends of a 95% interval, in standard errors.
    private const double Reach = 2;

    // If the moments at an end point to a value that is off by so many standard errors, coverage falls by two points.
    private const double LargestMiss = 0.4;

    // So it does if the standard error ought to be this many times as large.
    private const double LargestWidening = 1.1;

    private SearchSpace Space => search.Space;

    private Position End => steps.Best.End;

    /// <summary>For each parameter, why its interval is in doubt, or null.</summary>
    public string?[] All()
    {
        var bread = BreadOf(fitted);
        var misses = Workers.Map(fitted.Length, search.Options.Threads, row => LargestMisses(row, bread));
        var widenings = Widenings(bread);
        var cautions = new string?[Space.Parameters.Count];
        foreach (var (row, coordinate) in fitted.Index())
        {
            cautions[Space.Free[coordinate]] = Of(row, misses, widenings[row]);
        }

        return cautions;
    }

    private double Se(int row) => Math.Sqrt(covariance[row, row]);

    private string? Of(int row, double[][] misses, double widening)
    {
        var place = Space.Free[fitted[row]];
        var parameter = Space.Parameters[place];
        var estimate = Space.ToParameters(End.At.X)[place];
        if (Math.Min(estimate - parameter.Lower, parameter.Upper - estimate) < BoundReach * Se(row))
        {
            // A positive parameter's bounds only guard the search.
            return parameter.InLogs ? Weak : NearBound;
        }

        if (misses[row][row] > LargestMiss)
        {
            return Weak;
        }

        if (misses.Any(alongOther => alongOther[row] > LargestMiss))
        {
            return TiedToWeak;
        }

        return widening > LargestWidening ? TiedToBound : null;
    }

    // For each row, its larger miss at the two ends of one row's interval.
    private double[] LargestMisses(int along, double[,] bread)
    {
        if (!(Se(along) > 0))
        {
            return new double[fitted.Length];
        }

        return [.. Misses(along, Reach, bread).Zip(Misses(along, -Reach, bread), Math.Max)];
    }

    // Moves one parameter, and the others as their covariance with it suggests. Linear moments would then lead the
    // estimator straight back. These are the standard errors by which it misses.
    private double[] Misses(int along, double standardErrors, double[,] bread)
    {
        var units = Space.Slopes(End.At.X);
        var step = new double[units.Length];
        foreach (var (row, coordinate) in fitted.Index())
        {
            step[coordinate] = standardErrors * covariance[row, along] / Se(along) / units[coordinate];
        }

        var x = Space.Box.Move(End.At.X, step);
        if (search.Solve(x, End.At.State) is not { } there)
        {
            return Dense.Vector(fitted.Length, row => row == along ? double.PositiveInfinity : 0);
        }

        var moved = Space.ToParameters(x).Minus(Space.ToParameters(End.At.X));
        var seen = bread.Times(there.Outputs.Minus(End.At.Outputs));
        return Dense.Vector(fitted.Length, row => Math.Abs(seen[row] - moved[Space.Free[fitted[row]]]) / Se(row));
    }

    // For each row, how many times as large its standard error would be if parameters on bounds counted as unknown.
    private double[] Widenings(double[,] bread)
    {
        int[] onBounds = [.. Dense.Indices(Space.Box.Count).Where(c => Space.Box.OnBound(End.At.X, c))];
        if (onBounds.Length == 0)
        {
            return Dense.Vector(fitted.Length, _ => 1);
        }

        var held = bread.Sandwich(End.Covariance);
        var free = BreadOf([.. fitted, .. onBounds]).Sandwich(End.Covariance);
        return Dense.Vector(fitted.Length, row => Math.Sqrt(free[row, row] / held[row, row]));
    }

    private double[,] BreadOf(int[] coordinates) =>
        Sandwich.Bread(steps.Root, Space.PerUnitOfParameter(End.Slopes!.Values, End.At.X).KeepColumns(coordinates));
}
