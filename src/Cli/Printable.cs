using System.Globalization;

namespace Counteroffer.Cli;

/// <summary>Spells out the characters with which users' text could move the cursor, recolour or reorder what a terminal shows.</summary>
internal static class Printable
{
    public static string Line(string text) =>
        text.Any(IsControl) ? string.Concat(text.Select(c => IsControl(c) ? $"\\u{(int)c:x4}" : c.ToString())) : text;

    /// <summary>Keeps line breaks.</summary>
    public static string Lines(string text) =>
        string.Join(Environment.NewLine, text.Split(["\r\n", "\n"], StringSplitOptions.None).Select(Line));

    private static bool IsControl(char c) =>
        c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069')
        || char.GetUnicodeCategory(c)
            is UnicodeCategory.Control
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator;
}
