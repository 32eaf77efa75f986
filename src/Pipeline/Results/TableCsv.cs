using System.Text;
using Counteroffer.Data.Tables;

namespace Counteroffer.Pipeline.Results;

/// <summary>A table as CSV, at full precision.</summary>
internal static class TableCsv
{
    public static string Of(Table table)
    {
        var csv = new StringBuilder();
        csv.AppendJoin(',', table.Columns.Select(CsvText.Field)).Append('\n');
        foreach (var row in table.Rows)
        {
            csv.AppendJoin(',', row.Select(Field)).Append('\n');
        }

        return csv.ToString();
    }

    // Only text is escaped, since a negative number would be taken for a spreadsheet's formula.
    private static string Field(Cell cell) => cell.Kind == CellKind.Text ? CsvText.Field(cell.Exact) : cell.Exact;
}
