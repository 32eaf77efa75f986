using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>The directions in which the moments do not move, as far as finite differences can tell.</summary>
/// <param name="Involved">The coordinates that take part in one.</param>
/// <param name="Redundant">One coordinate for each direction: without these the Jacobian has full rank.</param>
internal sealed record FlatDirections(int[] Involved, int[] Redundant)
{
    public static FlatDirections None { get; } = new([], []);

    /// <summary>Whether a standardised Jacobian is so far from singular that no error of differencing could hide a flat direction.</summary>
    public static bool RuledOut(double[,] jacobian, int[] coordinates) =>
        jacobian.KeepColumns(coordinates).Svd().S is var s && (s.Length == 0 || s[^1] > Math.Max(0.1, 1e-4 * s[0]));

    /// <summary>A direction is flat if its slope is no larger than the gap between two Jacobians taken with different steps.</summary>
    public static FlatDirections Find(double[,] jacobian, double[,] second, int[] coordinates)
    {
        var error = jacobian.Plus(second, -1);
        List<int> redundant = [.. coordinates.Where(i => jacobian.Column(i).Norm() <= 3 * error.Column(i).Norm())];
        var involved = new SortedSet<int>(redundant);
        while (coordinates.Except(redundant).ToArray() is { Length: > 0 } live)
        {
            var (unit, lengths) = jacobian.KeepColumns(live).UnitColumns();
            var (_, s, v) = unit.Svd();
            var direction = v.Column(live.Length - 1);
            var noise = error.KeepColumns(live).Times(Dense.Vector(live.Length, k => direction[k] / lengths[k])).Norm();
            if (s[^1] > Math.Clamp(5 * noise, 1e-10, 1e-4))
            {
                break;
            }

            involved.UnionWith(live.Where((_, k) => Math.Abs(direction[k]) > 1e-3));
            redundant.Add(live[Dense.Indices(live.Length).MaxBy(k => Math.Abs(direction[k]))]);
        }

        return new([.. involved], [.. redundant]);
    }
}
