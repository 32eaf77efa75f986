namespace Counteroffer.Pipeline.Results;

/// <summary>How the report shows a table. Its files are written in any case.</summary>
internal enum ReportPlace
{
    Open,

    /// <summary>Under a heading that opens on a click, and in print.</summary>
    Folded,

    /// <summary>Only named, because it is meant for programs.</summary>
    FileOnly,
}

/// <summary>A table of results, the same for the console, the report and its CSV and LaTeX files.</summary>
internal sealed class Table
{
    private readonly ReportPlace? inReport;

    /// <param name="fileName">Its name in the run folder, such as "estimate-parameters.csv".</param>
    /// <param name="title">Its heading for a person.</param>
    /// <param name="columns">The column names.</param>
    /// <param name="rows">One cell for each column.</param>
    public Table(string fileName, string title, IReadOnlyList<string> columns, IEnumerable<Cell[]> rows)
    {
        FileName = fileName;
        Title = title;
        Columns = [.. columns];
        Rows = [.. rows];
        if (Rows.Any(row => row.Count != Columns.Count))
        {
            throw new ArgumentException($"Every row of {fileName} needs {Columns.Count} cells.", nameof(rows));
        }
    }

    public string FileName { get; }

    /// <summary>False for a table that is too long or too detailed for the console.</summary>
    public bool IsShown { get; init; } = true;

    /// <summary>Whether the texts after the first column are figures, such as "(0.03)", and so stand right.</summary>
    public bool HasFiguresAsText { get; init; }

    /// <summary>By default it is open if the console shows it, and folded if not.</summary>
    public ReportPlace InReport
    {
        get => inReport ?? (IsShown ? ReportPlace.Open : ReportPlace.Folded);
        init => inReport = value;
    }

    public string Title { get; }

    public IReadOnlyList<string> Columns { get; }

    public IReadOnlyList<IReadOnlyList<Cell>> Rows { get; }

    public bool IsNumeric(int column) => Rows.Any(row => row[column].Kind is CellKind.Integer or CellKind.Number);
}
