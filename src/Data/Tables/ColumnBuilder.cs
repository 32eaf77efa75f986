namespace Counteroffer.Data.Tables;

/// <summary>Keeps each cell both as a number and as a label, until the last row shows which it is.</summary>
internal sealed class ColumnBuilder(TableReader table, int index, string name, bool isLabel, bool mustBeNumber)
{
    private readonly List<double> numbers = [];
    private readonly List<string> labels = [];
    private readonly NameSpellings spellings = new(table, index);

    // A fault that does not depend on whether it holds numbers or labels.
    private string? columnFault = RepeatedNameFault(table, table.Header[index]);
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
            text = spellings.Read();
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

    /// <param name="blankAdvice">What follows the error for a blank, should the column come to be used.</param>
    public FrameColumn Finish(string blankAdvice = "")
    {
        var blank = firstBlank is null ? null : firstBlank + blankAdvice;
        var holdsNumbers = !isLabel && (mustBeNumber || hasNumber || firstFault is null);
        if (holdsNumbers)
        {
            return new FrameColumn(name, [.. numbers]) { Fault = columnFault ?? firstFault, Blank = blank };
        }

        // That its cells are not numbers is no fault in a column of labels.
        return new FrameColumn(name, Numbers: null, [.. labels]) { Fault = columnFault, Blank = blank };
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
                .Error($"{table.Header[index]} {fault}.\nFill it in, or remove the row.{TotalRows.Hint(table)}")
                .Message;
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
