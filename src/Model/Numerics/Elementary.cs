using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// exp and ln to a few units in the last place. The runtime's vector versions handle every special value and are not
/// inlined, so a kernel that calls them must first spill its registers. These take ordinary numbers only, but a NaN
/// stays a NaN.
/// </summary>
internal static class Elementary
{
    private const double Log2OfE = 1.4426950408889634;

    // ln 2 in two parts. The first has so few bits that its product with an exponent is exact.
    private const double Ln2High = 6.93147180369123816490e-01;
    private const double Ln2Low = 1.90821492927058770002e-10;

    // Adding this rounds a number to a whole one, and leaves that in the lowest bits.
    private const double Rounder = 6755399441055744.0;

    // A double has a sign bit, 11 bits that hold its exponent plus a bias, and 52 bits of fraction.
    private const int SignAndExponentBits = 12;
    private const int FractionBits = 52;
    private const int ExponentBias = 1023;
    private const double TwoTo52 = 4503599627370496.0;

    // The bits of the doubles 2^52, 1 and √½.
    private const long TwoTo52Bits = 0x4330000000000000;
    private const long OneBits = 0x3FF0000000000000;
    private const long RootHalfBits = 0x3FE6A09E667F3BCD;

    /// <summary><c>2^k e^r</c> with |r| ≤ ln 2 / 2, and e^r by its series.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : struct, ILanes<T>, IBitLanes<T>
    {
        var rounded = T.MultiplyAdd(x, Log2OfE, Rounder);
        var k = rounded - Rounder;
        var r = T.MultiplyAdd(k, -Ln2Low, T.MultiplyAdd(k, -Ln2High, x));
        var square = r * r;

        // The series up to r^12/12!. Its even and odd terms are summed apart, so that neither waits for the other.
        var even = T.MultiplyAdd(square, 1.0 / 479001600, 1.0 / 3628800);
        even = T.MultiplyAdd(even, square, 1.0 / 40320);
        even = T.MultiplyAdd(even, square, 1.0 / 720);
        even = T.MultiplyAdd(even, square, 1.0 / 24);
        even = T.MultiplyAdd(even, square, 0.5);
        var odd = T.MultiplyAdd(square, 1.0 / 39916800, 1.0 / 362880);
        odd = T.MultiplyAdd(odd, square, 1.0 / 5040);
        odd = T.MultiplyAdd(odd, square, 1.0 / 120);
        odd = T.MultiplyAdd(odd, square, 1.0 / 6);
        odd = T.MultiplyAdd(odd, square, 1);
        var series = T.MultiplyAdd(even, square, odd * r) + 1;

        // Shifting k from the lowest bits into the exponent's gives 2^k.
        return series * T.Bits(rounded, add: ExponentBias, left: FractionBits, right: 0, then: 0);
    }

    /// <summary><c>k ln 2 + 2 artanh((m − 1)/(m + 1))</c>, for <c>x = 2^k m</c> with m from √½ to √2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log<T>(T x)
        where T : struct, ILanes<T>, IBitLanes<T>
    {
        // Adding this to the bits carries into the exponent just when the fraction is √2 or more.
        const long Carry = OneBits - RootHalfBits;

        // The exponent's bits become the lowest of 2^52, which turns them into a double. The other bits give m.
        var k = T.Bits(x, add: Carry, left: 0, right: FractionBits, then: TwoTo52Bits) - (TwoTo52 + ExponentBias);
        var m = T.Bits(x, add: Carry, left: SignAndExponentBits, right: SignAndExponentBits, then: RootHalfBits);
        var f = (m - 1) / (m + 1);
        var square = f * f;
        var fourth = square * square;

        // 2 artanh f = f (2 + 2f²/3 + 2f⁴/5 + …). Alternate terms are summed apart, as in the exponential.
        var first = T.MultiplyAdd(fourth, 2.0 / 19, 2.0 / 15);
        first = T.MultiplyAdd(first, fourth, 2.0 / 11);
        first = T.MultiplyAdd(first, fourth, 2.0 / 7);
        first = T.MultiplyAdd(first, fourth, 2.0 / 3);
        var second = T.MultiplyAdd(fourth, 2.0 / 17, 2.0 / 13);
        second = T.MultiplyAdd(second, fourth, 2.0 / 9);
        second = T.MultiplyAdd(second, fourth, 2.0 / 5);
        var series = T.MultiplyAdd(first, square, T.MultiplyAdd(second, fourth, 2));

        // The work on bits loses a NaN, and adding x × 0 brings it back.
        return T.MultiplyAdd(k, Ln2High + Ln2Low, T.MultiplyAdd(f, series, x * 0));
    }
}
