using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>
/// A cell passes if it has one of the values as text, as a code or as a number. A marker such as NA is no value, so it
/// never passes.
/// </summary>
internal sealed class ValueTest(TableReader table, int column, IReadOnlyList<string> values) : ColumnTest
{
    // An error lists no more values than this, so that a column of ids cannot bury the remedy.
    private const int ValuesListed = 20;

    // Texts are looked up by span, which saves making a string of each cell.
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> texts = values
        .Select(value => Checked(table, column, NameText.Tidy(value).ToString()))
        .ToHashSet()
        .GetAlternateLookup<ReadOnlySpan<char>>();
    private readonly bool wantsEmpty = values.Any(string.IsNullOrWhiteSpace);
    private readonly bool hasLabels = table.HasLabels(column);

    // In a column with labels, the cell that each wanted number first matched.
    private readonly Dictionary<decimal, (string Code, string Label)> firstMatches = [];
    private readonly HashSet<decimal> numbers = [.. values.Select(value => CellValues.Number(value)).OfType<decimal>()];
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> seen =
        new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>Keeps one value more than is listed, to know whether there are others.</summary>
    public override void RememberValue()
    {
        if (seen.Set.Count <= ValuesListed)
        {
            seen.Add(table.Text(column));
        }
    }

    public override bool Passes()
    {
        var text = NameText.Tidy(table.Text(column));
        var mayBeWanted = MissingMarks.IsFailedFormula(text) || (wantsEmpty && MissingMarks.Includes(text));
        var passes = texts.Contains(text) || texts.Contains(table.Code(column)) || MatchesAsNumber();
        if (hasLabels)
        {
            passes |= MatchesLabelOrCode();
        }

        IsInDoubt = !passes && mayBeWanted;
        EverPassed |= passes;
        return passes;
    }

    public override InputException Doubt()
    {
        if (MissingMarks.IsFailedFormula(table.Text(column)))
        {
            return table.FailedFormula(column);
        }

        return table.Error(
            $"{table.Header[column]} is {Quoted.Text(table.Text(column))}, and \"where\" asks for an empty cell.\n"
                + "Leave the cell empty if its row is to be kept, or give it a value if not."
        );
    }

    public override string Complaint()
    {
        var wanted = Listed(values, " or ");
        var found = Listed(seen.Set.Order(NaturalOrder.Comparer), ", ");
        var ending = seen.Set.Count > ValuesListed ? " and others." : ".";
        return $"{table.Header[column]} is never {wanted}. Its values are {found}{ending}";
    }

    private static string Checked(TableReader table, int column, string value)
    {
        if (value.Length > 0 && MissingMarks.Includes(value))
        {
            throw table.Error(
                line: 0,
                $"\"where\" asks for {Quoted.Text(value)} in {table.Header[column]}, "
                    + "but that marks a missing value and matches no row.\n"
                    + "Give those rows a value of their own in the file and ask for it, "
                    + "or take this one out of \"where\" under \"data\". To keep empty cells, ask for \"\"."
            );
        }

        return value;
    }

    private static string Listed(IEnumerable<string> items, string separator) =>
        string.Join(separator, items.Take(ValuesListed).Select(item => Quoted.Text(item)));

    /// <summary>Refuses a number that is the label of one value and the code of another.</summary>
    private bool MatchesLabelOrCode()
    {
        var label = table.Text(column).ToString();
        var code = table.Code(column).ToString();
        var matches = false;
        foreach (var text in (ReadOnlySpan<string>)[label, code])
        {
            if (CellValues.Number(text) is not { } number || !numbers.Contains(number))
            {
                continue;
            }

            matches = true;
            firstMatches.TryAdd(number, (code, label));
            var first = firstMatches[number];
            if (first.Code != code)
            {
                throw table.Error(
                    $"\"where\" asks for {text} in {table.Header[column]}, which fits both "
                        + $"{Quoted.Text(label)} (code {code}) and "
                        + $"{Quoted.Text(first.Label)} (code {first.Code}).\n"
                        + "Ask for a label or a code that only one of them has, or change the labels."
                );
            }
        }

        return matches;
    }

    private bool MatchesAsNumber() =>
        numbers.Count > 0 && CellValues.Number(table, column) is { } number && numbers.Contains(number);
}
