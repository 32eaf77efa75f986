using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>The upper tail of the standard normal at any vector width, to about ten digits however far out.</summary>
internal static class NormalTail
{
    /// <summary>The density at zero, 1/√(2π).</summary>
    public const double Peak = 0.3989422804014327;

    // Out here the density is about to underflow.
    private const double Farthest = 37;

    /// <summary>exp(−x²/2).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Bell<T>(T x)
        where T : struct, ILanes<T> => T.Exp(T.Min(x * x, Farthest * Farthest) * -0.5);

    /// <summary>1 − Φ(x).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Above<T>(T x)
        where T : struct, ILanes<T>
    {
        var tail = Bell(x) * OverBell(Size(x));
        return T.IfLess(x, 0, 1.0 - tail, tail);
    }

    public static double Above(double x) => Above<OneLane>(x).Sum();

    /// <summary>
    /// ln L(k), where L(k) = E max(Z − k, 0) = φ(k) − k(1 − Φ(k)) is the normal loss function,
    /// and the rate at which it falls, (1 − Φ(k))/L(k).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T LogLoss<T>(T k, out T fall)
        where T : struct, ILanes<T>
    {
        // Above zero the bell is kept apart, so that nothing underflows. Below zero, L(k) = L(−k) − k.
        var size = Size(k);
        var bell = Bell(k);
        var tailOverBell = OverBell(size);
        var lossOverBell = Peak - (size * tailOverBell);
        var loss = T.IfLess(k, 0, (bell * lossOverBell) - k, lossOverBell);
        var tail = T.IfLess(k, 0, 1.0 - (bell * tailOverBell), tailOverBell + ((k - size) * lossOverBell));
        fall = tail / loss;
        return T.Log(loss) - T.IfLess(k, 0, 0, k * k * 0.5);
    }

    // |x|, but no more than the farthest.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Size<T>(T x)
        where T : struct, ILanes<T> => T.Min(T.Max(x, 0.0 - x), Farthest);

    // (1 − Φ(x)) exp(x²/2) for x ≥ 0. Times x + 5, it is close to a polynomial in t = (x − 5)/(x + 5):
    // this one interpolates it at the 15 Chebyshev extrema of −1 ≤ t ≤ 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T OverBell<T>(T x)
        where T : struct, ILanes<T>
    {
        var reciprocal = 1.0 / (x + 5);
        var t = (x - 5) * reciprocal;
        var square = t * t;
        var even = T.MultiplyAdd(square, -1.536877842823725e-06, 1.4929531967280389e-05);
        even = T.MultiplyAdd(even, square, -5.8015557025540845e-05);
        even = T.MultiplyAdd(even, square, -0.0007984550605613239);
        even = T.MultiplyAdd(even, square, 0.02079519938199862);
        even = T.MultiplyAdd(even, square, 0.16502035265454418);
        even = T.MultiplyAdd(even, square, 0.4953056163775716);
        even = T.MultiplyAdd(even, square, 0.7691930497500644);
        var odd = T.MultiplyAdd(square, 2.921199205712952e-06, -4.8185166785447e-05);
        odd = T.MultiplyAdd(odd, square, 0.000543643662611154);
        odd = T.MultiplyAdd(odd, square, -0.002992828472814365);
        odd = T.MultiplyAdd(odd, square, -0.06911876389777072);
        odd = T.MultiplyAdd(odd, square, -0.3135331438460939);
        odd = T.MultiplyAdd(odd, square, -0.6653825032776362);
        return T.MultiplyAdd(odd, t, even) * reciprocal;
    }
}
