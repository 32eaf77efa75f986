namespace Counteroffer.Data.Tables;

/// <summary>
/// Reads numbers written as text, and learns each column's decimal mark from the numbers that can be read in only one way.
/// <paramref name="reopen"/> gives a second reader, with which to look ahead when a column opens with the likes of 1.234.
/// </summary>
internal sealed class DecimalMarks(
    TableReader table,
    char? stated,
    Func<TableReader> reopen,
    bool pointIsDecimal = false
)
{
    private const int RowsOfOtherColumns = 1000;
    private const string Remedy = "Set \"decimal\": \".\" (a decimal point) or \"decimal\": \",\" under \"data\".";

    private readonly char?[] marks = [.. table.Header.Select(_ => stated)];

    public bool IsPoint(int column) => marks[column] == '.';

    public bool TryRead(int column, out double value)
    {
        var text = table.Text(column).Trim();
        if (!text.ContainsAny('.', ','))
        {
            return NumberText.TryParse(text, '.', out value);
        }

        if (marks[column] is null)
        {
            var shown = Shown(text);
            if (shown is null && !NumberText.TryParse(text, '.', out value))
            {
                return false;
            }

            marks[column] = shown
                ?? LookAhead(column)
                ?? throw table.Error(
                    $"{table.Header[column]} is {Quoted.Text(text)}, and the file does not show whether that mark is for decimals or thousands.\n{Remedy}"
                );
        }

        var mark = marks[column]!.Value;
        var read = NumberText.TryParse(text, mark, out value);
        var mayClash = !read || (pointIsDecimal && stated is null && mark == ',');
        return mayClash && Shown(text) == NumberText.Other(mark) ? throw Clash(column, text, mark) : read;
    }

    private char? Shown(ReadOnlySpan<char> text) =>
        NumberText.MarkShown(text)
        ?? (pointIsDecimal && text.Contains('.') && NumberText.TryParse(text, '.', out _) ? '.' : null);

    // The column's own numbers decide. Failing those, the other columns do, if they agree.
    private char? LookAhead(int column)
    {
        using var ahead = reopen();
        var elsewhere = new HashSet<char>();
        for (var row = 0L; ahead.Next(); row++)
        {
            if (Shown(ahead.Typed(column)) is { } own)
            {
                return own;
            }

            for (var other = 0; row < RowsOfOtherColumns && other < marks.Length; other++)
            {
                // Only a fraction counts here: 12.345.678 may be a tax number.
                var text = ahead.Typed(other);
                if (Shown(text) is { } mark && text.Contains(mark))
                {
                    elsewhere.Add(mark);
                }
            }
        }

        return elsewhere.Count == 1 ? elsewhere.Single() : null;
    }

    private InputException Clash(int column, ReadOnlySpan<char> text, char mark) =>
        table.Error(
            $"{table.Header[column]} is {Quoted.Text(text)}, but "
                + (
                    stated is null
                        ? $"other numbers have a decimal {(mark == '.' ? "point" : "comma")}"
                        : $"\"decimal\" is \"{mark}\""
                )
                + $".\nWrite the whole column in one way. {Remedy}"
        );
}
