using System.Text.RegularExpressions;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers.Guessing;

/// <summary>A column's name and first rows, from which to guess what it holds.</summary>
internal sealed partial class SampledColumn(string name)
{
    // Only this much of a name is searched, since the search's cost grows with the square of its length.
    private const int LongestName = 200;

    // Each accented letter stands at the same place as its plain one.
    private const string AccentedLetters = "áéíóúñÁÉÍÓÚÑ";
    private const string PlainLetters = "aeiounAEIOUN";

    private static readonly string[] LabelWords =
    [
        "id",
        "cod",
        "code",
        "sec",
        "num",
        "number",
        "ind",
        "tipo",
        "type",
        "fec",
        "fecha",
        "date",
    ];

    private readonly NameIndex values = new();
    private readonly List<int> rows = [];
    private readonly HashSet<int> blankValues = [];
    private readonly string[] words = WordsOf(name);

    public string Name => name;

    public int Distinct => values.Count;

    public int Blanks { get; private set; }

    public bool HasBlanks => Blanks > 0;

    public bool IsNumeric { get; private set; } = true;

    public bool HasFractions { get; private set; }

    public bool IsYesNo { get; private set; } = true;

    /// <summary>Whether its name marks it as an id, a code or a date, and so not an amount.</summary>
    public bool IsLabel => words.Intersect(LabelWords).Any();

    /// <summary>For each row, the number of its value.</summary>
    public IReadOnlyList<int> Rows => rows;

    public string this[int value] => values[value];

    public string TextAt(int row) => values[rows[row]];

    public bool IsBlankAt(int row) => blankValues.Contains(rows[row]);

    public bool SaysYesAt(int row) => CellValues.YesOrNo(TextAt(row)) ?? (CellValues.Number(TextAt(row)) == 1);

    /// <summary>Each value that is not blank, with its rows, the commonest first.</summary>
    public (string Value, int Rows)[] Counts()
    {
        var counts = rows.Where(value => !blankValues.Contains(value)).CountBy(value => value);
        return [.. counts.OrderByDescending(count => count.Value).Select(count => (values[count.Key], count.Value))];
    }

    /// <summary>Takes in the table's current row.</summary>
    public void Add(TableReader table, int column)
    {
        var distinctBefore = values.Count;
        var isReadable = IsReadable(table, column);
        rows.Add(values.NumberOf(isReadable ? table.Text(column) : ""));

        if (!isReadable || table.IsMissing(column))
        {
            Blanks++;
            blankValues.Add(rows[^1]);
            return;
        }

        // A value that was seen before tells nothing new about the kind of column.
        if (values.Count == distinctBefore)
        {
            return;
        }

        var number = IsNumeric ? NumberOrNull(table, column) : null;
        IsNumeric &= number is not null;
        HasFractions |= number is { } value && !decimal.IsInteger(value);
        IsYesNo &= CellValues.YesOrNo(table.Text(column)) is not null || number is 0 or 1;
    }

    /// <summary>
    /// Whether the name has the stem at the start of a word, spaces aside: "firm" is in FirmId but not in confirmed.
    /// </summary>
    public bool Mentions(string stem)
    {
        for (var first = 0; first < words.Length; first++)
        {
            var restOfName = string.Concat(words[first..]);
            if (restOfName.StartsWith(stem, StringComparison.Ordinal))
            {
                return true;
            }
        }

        return false;
    }

    // A nested column, or an uncalculated formula, matters only if it comes to be used. A wrong encoding always does.
    private static bool IsReadable(TableReader table, int column)
    {
        try
        {
            _ = table.Text(column);
            return true;
        }
        catch (InputException error) when (!error.Message.Contains(Encodings.Remedy, StringComparison.Ordinal))
        {
            return false;
        }
    }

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

    private static string[] WordsOf(string name)
    {
        var plainName = string.Concat(name.Take(LongestName).Select(Unaccented));
        return [.. Word().Matches(plainName).Select(match => match.Value.ToLowerInvariant())];
    }

    private static char Unaccented(char letter)
    {
        var place = AccentedLetters.IndexOf(letter);
        return place >= 0 ? PlainLetters[place] : letter;
    }

    // A word is a run of small letters with at most one capital before it, or a run of capitals.
    [GeneratedRegex("[A-Z]?[a-z]+|[A-Z]+(?![a-z])")]
    private static partial Regex Word();
}
