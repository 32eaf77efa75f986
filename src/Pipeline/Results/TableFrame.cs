using Microsoft.Data.Analysis;

namespace Counteroffer.Pipeline.Results;

/// <summary>A table for a program. A column with any text is of strings, and any other of doubles. What is missing is null.</summary>
internal static class TableFrame
{
    public static DataFrame Of(Table table)
    {
        var taken = new HashSet<string>();
        return new DataFrame(
            table.Columns.Select(
                (name, column) =>
                {
                    // A user's name for a scenario may be that of another column.
                    while (!taken.Add(name))
                    {
                        name += "_";
                    }

                    var cells = table.Rows.Select(row => row[column]);
                    return cells.Any(cell => cell.Kind == CellKind.Text)
                        ? new StringDataFrameColumn(
                            name,
                            cells.Select(cell => cell.Kind == CellKind.Missing ? null : cell.Exact)
                        )
                        : (DataFrameColumn)new DoubleDataFrameColumn(name, cells.Select(cell => cell.Amount));
                }
            )
        );
    }
}
