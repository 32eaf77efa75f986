using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// exp and ln to a few units in the last place. The runtime's vector versions handle every special value and are not
/// inlined, so a kernel that calls them must first spill its registers. These take ordinary numbers only; a NaN stays one.
/// </summary>
internal static class Elementary
{
    private const double Ln2High = 6.93147180369123816490e-01;
    private const double Ln2Low = 1.90821492927058770002e-10;

    // Adding this rounds a number to a whole one, and leaves that in the lowest bits.
    private const double Rounder = 6755399441055744.0;
    private const long TwoTo52Bits = 0x4330000000000000;
    private const long OneBits = 0x3FF0000000000000;
    private const long RootHalfBits = 0x3FE6A09E667F3BCD;

    /// <summary><c>2^k e^r</c> with |r| ≤ ln 2 / 2, and e^r by its series.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : struct, ILanes<T>, IBitLanes<T>
    {
        var rounded = T.MultiplyAdd(x, 1.4426950408889634, Rounder);
        var k = rounded - Rounder;
        var r = T.MultiplyAdd(k, -Ln2Low, T.MultiplyAdd(k, -Ln2High, x));
        var square = r * r;
        var even = T.MultiplyAdd(
            T.MultiplyAdd(T.MultiplyAdd(square, 1.0 / 479001600, 1.0 / 3628800), square, 1.0 / 40320),
            square,
            1.0 / 720
        );
        var odd = T.MultiplyAdd(
            T.MultiplyAdd(T.MultiplyAdd(square, 1.0 / 39916800, 1.0 / 362880), square, 1.0 / 5040),
            square,
            1.0 / 120
        );
        even = T.MultiplyAdd(T.MultiplyAdd(even, square, 1.0 / 24), square, 0.5);
        odd = T.MultiplyAdd(T.MultiplyAdd(odd, square, 1.0 / 6), square, 1);
        return (T.MultiplyAdd(even, square, odd * r) + 1) * T.Bits(rounded, 1023, 52, 0, 0);
    }

    /// <summary><c>k ln 2 + 2 artanh((m − 1)/(m + 1))</c>, for <c>x = 2^k m</c> with m from √½ to √2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log<T>(T x)
        where T : struct, ILanes<T>, IBitLanes<T>
    {
        var k = T.Bits(x, OneBits - RootHalfBits, 0, 52, TwoTo52Bits) - (4503599627370496.0 + 1023);
        var m = T.Bits(x, OneBits - RootHalfBits, 12, 12, RootHalfBits);
        var f = (m - 1) / (m + 1);
        var square = f * f;
        var fourth = square * square;
        var first = T.MultiplyAdd(
            T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(fourth, 2.0 / 19, 2.0 / 15), fourth, 2.0 / 11), fourth, 2.0 / 7),
            fourth,
            2.0 / 3
        );
        var second = T.MultiplyAdd(
            T.MultiplyAdd(T.MultiplyAdd(fourth, 2.0 / 17, 2.0 / 13), fourth, 2.0 / 9),
            fourth,
            2.0 / 5
        );
        var series = T.MultiplyAdd(first, square, T.MultiplyAdd(second, fourth, 2));
        return T.MultiplyAdd(k, Ln2High + Ln2Low, T.MultiplyAdd(f, series, x * 0));
    }
}
