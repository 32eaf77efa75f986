using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>Gathers every column of the rows that it is given, and tells numbers from labels.</summary>
internal sealed class FrameBuilder
{
    private readonly TableReader table;
    private readonly List<ColumnBuilder> columns = [];
    private readonly List<ColumnBuilder> required = [];
    private readonly List<long> lines = [];

    /// <param name="table">The table, before its first row.</param>
    /// <param name="places">The index of each role's column, which takes the role's usual name.</param>
    /// <param name="labelColumns">Further columns that hold names, even if those look like numbers.</param>
    public FrameBuilder(TableReader table, IReadOnlyDictionary<ColumnRole, int> places, string[] labelColumns)
    {
        this.table = table;
        foreach (var (index, name) in table.Header.Index())
        {
            var roles = places.Keys.Where(role => places[role] == index).ToArray();
            foreach (var role in roles)
            {
                columns.Add(
                    new ColumnBuilder(table, index, role.Name, role.HoldsNames, mustBeNumber: !role.HoldsNames)
                );
                if (!role.IsOptional)
                {
                    required.Add(columns[^1]);
                }
            }

            // A column whose name a role has taken for another is left out, lest it pass for that one.
            var isShadowed = places.Keys.Any(role => role.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
            if (roles.Length == 0 && !isShadowed)
            {
                var isLabel = labelColumns.Contains(name, StringComparer.OrdinalIgnoreCase);
                columns.Add(new ColumnBuilder(table, index, name, isLabel, mustBeNumber: false));
            }
        }
    }

    public int Count => lines.Count;

    /// <summary>Takes in the table's current row, which must be complete in every role that is not optional.</summary>
    public void AddRow()
    {
        foreach (var column in columns)
        {
            column.ReadCell();
        }

        foreach (var column in required)
        {
            column.RequireComplete();
        }

        lines.Add(table.Line);
    }

    /// <param name="blankAdvice">What follows the error for a blank, should its column come to be used.</param>
    public Frame Finish(string blankAdvice = "")
    {
        if (lines.Count == 0)
        {
            throw table.NoRows();
        }

        return new Frame(table.Source, lines.Count, [.. columns.Select(column => column.Finish(blankAdvice))])
        {
            Lines = [.. lines],
        };
    }

    /// <summary>Keeps each cell both as a number and as a label, until the last row shows which it is.</summary>
    private sealed class ColumnBuilder(TableReader table, int index, string name, bool isLabel, bool mustBeNumber)
    {
        private readonly List<double> numbers = [];
        private readonly List<string> labels = [];
        private readonly string? nameFault = RepeatedNameFault(table, table.Header[index]);
        private bool isNumber = mustBeNumber;
        private string? firstBlank;
        private string? firstFault;

        public void ReadCell()
        {
            var isMissing = table.IsMissing(index);
            var text = isLabel && !isMissing ? table.Id(index).ToString() : table.Text(index).ToString();
            var number = double.NaN;
            if (isMissing)
            {
                firstBlank ??= table.Error($"{table.Header[index]} is blank.\nFill it in, or remove the row.").Message;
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

        public FrameColumn Finish(string blankAdvice)
        {
            var blank = firstBlank is null ? null : firstBlank + blankAdvice;
            var holdsNumbers = !isLabel && (isNumber || firstFault is null);
            if (holdsNumbers)
            {
                return new FrameColumn(name, [.. numbers]) { Fault = nameFault ?? firstFault, Blank = blank };
            }

            // That its cells are not numbers is no fault in a column of labels.
            return new FrameColumn(name, Numbers: null, [.. labels]) { Fault = nameFault, Blank = blank };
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
