using System.Buffers;
using System.Globalization;

namespace Counteroffer.Data.Tables;

/// <summary>Users' text in a CSV file. An apostrophe in front keeps a spreadsheet from running it as a formula.</summary>
internal static class CsvText
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;|\"\t\r\n");

    /// <summary>The text as one field, guarded and quoted where it must be.</summary>
    public static string Field(string text)
    {
        if (IsFormula(text))
        {
            text = "'" + text;
        }

        var plain = text.AsSpan().IndexOfAny(NeedQuotes) < 0 && text.AsSpan().Trim().Length == text.Length;
        return plain ? text : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }

    /// <summary>Takes off the guard that <see cref="Field"/> put on.</summary>
    public static ReadOnlySpan<char> Unguarded(ReadOnlySpan<char> text) =>
        text is ['\'', ..] && IsFormula(text) ? text[1..] : text;

    // Looks past apostrophes, so that text which only seems guarded gets a guard too and reads back as it was.
    private static bool IsFormula(ReadOnlySpan<char> text)
    {
        text = text.TrimStart("' ");
        return text is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..]
            && !decimal.TryParse(
                text,
                NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint,
                CultureInfo.InvariantCulture,
                out _
            );
    }
}
