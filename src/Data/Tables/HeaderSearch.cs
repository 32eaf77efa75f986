namespace Counteroffer.Data.Tables;

/// <summary>
/// Finds the column names below any title rows. A wrong choice cannot pass unseen, since the columns that a model
/// needs are then not found.
/// </summary>
internal static class HeaderSearch
{
    /// <summary>How many rows with content are looked at.</summary>
    public const int Rows = 100;

    /// <summary>The header's index among rows that each have some content.</summary>
    public static int Find(IReadOnlyList<string[]> rows)
    {
        // Titles fill few cells. The table's own rows are wide: they fill over half as many as the fullest row.
        var mostFilled = rows.Max(FilledCells);
        var wideRows = Enumerable.Range(0, rows.Count).Where(row => 2 * FilledCells(rows[row]) > mostFilled).ToArray();
        var firstWide = wideRows[0];

        // The header comes before the first row of numbers, and names every column that is in use.
        var columnsToName = ColumnsToName(rows, wideRows);
        var beforeNumbers = wideRows.TakeWhile(row => row == firstWide || IsMostlyText(rows[row]));
        var candidates = beforeNumbers.Where(row => columnsToName.All(column => IsFilled(rows[row], column)));

        // Of several such rows, it is the first with the most words.
        return candidates.DefaultIfEmpty(firstWide).MaxBy(row => WordsAfterFirstCell(rows[row]));
    }

    /// <summary>The names, without the empty columns that spreadsheets leave at the end.</summary>
    public static string[] Names(string[] cells)
    {
        var lastName = Array.FindLastIndex(cells, cell => cell.Length > 0);
        return cells[..(lastName + 1)];
    }

    public static InputException NoSuchRow(string source, int row) =>
        new($"{source} has no column names in row {row}. Correct \"headerRow\" under \"data\", or leave it out.");

    /// <summary>The columns that most wide rows fill, except the first, which R and pandas leave unnamed.</summary>
    private static int[] ColumnsToName(IReadOnlyList<string[]> rows, int[] wideRows)
    {
        var columns = Enumerable.Range(0, rows.Max(row => row.Length));
        return [.. columns.Where(IsInUse).Skip(1)];

        bool IsInUse(int column) => 2 * wideRows.Count(row => IsFilled(rows[row], column)) > wideRows.Length;
    }

    private static bool IsFilled(string[] cells, int column) => column < cells.Length && cells[column].Length > 0;

    private static int FilledCells(string[] cells) => cells.Count(cell => cell.Length > 0);

    private static bool IsMostlyText(string[] cells) =>
        2 * cells.Count(cell => NumberText.IsNumber(cell)) < FilledCells(cells);

    private static int WordsAfterFirstCell(string[] cells) =>
        cells.Skip(1).Count(cell => cell.Length > 0 && !NumberText.IsNumber(cell));
}
