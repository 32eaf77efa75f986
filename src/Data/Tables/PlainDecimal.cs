using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Counteroffer.Data.Tables;

/// <summary>
/// Reads the numbers that fill most files, such as -12.5, to the nearest double and several times as fast as a general
/// parser. It declines all others: those with an exponent, with separators of thousands or with very many digits.
/// </summary>
internal static class PlainDecimal
{
    // So many digits always fit a long.
    private const int MostDigits = 18;

    // The correction to a quotient errs by a few units in its last place, which is far less than this share.
    private const double Doubt = 1e-12;

    private const ulong EachByte = 0x0101_0101_0101_0101;

    /// <param name="text">UTF-8, with no space around it.</param>
    /// <param name="mark">The decimal mark; null if it is not known, and then only whole numbers are read.</param>
    /// <param name="value">The number, if it is read.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<byte> text, char? mark, out double value)
    {
        value = 0;
        var isNegative = text is [(byte)'-', ..];
        var rest = isNegative ? text[1..] : text;
        var digits = 0L;
        var wholeDigits = TakeDigits(ref rest, ref digits);
        var decimals = 0;
        if (!rest.IsEmpty && rest[0] == mark)
        {
            rest = rest[1..];
            decimals = TakeEights(ref rest, ref digits);
            decimals += TakeDigits(ref rest, ref digits);
        }

        if (!rest.IsEmpty || wholeDigits == 0 || wholeDigits + decimals > MostDigits)
        {
            return false;
        }

        var isSure = TryDivide(digits, PowersOfTen.Of(decimals), out var size);
        value = isNegative ? -size : size;
        return isSure;
    }

    /// <summary>Moves the digits at the front of the text to the end of the number, and returns their count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeDigits(ref ReadOnlySpan<byte> text, ref long number)
    {
        var count = 0;
        while (count < text.Length && char.IsAsciiDigit((char)text[count]))
        {
            number = (10 * number) + (text[count] - '0');
            count++;
        }

        text = text[count..];
        return count;
    }

    /// <summary>The same for eight digits at a time, which are the bytes of one word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeEights(ref ReadOnlySpan<byte> text, ref long number)
    {
        var count = 0;
        while (BinaryPrimitives.TryReadUInt64LittleEndian(text, out var word))
        {
            // A byte that is no digit is now above 9, so that it has a high bit set, or will once 6 is added.
            var ones = word ^ ('0' * EachByte);
            if (((ones | (ones + (6 * EachByte))) & (0xF0 * EachByte)) != 0)
            {
                break;
            }

            // Neighbours are joined: digits to pairs, and pairs to fours.
            var pairs = ((10 * ones) + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
            var fours = ((100 * pairs) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
            number = (100_000_000 * number) + (10_000L * (uint)fours) + (uint)(fours >> 32);
            text = text[sizeof(ulong)..];
            count += sizeof(ulong);
        }

        return count;
    }

    /// <summary>The double nearest to the quotient; false if that is too near halfway between two to tell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryDivide(long digits, double power, out double quotient)
    {
        // The digits may not fit a double. What they lose is exact, and so is the remainder of a rounded division.
        var rounded = (double)digits;
        var lost = digits - (long)rounded;
        var rough = rounded / power;
        var correction = (Math.FusedMultiplyAdd(-rough, power, rounded) + lost) / power;
        quotient = rough + (correction * (1 + Doubt));
        return quotient == rough + (correction * (1 - Doubt));
    }
}
