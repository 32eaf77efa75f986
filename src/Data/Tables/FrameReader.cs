namespace Counteroffer.Data.Tables;

/// <summary>Reads every column of a table, and tells numbers from labels.</summary>
/// <param name="labelColumns">Columns that hold names, even if those look like numbers.</param>
/// <param name="numberColumns">Columns that must hold numbers. Any other is judged by its cells.</param>
internal sealed class FrameReader(string[] labelColumns, string[] numberColumns)
{
    /// <param name="table">The table, before its first row.</param>
    /// <param name="required">Columns that must be there, without a blank.</param>
    /// <param name="check">Refuses the current row if it must.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public Frame Read(TableReader table, string[] required, Action check, CancellationToken cancellation)
    {
        var requiredIndices = required.Select(table.Column).ToArray();
        var columns = StartColumns(table);
        List<long> lines = [];
        while (table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var column in columns)
            {
                column.ReadCell();
            }

            foreach (var index in requiredIndices)
            {
                columns[index].RequireComplete();
            }

            check();
            lines.Add(table.Line);
        }

        if (lines.Count == 0)
        {
            throw table.NoRows();
        }

        return new Frame(table.Source, lines.Count, [.. columns.Select(column => column.Finish())])
        {
            Lines = [.. lines],
        };
    }

    private ColumnBuilder[] StartColumns(TableReader table)
    {
        // A column that the model knows takes the model's spelling of its name, whatever the file's.
        var knownNames = labelColumns
            .Concat(numberColumns)
            .Where(name => table.FindColumn(name) >= 0)
            .ToDictionary(table.FindColumn);
        var columns = new ColumnBuilder[table.Header.Count];
        for (var index = 0; index < columns.Length; index++)
        {
            var name = knownNames.GetValueOrDefault(index, table.Header[index]);
            var isLabel = labelColumns.Contains(name);
            var mustBeNumber = numberColumns.Contains(name);
            columns[index] = new ColumnBuilder(table, index, name, isLabel, mustBeNumber);
        }

        return columns;
    }
}
