using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>The Wright omega function: the w with <c>w + ln w = x</c>.</summary>
internal readonly struct WrightOmega : IFormula
{
    public static double Of(double x) => Of<OneLane>(x).Sum();

    public static void Of(ReadOnlySpan<double> x, Span<double> result) => Kernels.Map<WrightOmega>(x, result);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Of<T>(T x)
        where T : struct, ILanes<T>
    {
        // ln(1 + e^x) is within 40% everywhere, and each step has order four. Below −33, ω is e^x to the last digits.
        var power = T.Exp(T.Min(40, T.Max(-700, x)));
        var inRange = T.Max(-33, x);
        var w = T.Max(T.Log(T.Max(power, 4e-15) + 1), inRange);
        return T.IfLess(x, -33, power, Refine(Refine(w, inRange), inRange));
    }

    // Fritsch, Shafer and Crowley (1973).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Refine<T>(T w, T x)
        where T : struct, ILanes<T>
    {
        var error = x - w - T.Log(w);
        var next = w + 1;
        var q = next * (next + (error * (2.0 / 3)));
        return w + (w * error * (q - (error * 0.5)) / (next * (q - error)));
    }
}
