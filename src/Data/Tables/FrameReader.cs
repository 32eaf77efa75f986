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
        var needed = required.Select(table.Column).ToArray();
        var known = labelColumns
            .Concat(numberColumns)
            .Where(name => table.FindColumn(name) >= 0)
            .ToDictionary(table.FindColumn);
        Cells[] columns =
        [
            .. table
                .Header.Select((name, index) => known.GetValueOrDefault(index, name))
                .Select(
                    (name, index) =>
                        new Cells(table, index, name, labelColumns.Contains(name), numberColumns.Contains(name))
                ),
        ];
        var count = 0;
        for (; table.Next(); count++)
        {
            cancellation.ThrowIfCancellationRequested();
            Array.ForEach(columns, column => column.Add());
            Array.ForEach(needed, index => columns[index].Insist());
            check();
        }

        return count == 0
            ? throw table.NoRows()
            : new Frame(table.Source, count, [.. columns.Select(column => column.Finish())]);
    }

    private sealed class Cells(TableReader table, int index, string name, bool isLabel, bool mustBeNumber)
    {
        private readonly List<double> numbers = [];
        private readonly List<string> labels = [];
        private bool isNumber = mustBeNumber;
        private string? blank;
        private string? fault =
            table.Header.Count(other => other.Equals(name, StringComparison.OrdinalIgnoreCase)) > 1
                ? table
                    .Error($"more than one column is named {Quoted.Text(name)}.\nRename or remove all but one.")
                    .Message
                : null;

        public void Add()
        {
            var (text, number) = (isLabel ? table.Id(index).ToString() : table.Text(index).ToString(), double.NaN);
            if (table.IsMissing(index))
            {
                blank ??= table.Error($"{name} is blank.\nFill it in, or remove the row.").Message;
            }
            else if (!isLabel)
            {
                // One number makes it a column of numbers, so that a typing slip cannot turn a regressor into dummies.
                isNumber = isNumber || NumberText.TryParse(text, '.', out _) || NumberText.TryParse(text, ',', out _);
                try
                {
                    number = fault is null ? table.Number(index) : number;
                }
                catch (InputException error)
                {
                    fault = error.Message;
                }
            }

            numbers.Add(number);
            labels.Add(text);
        }

        public void Insist()
        {
            if ((fault ?? blank) is { } message)
            {
                throw new InputException(message);
            }
        }

        public FrameColumn Finish() =>
            !isLabel && (isNumber || fault is null)
                ? new(name, [.. numbers]) { Fault = fault, Blank = blank }
                : new(name, null, [.. labels]) { Blank = blank };
    }
}
