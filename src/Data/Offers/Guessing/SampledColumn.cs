using System.Text.RegularExpressions;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers.Guessing;

/// <summary>A column's name and first rows, from which to guess what it holds.</summary>
internal sealed partial class SampledColumn(string name)
{
    private readonly NameIndex values = new();
    private readonly List<int> rows = [];
    private readonly string[] words =
    [
        .. Word().Matches(Unaccented(name)).Select(match => match.Value.ToLowerInvariant()),
    ];

    public string Name => name;

    public int Distinct => values.Count;

    public bool HasBlanks { get; private set; }

    public bool IsNumeric { get; private set; } = true;

    public bool HasFractions { get; private set; }

    public bool IsYesNo { get; private set; } = true;

    /// <summary>Whether its name marks it as an id, a code or a date, and so not an amount.</summary>
    public bool IsLabel =>
        words
            .Intersect(["id", "cod", "code", "sec", "num", "number", "ind", "tipo", "type", "fec", "fecha", "date"])
            .Any();

    /// <summary>For each row, the number of its value.</summary>
    public IReadOnlyList<int> Rows => rows;

    public string this[int value] => values[value];

    public void Add(TableReader table, int column)
    {
        var known = values.Count;
        rows.Add(values.NumberOf(table.Text(column)));
        if (values.Count == known)
        {
            return;
        }

        if (table.IsMissing(column))
        {
            HasBlanks = true;
            return;
        }

        var number = IsNumeric ? NumberOrNull(table, column) : null;
        IsNumeric &= number is not null;
        HasFractions |= number is { } value && !decimal.IsInteger(value);
        IsYesNo &= CellValues.YesOrNo(table.Text(column)) is not null || number is 0 or 1;
    }

    /// <summary>Whether the name has the stem at the start of a word, spaces aside: "firm" is in FirmId but not in confirmed.</summary>
    public bool Mentions(string stem) =>
        Enumerable
            .Range(0, words.Length)
            .Any(first => string.Concat(words[first..]).StartsWith(stem, StringComparison.Ordinal));

    // Any column is tried here, and one that holds "1,2,3" is merely not numeric.
    private static decimal? NumberOrNull(TableReader table, int column)
    {
        try
        {
            return CellValues.Number(table, column);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static string Unaccented(string text) =>
        string.Concat(
            text.Take(200)
                .Select(letter => "áéíóúñÁÉÍÓÚÑ".IndexOf(letter) is >= 0 and var k ? "aeiounAEIOUN"[k] : letter)
        );

    [GeneratedRegex("[A-Z]?[a-z]+|[A-Z]+(?![a-z])")]
    private static partial Regex Word();
}
