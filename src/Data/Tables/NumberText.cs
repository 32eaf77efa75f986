using System.Globalization;

namespace Counteroffer.Data.Tables;

/// <summary>Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5 or 1'234.5.</summary>
internal static class NumberText
{
    private const int Longest = 400;

    public static char Other(char mark) => mark == '.' ? ',' : '.';

    /// <summary>Reads with the given decimal mark. Thousands must come in threes, so that 1,5 is never 15.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        if (text.Length > Longest)
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        var (length, at, digits, separator) = (0, 0, 0, '\0');
        if (text is ['+' or '-' or '\u2212', ..])
        {
            plain[length++] = text[at++] == '+' ? '+' : '-';
        }

        for (; at < text.Length; at++)
        {
            var next = text[at];
            if (char.IsAsciiDigit(next))
            {
                plain[length++] = next;
                digits++;
            }
            else if (next == Other(mark) || next is ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019')
            {
                if (
                    separator == '\0'
                        ? digits is 0 or > 3 || plain[length - digits] == '0'
                        : digits != 3 || next != separator
                )
                {
                    return false;
                }

                (separator, digits) = (next, 0);
            }
            else
            {
                break;
            }
        }

        var rest = text[at..];
        if ((separator != '\0' && digits != 3) || rest.ContainsAny(Other(mark), '\0'))
        {
            return false;
        }

        rest.Replace(plain[length..], mark, '.');
        return double.TryParse(
            plain[..(length + rest.Length)],
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out value
        );
    }

    /// <summary>The one decimal mark with which the text is a number; null if both or neither will do.</summary>
    public static char? MarkShown(ReadOnlySpan<char> text) =>
        (TryParse(text, '.', out _), TryParse(text, ',', out _)) switch
        {
            (true, false) => '.',
            (false, true) => ',',
            _ => null,
        };
}
