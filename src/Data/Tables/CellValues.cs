using System.Buffers;
using System.Globalization;

namespace Counteroffer.Data.Tables;

/// <summary>Reads cells that may hold a number, a word or a code.</summary>
internal static class CellValues
{
    private static readonly SearchValues<char> NumberSigns = SearchValues.Create("0123456789+-.,");

    private static readonly Dictionary<string, bool>.AlternateLookup<ReadOnlySpan<char>> Answers =
        "1 y yes s si sí t true v verdadero"
            .Split(' ')
            .Select(word => KeyValuePair.Create(word, true))
            .Concat("0 n no f false falso".Split(' ').Select(word => KeyValuePair.Create(word, false)))
            .ToDictionary(StringComparer.OrdinalIgnoreCase)
            .GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>As a decimal, so that ids of 18 digits stay apart. Null if the text is no number.</summary>
    public static decimal? Number(ReadOnlySpan<char> text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;

    /// <summary>The cell as a number, or null. Only the table knows what a comma in it means.</summary>
    public static decimal? Number(TableReader table, int column)
    {
        var text = table.Code(column);
        var punctuated =
            text.Length < 28
            && text.Contains(',')
            && text.ContainsAnyInRange('0', '9')
            && !text.ContainsAnyExcept(NumberSigns);
        return punctuated ? (decimal)table.Number(column) : Number(text);
    }

    public static bool? YesOrNo(ReadOnlySpan<char> text) => Answers.TryGetValue(text, out var answer) ? answer : null;

    /// <summary>Null if the cell is neither.</summary>
    public static bool? YesOrNo(TableReader table, int column) =>
        YesOrNo(table.Text(column))
        ?? Number(table, column) switch
        {
            0 => false,
            1 => true,
            _ => null,
        };
}
