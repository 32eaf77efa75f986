using System.Globalization;

namespace Counteroffer.Data.Tables;

/// <summary>Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5 or 1'234.5.</summary>
internal static class NumberText
{
    // The largest double has 309 digits. The limit keeps the copy of the text small enough for the stack.
    private const int Longest = 400;

    private const int DigitsPerGroup = 3;
    private const char NoSeparator = '\0';
    private const char TypesetMinus = '\u2212';

    /// <summary>The comma for the point, and the point for the comma.</summary>
    public static char Other(char mark) => mark == '.' ? ',' : '.';

    /// <summary>Whether the text is a number with either decimal mark.</summary>
    public static bool IsNumber(ReadOnlySpan<char> text) => TryParse(text, '.', out _) || TryParse(text, ',', out _);

    /// <summary>Reads with the given decimal mark. Thousands must come in threes, so that 1,5 is never 15.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        if (text.Length > Longest)
        {
            return false;
        }

        // The number is copied in the form that .NET reads: a plain sign, no separators, and a decimal point.
        Span<char> plain = stackalloc char[text.Length];
        var read = 0;
        var written = 0;
        if (text is ['+' or '-' or TypesetMinus, ..])
        {
            plain[0] = text[0] == '+' ? '+' : '-';
            read = 1;
            written = 1;
        }

        // The whole part is groups of digits, with the same separator between them all.
        var separator = NoSeparator;
        var digitsInGroup = 0;
        for (; read < text.Length; read++)
        {
            var next = text[read];
            if (char.IsAsciiDigit(next))
            {
                plain[written] = next;
                written++;
                digitsInGroup++;
            }
            else if (SeparatesThousands(next, mark))
            {
                var group = plain[(written - digitsInGroup)..written];
                if (!MayEndGroup(next, group, separator))
                {
                    return false;
                }

                separator = next;
                digitsInGroup = 0;
            }
            else
            {
                break;
            }
        }

        var lastGroupIsWrong = separator != NoSeparator && digitsInGroup != DigitsPerGroup;
        if (lastGroupIsWrong)
        {
            return false;
        }

        // The rest is the fraction and the exponent. .NET would overlook NUL characters at their end.
        var rest = text[read..];
        if (rest.ContainsAny(Other(mark), '\0'))
        {
            return false;
        }

        rest.Replace(plain[written..], mark, '.');
        written += rest.Length;
        return double.TryParse(plain[..written], NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>The one decimal mark with which the text is a number; null if both or neither will do.</summary>
    public static char? MarkShown(ReadOnlySpan<char> text)
    {
        var readsWithPoint = TryParse(text, '.', out _);
        var readsWithComma = TryParse(text, ',', out _);
        if (readsWithPoint == readsWithComma)
        {
            return null;
        }

        return readsWithPoint ? '.' : ',';
    }

    // Besides the other mark: a plain, no-break, narrow or thin space, or a straight or curly apostrophe.
    private static bool SeparatesThousands(char character, char mark) =>
        character == Other(mark) || character is ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019';

    private static bool MayEndGroup(char separator, ReadOnlySpan<char> group, char earlierSeparator)
    {
        if (earlierSeparator == NoSeparator)
        {
            // The first group may be short. It cannot start with a zero: 0,125 is a fraction.
            return group.Length is >= 1 and <= DigitsPerGroup && group[0] != '0';
        }

        return group.Length == DigitsPerGroup && separator == earlierSeparator;
    }
}
