using System.Text;
using Counteroffer.Data.Tables;

namespace Counteroffer.Pipeline.Results;

/// <summary>A table as CSV, at full precision.</summary>
internal static class TableCsv
{
    public static string Of(Table table)
    {
        var csv = new StringBuilder().AppendJoin(',', table.Columns.Select(CsvText.Field)).Append('\n');
        foreach (var row in table.Rows)
        {
            csv.AppendJoin(',', row.Select(cell => cell.Kind == CellKind.Text ? CsvText.Field(cell.Exact) : cell.Exact))
                .Append('\n');
        }

        return csv.ToString();
    }
}
