namespace Counteroffer.Data.Tables;

/// <summary>
/// Reads numbers written as text, and learns each column's decimal mark from the numbers that can be read in only one
/// way. For example 26,7 shows a decimal comma, while 1.234 shows nothing.
/// </summary>
/// <param name="table">The table whose current row is read.</param>
/// <param name="stated">The mark that the user set, if any.</param>
/// <param name="reopen">Gives a second reader, to look ahead when a column's first number shows no mark.</param>
/// <param name="pointIsDecimal">Whether a number such as 1.234 is taken to show a decimal point.</param>
internal sealed class DecimalMarks(
    TableReader table,
    char? stated,
    Func<TableReader> reopen,
    bool pointIsDecimal = false
)
{
    // Other columns are only a fallback, and reading all of them on every row of a long file would be slow.
    private const int RowsOfOtherColumns = 1000;
    private const string Remedy = "Set \"decimal\": \".\" (a decimal point) or \"decimal\": \",\" under \"data\".";

    private readonly char?[] marks = [.. table.Header.Select(_ => stated)];

    /// <summary>The column's mark, or null while it is not known.</summary>
    public char? Of(int column) => marks[column];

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

            marks[column] = shown ?? LookAhead(column) ?? throw Ambiguous(column, text);
        }

        var mark = marks[column]!.Value;
        var isRead = NumberText.TryParse(text, mark, out value);

        // 1.234 can be read with a decimal comma, and yet it clashes with one where points are taken as decimal.
        var mayClash = !isRead || (pointIsDecimal && stated is null && mark == ',');
        if (mayClash && Shown(text) == NumberText.Other(mark))
        {
            throw Clash(column, text, mark);
        }

        return isRead;
    }

    /// <summary>The decimal mark that this text shows; null if it shows none.</summary>
    private char? Shown(ReadOnlySpan<char> text)
    {
        if (NumberText.MarkShown(text) is { } mark)
        {
            return mark;
        }

        var showsPoint = pointIsDecimal && text.Contains('.') && NumberText.TryParse(text, '.', out _);
        return showsPoint ? '.' : null;
    }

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

            if (row < RowsOfOtherColumns)
            {
                CollectMarks(ahead, elsewhere);
            }
        }

        return elsewhere.Count == 1 ? elsewhere.Single() : null;
    }

    private void CollectMarks(TableReader row, HashSet<char> found)
    {
        for (var column = 0; column < marks.Length; column++)
        {
            // Only a number with a fraction counts here: 12.345.678 may be a tax number.
            var text = row.Typed(column);
            if (Shown(text) is { } mark && text.Contains(mark))
            {
                found.Add(mark);
            }
        }
    }

    private InputException Ambiguous(int column, ReadOnlySpan<char> text) =>
        table.Error(
            $"{table.Header[column]} is {Quoted.Text(text)}, "
                + $"and the file does not show whether that mark is for decimals or thousands.\n{Remedy}"
        );

    private InputException Clash(int column, ReadOnlySpan<char> text, char mark)
    {
        var markName = mark == '.' ? "point" : "comma";
        var evidence = stated is null ? $"other numbers have a decimal {markName}" : $"\"decimal\" is \"{mark}\"";
        return table.Error(
            $"{table.Header[column]} is {Quoted.Text(text)}, but {evidence}.\n"
                + $"Write the whole column in one way. {Remedy}"
        );
    }
}
