using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// A stand-in for <c>1{x &gt; 0}</c> on a grid of unit spacing: the integral of the kernel of
/// <see cref="LogHistogram"/>. That kernel has no second moment, so smoothing errs only at order four.
/// </summary>
internal static class SmoothStep
{
    /// <summary>At this distance from zero and beyond, the step is exactly 0 or 1.</summary>
    public const double Reach = 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Of<T>(T x)
        where T : struct, ILanes<T>
    {
        var distance = T.Max(x, 0.0 - x);

        // The kernel is piecewise cubic, so its mass beyond a distance is a sum of truncated fourth powers.
        var tail =
            (Fourth(2.0 - distance) * (2.0 / 24))
            - (Fourth(Reach - distance) * (1.0 / 144))
            - (Fourth(1.0 - distance) * (6.5 / 24));
        return T.IfLess(x, 0, tail, 1.0 - tail);
    }

    // max(x, 0)⁴.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Fourth<T>(T x)
        where T : struct, ILanes<T>
    {
        var positive = T.Max(x, 0);
        var square = positive * positive;
        return square * square;
    }
}
