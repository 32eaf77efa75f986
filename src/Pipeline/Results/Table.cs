namespace Counteroffer.Pipeline.Results;

/// <summary>A table of results, the same for the console and for its CSV file.</summary>
internal sealed class Table
{
    /// <param name="fileName">Its name in the run folder, such as "estimate-parameters.csv".</param>
    /// <param name="title">Its heading for a person.</param>
    /// <param name="columns">The column names.</param>
    /// <param name="rows">One cell for each column.</param>
    public Table(string fileName, string title, IReadOnlyList<string> columns, IEnumerable<Cell[]> rows)
    {
        (FileName, Title, Columns, Rows) = (fileName, title, [.. columns], [.. rows]);
        if (Rows.Any(row => row.Count != Columns.Count))
        {
            throw new ArgumentException($"Every row of {fileName} needs {Columns.Count} cells.", nameof(rows));
        }
    }

    public string FileName { get; }

    /// <summary>False for a table that is too long or too detailed for the console.</summary>
    public bool IsShown { get; init; } = true;

    public string Title { get; }

    public IReadOnlyList<string> Columns { get; }

    public IReadOnlyList<IReadOnlyList<Cell>> Rows { get; }
}
