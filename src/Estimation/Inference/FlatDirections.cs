using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>The directions in which the moments do not move, as far as finite differences can tell.</summary>
/// <param name="Involved">The coordinates that take part in one.</param>
/// <param name="Redundant">One coordinate for each direction: without these the Jacobian has full rank.</param>
internal sealed record FlatDirections(int[] Involved, int[] Redundant)
{
    // Errors of differencing stay below the first in standard errors per large step, and below the second as a share
    // of the steepest slope. With columns of length one, a slope above the second is therefore always real.
    private const double ClearSlope = 0.1;
    private const double ClearRelativeSlope = 1e-4;

    // With columns of length one, a slope below this is always rounding.
    private const double NoSlope = 1e-10;

    // A slope is real if it is this many times its error. A combination was picked as the flattest, so it needs more.
    private const double ColumnMargin = 3;
    private const double CombinationMargin = 5;

    // A coordinate takes part in a direction if its entry in that unit vector is larger than this.
    private const double LeastPart = 1e-3;

    public static FlatDirections None { get; } = new([], []);

    /// <summary>
    /// Whether a standardised Jacobian is so far from singular that no error of differencing could hide a flat
    /// direction.
    /// </summary>
    public static bool RuledOut(double[,] jacobian, int[] coordinates)
    {
        var slopes = jacobian.KeepColumns(coordinates).Svd().S;
        return slopes.Length == 0 || slopes[^1] > Math.Max(ClearSlope, ClearRelativeSlope * slopes[0]);
    }

    /// <summary>
    /// A direction is flat if its slope is no larger than the gap between two Jacobians taken with different steps.
    /// </summary>
    public static FlatDirections Find(double[,] jacobian, double[,] second, int[] coordinates)
    {
        var error = jacobian.Minus(second);
        bool IsFlatAlone(int i) => jacobian.Column(i).Norm() <= ColumnMargin * error.Column(i).Norm();

        List<int> redundant = [.. coordinates.Where(IsFlatAlone)];
        var involved = new SortedSet<int>(redundant);

        // Each flat combination loses its largest coordinate, until those that are left have none.
        List<int> left = [.. coordinates.Except(redundant)];
        while (left.Count > 0 && FlatCombination(jacobian.KeepColumns(left), error.KeepColumns(left)) is { } direction)
        {
            involved.UnionWith(left.Where((_, k) => Math.Abs(direction[k]) > LeastPart));
            var largest = Dense.Indices(left.Count).MaxBy(k => Math.Abs(direction[k]));
            redundant.Add(left[largest]);
            left.RemoveAt(largest);
        }

        return new([.. involved], [.. redundant]);
    }

    /// <summary>
    /// The flattest combination of the columns, each scaled to length one. Null if its slope is real.
    /// </summary>
    private static double[]? FlatCombination(double[,] jacobian, double[,] error)
    {
        var (unit, lengths) = jacobian.UnitColumns();
        var (_, slopes, directions) = unit.Svd();
        var flattest = directions.Column(slopes.Length - 1);
        var unscaled = Dense.Vector(flattest.Length, k => flattest[k] / lengths[k]);
        var noise = error.Times(unscaled).Norm();
        var isReal = slopes[^1] > Math.Clamp(CombinationMargin * noise, NoSlope, ClearRelativeSlope);
        return isReal ? null : flattest;
    }
}
