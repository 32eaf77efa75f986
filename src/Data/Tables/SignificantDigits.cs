using System.Buffers;
using System.Buffers.Text;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Counteroffer.Data.Tables;

/// <summary>
/// Writes a number to so many significant digits, byte for byte as .NET's format "G" does and several times as fast.
/// It leaves to .NET the numbers that need an exponent, and those so near a tie that one product cannot settle it.
/// </summary>
/// <remarks>It has no loop over the digits, since a processor cannot guess where such a loop ends.</remarks>
internal static class SignificantDigits
{
    /// <summary>With more, the product's error would come near <see cref="NearTie"/>.</summary>
    public const int Most = 12;

    /// <summary>No number takes more bytes than this.</summary>
    public const int Longest = 24;

    // The format gives smaller numbers an exponent.
    private const double LeastPlain = 1e-4;

    // A product below 10¹² errs by less than 2⁻¹⁴, which is far less than this.
    private const double NearTie = 1e-3;

    /// <summary>Writes UTF-8 into at least <see cref="Longest"/> bytes, and returns how many it used.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Write(double value, int digits, Span<byte> bytes)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(digits, Most);
        if (!TryRound(Math.Abs(value), digits, out var whole, out var point))
        {
            return WriteSlowly(value, digits, bytes);
        }

        var sign = value < 0 ? 1 : 0;
        bytes[0] = (byte)'-';
        return sign + WritePlain(TwelveDigits(whole), point, bytes[sign..]);
    }

    private static int WriteSlowly(double value, int digits, Span<byte> bytes)
    {
        Utf8Formatter.TryFormat(value, bytes[..Longest], out var written, new StandardFormat('G', (byte)digits));
        return written;
    }

    /// <summary>
    /// Rounds to so many digits, and fills them up with zeros to a whole number of twelve. The point is the number of
    /// them that stand before the decimal point: 2 for 12.3, and −2 for 0.00123.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryRound(double size, int digits, out long whole, out int point)
    {
        if (!(size >= LeastPlain && size < PowersOfTen.Of(digits)))
        {
            (whole, point) = (0, 0);
            return false;
        }

        // The power of two gives the point or one less, since 1233/4096 is about the decimal logarithm of 2.
        var powerOfTwo = (int)(BitConverter.DoubleToInt64Bits(size) >> 52) - 1023;
        point = ((powerOfTwo * 1233) >> 12) + 1;
        point += size >= PowersOfTen.Of(point) ? 1 : 0;

        var product = size * PowersOfTen.Of(digits - point);
        var rounded = Math.Round(product);
        whole = double.ConvertToIntegerNative<long>(rounded * PowersOfTen.Of(Most - digits));
        return Math.Abs(product - rounded) < 0.5 - NearTie && rounded < PowersOfTen.Of(digits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WritePlain(Vector128<byte> digits, int point, Span<byte> bytes)
    {
        var areNotZero = Vector128.GreaterThan(digits.AsSByte(), Vector128<sbyte>.Zero).ExtractMostSignificantBits();
        var significant = BitOperations.Log2(areNotZero) + 1;
        var text = digits + Vector128.Create((byte)'0');
        if (point <= 0)
        {
            "0.000000"u8.CopyTo(bytes);
            text.CopyTo(bytes[(2 - point)..]);
            return 2 - point + significant;
        }

        // The digits after the point move up by one place. Adding a comparison that holds subtracts one.
        var places = Vector128<sbyte>.Indices;
        var sources = places + Vector128.GreaterThan(places, Vector128.Create((sbyte)point));
        Vector128.ShuffleNative(text, sources.AsByte()).CopyTo(bytes);
        bytes[point] = (byte)'.';
        return significant > point ? significant + 1 : point;
    }

    /// <summary>One digit in each of the first twelve bytes, and zeros in the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> TwelveDigits(long number)
    {
        var (first, rest) = Math.DivRem((ulong)number, 100_000_000);
        var (second, third) = Math.DivRem((uint)rest, 10_000);
        var fours = Vector128.Create((uint)first, second, third, 0);

        // All are split at once. For numbers this small, the products and shifts divide by 100 and by 10.
        var hundreds = (fours * 5243) >> 19;
        var pairs = (hundreds | ((fours - (hundreds * 100)) << 16)).AsUInt16();
        var tens = (pairs * 103) >> 10;
        return (tens | ((pairs - (tens * 10)) << 8)).AsByte();
    }
}
