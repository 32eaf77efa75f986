namespace Counteroffer.Data.Tables;

/// <summary>Finds the column names below any title rows. A wrong find cannot pass unseen, since no column is then found.</summary>
internal static class HeaderSearch
{
    /// <summary>How many rows with content are looked at.</summary>
    public const int Rows = 100;

    /// <summary>The header's index among rows that each have some content.</summary>
    public static int Find(IReadOnlyList<string[]> rows)
    {
        var filled = rows.Select(row => row.Count(cell => cell.Length > 0)).ToArray();
        var widest = filled.Max();
        var wide = Enumerable.Range(0, rows.Count).Where(row => 2 * filled[row] > widest).ToArray();

        // R and pandas leave the first column unnamed.
        var used = Enumerable
            .Range(0, rows.Max(row => row.Length))
            .Where(column => 2 * wide.Count(row => Has(row, column)) > wide.Length)
            .Skip(1)
            .ToArray();

        // Names come before the first row of numbers.
        return wide.TakeWhile(row => row == wide[0] || 2 * rows[row].Count(IsNumber) < filled[row])
            .Where(row => used.All(column => Has(row, column)))
            .DefaultIfEmpty(wide[0])
            .MaxBy(row => rows[row].Skip(1).Count(cell => cell.Length > 0 && !IsNumber(cell)));

        bool Has(int row, int column) => column < rows[row].Length && rows[row][column].Length > 0;
    }

    /// <summary>The names, without the empty columns that spreadsheets leave at the end.</summary>
    public static string[] Names(string[] cells) => cells[..(Array.FindLastIndex(cells, cell => cell.Length > 0) + 1)];

    public static InputException NoSuchRow(string source, int row) =>
        new($"{source} has no column names in row {row}. Correct \"headerRow\" under \"data\", or leave it out.");

    private static bool IsNumber(string cell) =>
        NumberText.TryParse(cell, '.', out _) || NumberText.TryParse(cell, ',', out _);
}
