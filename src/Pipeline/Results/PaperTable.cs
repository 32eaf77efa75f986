namespace Counteroffer.Pipeline.Results;

/// <summary>One row of a <see cref="PaperTable"/>.</summary>
/// <param name="Label">Empty for a row that belongs to the one above, such as its standard errors.</param>
/// <param name="Entries">
/// One for each column. An entry is cells that are set side by side, such as "(", a number and ")". None is a blank.
/// </param>
internal sealed record PaperRow(string Label, IReadOnlyList<Cell[]> Entries);

/// <summary>Rows under a heading.</summary>
internal sealed record Panel(string Title, IReadOnlyList<PaperRow> Rows);

/// <summary>A table as a paper prints it, with panels and with notes beneath. It is for a person only.</summary>
/// <param name="FileName">The name of its LaTeX file.</param>
/// <param name="Columns">The headings, without one for the rows' labels.</param>
internal sealed record PaperTable(
    string FileName,
    string Title,
    IReadOnlyList<string> Columns,
    IReadOnlyList<Panel> Panels,
    IReadOnlyList<string> Notes
)
{
    /// <summary>Without its notes, and with each entry as one text, for the console.</summary>
    public Table Flattened()
    {
        List<Cell[]> rows = [];
        foreach (var panel in Panels)
        {
            rows.Add([panel.Title, .. Columns.Select(_ => Cell.Text(""))]);
            rows.AddRange(panel.Rows.Select(Cell[] (row) => [$"  {row.Label}", .. row.Entries.Select(Joined)]));
        }

        return new Table(FileName, Title, ["", .. Columns], rows) { HasFiguresAsText = true };
    }

    private static Cell Joined(Cell[] entry) => string.Concat(entry.Select(cell => cell.Shown));
}
