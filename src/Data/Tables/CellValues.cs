using System.Buffers;
using System.Globalization;

namespace Counteroffer.Data.Tables;

/// <summary>Reads cells that may hold a number, a word or a code.</summary>
internal static class CellValues
{
    // A decimal holds any number of 28 digits, so a shorter text cannot overflow it.
    private const int DecimalDigits = 28;

    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create("0123456789+-.,");

    private static readonly string[] YesWords = ["1", "y", "yes", "s", "si", "sí", "t", "true", "v", "verdadero"];
    private static readonly string[] NoWords = ["0", "n", "no", "f", "false", "falso"];

    // Looking a word up by its span saves making a string of each cell.
    private static readonly Dictionary<string, bool>.AlternateLookup<ReadOnlySpan<char>> Answers = YesWords
        .Concat(NoWords)
        .ToDictionary(word => word, word => YesWords.Contains(word), StringComparer.OrdinalIgnoreCase)
        .GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>As a decimal, so that ids of 18 digits stay apart. Null if the text is no number.</summary>
    public static decimal? Number(ReadOnlySpan<char> text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;

    /// <summary>The cell as a number, or null. Only the table knows what a comma in it means.</summary>
    public static decimal? Number(TableReader table, int column)
    {
        var text = table.Code(column);
        return IsNumberWithComma(text) ? (decimal)table.Number(column) : Number(text);
    }

    public static bool? YesOrNo(ReadOnlySpan<char> text) =>
        text switch
        {
            // These are the usual ones, and need no search.
            ['0'] => false,
            ['1'] => true,
            _ => Answers.TryGetValue(text, out var answer) ? answer : null,
        };

    /// <summary>A word for yes or no, or else the number 1 or 0 in any form. Null if the cell is neither.</summary>
    public static bool? YesOrNo(TableReader table, int column)
    {
        if (YesOrNo(table.Text(column)) is { } answer)
        {
            return answer;
        }

        return Number(table, column) switch
        {
            0 => false,
            1 => true,
            _ => null,
        };
    }

    private static bool IsNumberWithComma(ReadOnlySpan<char> text) =>
        text.Length < DecimalDigits
        && text.Contains(',')
        && text.ContainsAnyInRange('0', '9')
        && !text.ContainsAnyExcept(NumberCharacters);
}
