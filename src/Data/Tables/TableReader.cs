using System.Globalization;
using Counteroffer.Data.Tables.Typed;
using Microsoft.Data.Analysis;

namespace Counteroffer.Data.Tables;

/// <summary>A table read row by row. Whatever the format, a fault is an <see cref="InputException"/>.</summary>
internal abstract class TableReader(string source) : IDisposable
{
    /// <summary>The table's name in messages: the path as the user gave it.</summary>
    public string Source { get; } = source;

    public abstract IReadOnlyList<string> Header { get; }

    /// <summary>Where the current row starts; before the first row, where the header does.</summary>
    public abstract long Line { get; }

    /// <summary>The title and empty rows passed over so far.</summary>
    public virtual long SkippedRows => 0;

    /// <summary>What <see cref="Line"/> counts, in messages.</summary>
    protected virtual string LineName => "line";

    /// <summary>What to try when the header looks wrong, to follow another sentence.</summary>
    protected virtual string HeaderRemedy => "";

    /// <summary>Opens a file with the reader for its format.</summary>
    public static TableReader Open(string path, TableOptions? options = null) =>
        TableFormats.Open(path, options ?? new());

    public static TableReader From(DataFrame frame, TableOptions? options = null) =>
        new FrameTableReader(frame, options ?? new());

    /// <summary>Moves to the next row, which has a field for every column; false at the end.</summary>
    public abstract bool Next();

    /// <summary>The field without surrounding spaces. It is valid until the next call on this reader.</summary>
    public abstract ReadOnlySpan<char> Text(int column);

    /// <summary>The raw code of a value-labelled Stata cell, whose <see cref="Text"/> is the label; otherwise the text.</summary>
    public virtual ReadOnlySpan<char> Code(int column) => Text(column);

    /// <summary>The field as an id. It is refused if it was stored as a number too long to keep its digits, since ids may then have merged.</summary>
    public ReadOnlySpan<char> Id(int column) =>
        HasLostDigits(column)
            ? throw Error(
                $"{Header[column]} is {Text(column)}, an id that lost its last digits when it was stored as a number.\nExport it again from its source, with the column as text."
            )
            : Text(column);

    /// <summary>Whether the field is empty, or missing as R, Stata, a spreadsheet or a database writes it.</summary>
    public virtual bool IsMissing(int column) => MeansMissing(Text(column));

    /// <summary>The field as a finite number, exactly as it is stored.</summary>
    public double Number(int column)
    {
        var parsed = TryNumber(column, out var value);
        return parsed && double.IsFinite(value) ? value : throw NotANumber(column, parsed);
    }

    /// <summary>The field as the number that was entered: 26.7 where <see cref="Number"/> gives single precision's 26.700000762939453.</summary>
    public virtual double Amount(int column) => Number(column);

    /// <summary>The field as a name, which must not be blank. Spaces that look alike count alike.</summary>
    public string Label(int column) =>
        Text(column).IsEmpty
            ? throw Error($"{Header[column]} is blank.\nFill it in, or remove the row.")
            : string.Join(' ', Id(column).ToString().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    /// <summary>The field as a whole number in a range.</summary>
    public int Count(int column, int least, int most) =>
        (IsMissing(column) ? double.NaN : Number(column)) is var value
        && value >= least
        && value <= most
        && double.IsInteger(value)
            ? (int)value
            : throw Error(
                $"{Header[column]} is {(IsMissing(column) ? "blank" : Text(column))}.\nWrite a whole number from {least} to {most}."
            );

    /// <summary>The index of the column with this name, in any case and with spaces for underscores; -1 if there is none.</summary>
    public int FindColumn(string name)
    {
        var matches = Matches(text => text) is { Length: > 0 } exact ? exact : Matches(Loose);
        return matches switch
        {
            [] => -1,
            [var only] => only,
            _ => throw Error($"more than one column is named {Quoted.Text(name)}.\nRename or remove all but one."),
        };

        int[] Matches(Func<string, string> form) =>
            [
                .. Enumerable
                    .Range(0, Header.Count)
                    .Where(i => form(Header[i]).Equals(form(name), StringComparison.OrdinalIgnoreCase)),
            ];
    }

    /// <summary>The same, or an error that ends with the <paramref name="hint"/>.</summary>
    public int Column(string name, string hint) =>
        FindColumn(name) is >= 0 and var index ? index : throw NoColumn(name, hint);

    public int Column(string name) => Column(name, "");

    public InputException Error(string message) => Error(Line, message);

    public InputException Error(long line, string message) =>
        new(line > 0 ? $"{Source}, {LineName} {line}: {message}" : $"{Source}: {message}");

    public InputException NoRows() =>
        Error(0, "there are no rows under the header.\nCheck that this is the right file.");

    public abstract void Dispose();

    /// <summary>The field if it is stored as text that can be decoded, else nothing.</summary>
    internal abstract ReadOnlySpan<char> Typed(int column);

    protected static bool MeansMissing(ReadOnlySpan<char> text) =>
        text is "" or "NA" or "." or "N/A" or "n/a" or "#N/A" or "NULL" or "null" or ['.', >= 'a' and <= 'z'];

    protected abstract bool TryNumber(int column, out double value);

    /// <summary>A spreadsheet saves a long id as 1.23457E+17: fewer digits than the exponent calls for.</summary>
    protected virtual bool HasLostDigits(int column) =>
        Text(column) is [>= '1' and <= '9', '.' or ',' or 'E', ..] text
        && text.IndexOfAny('E', 'e') is > 0 and var at
        && text[at..] is [_, '+', ..]
        && int.TryParse(text[(at + 2)..], NumberStyles.None, CultureInfo.InvariantCulture, out var exponent)
        && exponent >= 11
        && (at - 2 < exponent || exponent >= 15);

    private static string Loose(string name) =>
        string.Join('_', name.Replace('_', ' ').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    private InputException NoColumn(string name, string hint)
    {
        const int Listed = 30;
        var columns =
            string.Join(", ", Header.Take(Listed).Select(column => Quoted.Text(column)))
            + (Header.Count > Listed ? ", ..." : "");
        var remedy = Spelling.Twin(name, Header) is { } twin
            ? $"If {Quoted.Text(twin)} is meant, rename it."
            : "Add it, or rename the one that holds it.";
        if (Header.Any(column => column.Contains('\uFFFD')))
        {
            remedy += $" Some names are not UTF-8 text. {Encodings.Remedy}";
        }

        return Error(
            $"there is no column {Quoted.Text(name)}. The columns are {columns}.\n{remedy}{HeaderRemedy}{hint}"
        );
    }

    private InputException NotANumber(int column, bool parsed)
    {
        var text = Text(column).ToString();
        var fault =
            text.Length == 0 ? "empty" : $"{Quoted.Text(text)}, which is not a {(parsed ? "finite " : "")}number";
        return Error($"{Header[column]} is {fault}.\nWrite a number such as 13.28, with no unit, or remove the row.");
    }
}
