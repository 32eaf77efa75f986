using System.Buffers;
using System.Globalization;

namespace Counteroffer.Data.Tables;

/// <summary>
/// Users' text in a CSV file. A guard, which is an apostrophe in front, keeps a spreadsheet from running it as a
/// formula.
/// </summary>
internal static class CsvText
{
    private const NumberStyles SignedNumber = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;|\"\t\r\n");

    /// <summary>The text as one field, guarded and quoted where it must be.</summary>
    public static string Field(string text)
    {
        if (IsFormula(text))
        {
            text = "'" + text;
        }

        var hasSpecialCharacter = text.AsSpan().ContainsAny(NeedQuotes);
        var hasOuterSpaces = text.AsSpan().Trim().Length < text.Length;
        if (!hasSpecialCharacter && !hasOuterSpaces)
        {
            return text;
        }

        var escaped = text.Replace("\"", "\"\"", StringComparison.Ordinal);
        return $"\"{escaped}\"";
    }

    /// <summary>Takes off the guard that <see cref="Field"/> put on.</summary>
    public static ReadOnlySpan<char> Unguarded(ReadOnlySpan<char> text) =>
        text is ['\'', ..] && IsFormula(text) ? text[1..] : text;

    // Looks past apostrophes, so that text which only seems guarded gets a guard too and reads back as it was.
    private static bool IsFormula(ReadOnlySpan<char> text)
    {
        text = text.TrimStart("' ");
        var startsLikeFormula = text is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..];

        // A number such as -5 is harmless, and must stay a number.
        return startsLikeFormula && !decimal.TryParse(text, SignedNumber, CultureInfo.InvariantCulture, out _);
    }
}
