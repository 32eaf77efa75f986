using System.Globalization;

namespace Counteroffer.Cli;

/// <summary>
/// Spells out the characters with which users' text could move the cursor, recolour or reorder what a terminal shows.
/// </summary>
internal static class Printable
{
    /// <summary>Spells out line breaks too.</summary>
    public static string Line(string text) => text.Any(IsControl) ? string.Concat(text.Select(Shown)) : text;

    /// <summary>Keeps line breaks.</summary>
    public static string Lines(string text)
    {
        var lines = text.Split(["\r\n", "\n"], StringSplitOptions.None);
        return string.Join(Environment.NewLine, lines.Select(Line));
    }

    private static string Shown(char character) =>
        IsControl(character) ? $"\\u{(int)character:x4}" : character.ToString();

    private static bool IsControl(char character)
    {
        var setsTextDirection = character is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
        var category = char.GetUnicodeCategory(character);
        var breaksLine = category is UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
        return category == UnicodeCategory.Control || setsTextDirection || breaksLine;
    }
}
