using System.Runtime.CompilerServices;

namespace Counteroffer.Data.Tables;

/// <summary>The powers of ten that plain numbers need. Those from 1 up are exact, and the others the nearest.</summary>
internal static class PowersOfTen
{
    public const int Least = -4;

    // csharpier-ignore
    private static ReadOnlySpan<double> All =>
    [
        1e-4, 1e-3, 1e-2, 1e-1, 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7,
        1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17,
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Of(int exponent) => All[exponent - Least];
}
