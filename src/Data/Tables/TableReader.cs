namespace Counteroffer.Data.Tables;

/// <summary>A table read row by row, with no allocation for a field. Whatever the format, a fault is an <see cref="InputException"/>.</summary>
internal abstract class TableReader(string source) : IDisposable
{
    /// <summary>The table's name in messages: the path as the user gave it.</summary>
    public string Source { get; } = source;

    public abstract IReadOnlyList<string> Header { get; }

    /// <summary>Where the current row starts; before the first row, where the header does.</summary>
    public abstract long Line { get; }

    /// <summary>The title and empty rows passed over so far.</summary>
    public virtual long SkippedRows => 0;

    /// <summary>Opens a file with the reader for its format.</summary>
    public static TableReader Open(string path, TableOptions? options = null) => CsvTableReader.FromFile(path);

    /// <summary>Moves to the next row, which has a field for every column; false at the end.</summary>
    public abstract bool Next();

    /// <summary>The field without surrounding spaces. It is valid until the next call on this reader.</summary>
    public abstract ReadOnlySpan<char> Text(int column);

    /// <summary>The raw code of a value-labelled Stata cell, whose <see cref="Text"/> is the label; otherwise the text.</summary>
    public virtual ReadOnlySpan<char> Code(int column) => Text(column);

    /// <summary>Whether the field is empty, or missing as R ("NA") and Stata (".") write it.</summary>
    public virtual bool IsMissing(int column) => Text(column) is "" or "NA" or ".";

    /// <summary>The field as a finite number.</summary>
    public double Number(int column)
    {
        var parsed = TryNumber(column, out var value);
        return parsed && double.IsFinite(value) ? value : throw NotANumber(column, parsed);
    }

    /// <summary>The index of the column with this name, in any case; -1 if there is none.</summary>
    public int FindColumn(string name)
    {
        var matches = Enumerable.Range(0, Header.Count).Where(i => Header[i].Equals(name, StringComparison.OrdinalIgnoreCase)).ToArray();
        return matches switch
        {
            [] => -1,
            [var only] => only,
            _ => throw Error($"more than one column is named {Quoted.Text(name)}.\nRename or remove all but one."),
        };
    }

    public int Column(string name) => FindColumn(name) is >= 0 and var index ? index : throw NoColumn(name);

    public InputException Error(string message) => Error(Line, message);

    public InputException Error(long line, string message) => new($"{Source}, line {line}: {message}");

    public abstract void Dispose();

    protected abstract bool TryNumber(int column, out double value);

    private InputException NoColumn(string name)
    {
        const int Listed = 30;
        var columns = string.Join(", ", Header.Take(Listed).Select(column => Quoted.Text(column))) + (Header.Count > Listed ? ", ..." : "");
        var remedy = Spelling.Twin(name, Header) is { } twin ? $"If {Quoted.Text(twin)} is meant, rename it." : "Add it, or rename the one that holds it.";
        return Error($"there is no column {Quoted.Text(name)}. The columns are {columns}.\n{remedy}");
    }

    private InputException NotANumber(int column, bool parsed)
    {
        var text = Text(column).ToString();
        var fault = text.Length == 0 ? "empty" : $"{Quoted.Text(text)}, which is not a {(parsed ? "finite " : "")}number";
        var remedy = text.Contains(',') ? "Write numbers with a decimal point and no thousands separator." : "Write a number such as 13.28, or remove the row.";
        return Error($"{Header[column]} is {fault}.\n{remedy}");
    }
}
