using System.Buffers;
using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace Counteroffer.Data.Tables;

/// <summary>
/// Writes a number to so many significant digits, byte for byte as .NET's format "G" does and several times as fast.
/// It leaves to .NET the numbers that need an exponent, and those so near a tie that one product cannot settle it.
/// </summary>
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

    // Each is exact as a double.
    private static readonly double[] PowersOfTen =
    [
        1,
        1e1,
        1e2,
        1e3,
        1e4,
        1e5,
        1e6,
        1e7,
        1e8,
        1e9,
        1e10,
        1e11,
        1e12,
        1e13,
        1e14,
        1e15,
        1e16,
    ];

    // The numbers from 00 to 99.
    private static ReadOnlySpan<byte> Pairs =>
        "0001020304050607080910111213141516171819202122232425262728293031323334353637383940414243444546474849"u8
        + "5051525354555657585960616263646566676869707172737475767778798081828384858687888990919293949596979899"u8;

    /// <summary>Writes UTF-8 into at least <see cref="Longest"/> bytes, and returns how many it used.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Write(double value, int digits, Span<byte> bytes)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(digits, Most);
        if (!TryRound(Math.Abs(value), digits, out var whole, out var decimals))
        {
            Utf8Formatter.TryFormat(value, bytes[..Longest], out var written, new StandardFormat('G', (byte)digits));
            return written;
        }

        var sign = value < 0 ? 1 : 0;
        bytes[0] = (byte)'-';
        return sign + WritePlain(whole, digits, decimals, bytes[sign..]);
    }

    // Finds the whole number of so many digits that is nearest to the size times ten to the power of the decimals.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryRound(double size, int digits, out long whole, out int decimals)
    {
        whole = 0;
        decimals = digits - 1;
        if (!(size >= LeastPlain && size < PowersOfTen[digits]))
        {
            return false;
        }

        while (size * PowersOfTen[decimals] < PowersOfTen[digits - 1])
        {
            decimals++;
        }

        while (size * PowersOfTen[decimals] > PowersOfTen[digits])
        {
            decimals--;
        }

        var product = size * PowersOfTen[decimals];
        var rounded = Math.Round(product);
        whole = (long)rounded;
        return Math.Abs(product - rounded) < 0.5 - NearTie && rounded < PowersOfTen[digits];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WritePlain(long whole, int digits, int decimals, Span<byte> bytes)
    {
        // The digits follow the zeros of 0.00123, or else one free byte, into which those before the point move.
        var point = digits - decimals;
        var start = point > 0 ? 1 : 2 - point;
        "0.000"u8.CopyTo(bytes);
        WriteTwelveDigits(whole * (long)PowersOfTen[Most - digits], bytes[start..]);
        if (point > 0)
        {
            for (var i = 0; i < point; i++)
            {
                bytes[i] = bytes[i + 1];
            }

            bytes[point] = (byte)'.';
        }

        var length = start + digits;
        while (bytes[length - 1] == '0')
        {
            length--;
        }

        return bytes[length - 1] == '.' ? length - 1 : length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteTwelveDigits(long number, Span<byte> bytes)
    {
        var (first, rest) = Math.DivRem((ulong)number, 100_000_000);
        var (second, third) = Math.DivRem((uint)rest, 10_000);
        WriteFourDigits((uint)first, bytes);
        WriteFourDigits(second, bytes[4..]);
        WriteFourDigits(third, bytes[8..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteFourDigits(uint number, Span<byte> bytes)
    {
        var (high, low) = Math.DivRem(number, 100);
        Pairs.Slice(2 * (int)high, 2).CopyTo(bytes);
        Pairs.Slice(2 * (int)low, 2).CopyTo(bytes[2..]);
    }
}
