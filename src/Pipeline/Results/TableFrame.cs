using Microsoft.Data.Analysis;

namespace Counteroffer.Pipeline.Results;

/// <summary>
/// A table for a program. A column with any text is of strings, and any other of doubles. What is missing is null.
/// </summary>
internal static class TableFrame
{
    public static DataFrame Of(Table table)
    {
        var taken = new HashSet<string>();
        List<DataFrameColumn> columns = [];
        foreach (var (place, heading) in table.Columns.Index())
        {
            // A frame's names must differ, but a user's name for a scenario may be that of another column.
            var name = heading;
            while (!taken.Add(name))
            {
                name += "_";
            }

            columns.Add(Column(name, [.. table.Rows.Select(row => row[place])]));
        }

        return new DataFrame(columns);
    }

    private static DataFrameColumn Column(string name, Cell[] cells)
    {
        if (cells.Any(cell => cell.Kind == CellKind.Text))
        {
            var texts = cells.Select(cell => cell.Kind == CellKind.Missing ? null : cell.Exact);
            return new StringDataFrameColumn(name, texts);
        }

        return new DoubleDataFrameColumn(name, cells.Select(cell => cell.Amount));
    }
}
