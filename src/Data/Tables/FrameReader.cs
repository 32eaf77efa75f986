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

    /// <summary>Keeps each cell both as a number and as a label, until the last row shows which it is.</summary>
    private sealed class ColumnBuilder(TableReader table, int index, string name, bool isLabel, bool mustBeNumber)
    {
        private readonly List<double> numbers = [];
        private readonly List<string> labels = [];
        private readonly string? nameFault = RepeatedNameFault(table, name);
        private bool isNumber = mustBeNumber;
        private string? firstBlank;
        private string? firstFault;

        public void ReadCell()
        {
            var text = isLabel ? table.Id(index).ToString() : table.Text(index).ToString();
            var number = double.NaN;
            if (table.IsMissing(index))
            {
                firstBlank ??= table.Error($"{name} is blank.\nFill it in, or remove the row.").Message;
            }
            else if (!isLabel)
            {
                // One number makes it a column of numbers, so that a typing slip cannot turn a regressor into dummies.
                isNumber = isNumber || NumberText.IsNumber(text);
                number = ReadNumber();
            }

            numbers.Add(number);
            labels.Add(text);
        }

        public void RequireComplete()
        {
            if ((nameFault ?? firstFault ?? firstBlank) is { } message)
            {
                throw new InputException(message);
            }
        }

        public FrameColumn Finish()
        {
            var holdsNumbers = !isLabel && (isNumber || firstFault is null);
            if (holdsNumbers)
            {
                return new FrameColumn(name, [.. numbers]) { Fault = nameFault ?? firstFault, Blank = firstBlank };
            }

            // That its cells are not numbers is no fault in a column of labels.
            return new FrameColumn(name, Numbers: null, [.. labels]) { Fault = nameFault, Blank = firstBlank };
        }

        private static string? RepeatedNameFault(TableReader table, string name)
        {
            var namesakes = table.Header.Count(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
            return namesakes > 1 ? table.RepeatedName(name).Message : null;
        }

        // After one fault the numbers are of no use, and a column of labels would throw on every row.
        private double ReadNumber()
        {
            if (firstFault is not null)
            {
                return double.NaN;
            }

            try
            {
                return table.Number(index);
            }
            catch (InputException error)
            {
                firstFault = error.Message;
                return double.NaN;
            }
        }
    }
}
