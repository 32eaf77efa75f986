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
        private readonly NameIndex spellings = new();

        // A fault that does not depend on whether it holds numbers or labels.
        private string? columnFault = RepeatedNameFault(table, name);
        private bool hasNumber;
        private string? firstBlank;
        private string? firstFault;

        public void ReadCell()
        {
            var text = TextOrNull();
            var number = double.NaN;
            if (text is not null && table.IsMissing(index))
            {
                NoteMissing(text);
            }
            else if (text is not null && isLabel)
            {
                CheckName();
            }
            else if (text is not null)
            {
                // One number makes it a column of numbers, so that a typing slip cannot turn a regressor into dummies.
                hasNumber = mustBeNumber || hasNumber || NumberText.IsNumber(text);
                number = ReadNumber();
            }

            numbers.Add(number);
            labels.Add(text ?? "");
        }

        public void RequireComplete()
        {
            if ((columnFault ?? firstFault ?? firstBlank) is { } message)
            {
                throw new InputException(message);
            }
        }

        public FrameColumn Finish()
        {
            var holdsNumbers = !isLabel && (mustBeNumber || hasNumber || firstFault is null);
            if (holdsNumbers)
            {
                return new FrameColumn(name, [.. numbers]) { Fault = columnFault ?? firstFault, Blank = firstBlank };
            }

            // That its cells are not numbers is no fault in a column of labels.
            return new FrameColumn(name, Numbers: null, [.. labels]) { Fault = columnFault, Blank = firstBlank };
        }

        private static string? RepeatedNameFault(TableReader table, string name)
        {
            var namesakes = table.Header.Count(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
            return namesakes > 1 ? table.RepeatedName(name).Message : null;
        }

        /// <summary>Null if the column cannot be read, which matters only once it is used.</summary>
        private string? TextOrNull()
        {
            if (columnFault is not null)
            {
                return null;
            }

            try
            {
                return table.Text(index).ToString();
            }
            catch (InputException error)
            {
                columnFault = error.Message;
                return null;
            }
        }

        private void NoteMissing(string text)
        {
            if (MissingMarks.IsFailedFormula(text))
            {
                columnFault = table.FailedFormula(index).Message;
            }
            else if (firstBlank is null)
            {
                var fault = text.Length == 0 ? "is blank" : $"is missing: it says {Quoted.Text(text)}";
                firstBlank = table
                    .Error($"{name} {fault}.\nFill it in, or remove the row.{TotalRows.Hint(table)}")
                    .Message;
            }
        }

        // Names are matched with those of other files just as they are written, so their spellings are not merged.
        private void CheckName()
        {
            var id = table.Id(index);
            var firstSpelling = spellings[spellings.NumberOf(id)];
            if (!id.SequenceEqual(firstSpelling))
            {
                throw table.Error(
                    $"{name} {Quoted.Text(id)} differs from {Quoted.Text(firstSpelling)} above "
                        + "only in its spaces or in characters that do not show.\nWrite it in one way."
                );
            }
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
                if (mustBeNumber)
                {
                    table.RequireAmount(index);
                }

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
