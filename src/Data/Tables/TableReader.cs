using System.Globalization;
using Counteroffer.Data.Tables.Typed;
using Microsoft.Data.Analysis;

namespace Counteroffer.Data.Tables;

/// <summary>A table read row by row. Whatever the format, a fault is an <see cref="InputException"/>.</summary>
internal abstract class TableReader(string source) : IDisposable
{
    // An error lists no more columns than this, so that a wide file cannot bury the remedy.
    private const int ColumnsListed = 30;

    // A spreadsheet shows a number with an exponent from 1E+11 on, and never keeps more than 15 digits.
    private const int LeastSpreadsheetExponent = 11;
    private const int SpreadsheetDigits = 15;

    // This stands in a name for bytes that could not be decoded.
    private const char ReplacementCharacter = '\uFFFD';

    // The columns of ids that have been searched for rows of totals.
    private readonly HashSet<int> searchedForTotals = [];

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

    /// <summary>
    /// The raw code of a value-labelled Stata cell, whose <see cref="Text"/> is the label; otherwise the text.
    /// </summary>
    public virtual ReadOnlySpan<char> Code(int column) => Text(column);

    /// <summary>Whether some cells of the column have a label as their text, and another code.</summary>
    public virtual bool HasLabels(int column) => false;

    /// <summary>
    /// The field as an id. It is refused if it is missing, if it heads a row of totals, or if it was stored as a number
    /// too long to keep its digits, since ids may then have merged.
    /// </summary>
    public virtual ReadOnlySpan<char> Id(int column)
    {
        if (IsMissing(column))
        {
            throw MissingId(column);
        }

        if (HasLostDigits(column))
        {
            throw LostDigits(column);
        }

        var id = Text(column);
        if (TotalRows.IsHeading(id) && searchedForTotals.Add(column))
        {
            RefuseTotals(column);
        }

        return id;
    }

    /// <summary>
    /// Whether the field is empty, missing as R, Stata, Python or a database writes it, or a spreadsheet's error.
    /// </summary>
    public virtual bool IsMissing(int column) => MissingMarks.Includes(Text(column));

    /// <summary>
    /// <see cref="IsMissing"/> for a column in which a blank has a meaning, such as "no offer". A formula that failed
    /// does not mean that, and is refused.
    /// </summary>
    public virtual bool IsLeftBlank(int column)
    {
        if (!IsMissing(column))
        {
            return false;
        }

        return MissingMarks.IsFailedFormula(Text(column)) ? throw FailedFormula(column) : true;
    }

    /// <summary>The field as a finite number, exactly as it is stored.</summary>
    public double Number(int column)
    {
        var parsed = TryNumber(column, out var value);
        if (!parsed || !double.IsFinite(value))
        {
            throw NotANumber(column, parsed);
        }

        return value;
    }

    /// <summary>
    /// The field as the number that was entered: 26.7 where <see cref="Number"/> gives single precision's
    /// 26.700000762939453.
    /// </summary>
    public virtual double Amount(int column) => Number(column);

    /// <summary>The field as an <see cref="Amount"/>, or NaN if it <see cref="IsLeftBlank"/>.</summary>
    public virtual double AmountOrBlank(int column) => IsLeftBlank(column) ? double.NaN : Amount(column);

    /// <summary>Refuses a code that stands for a word, where an amount of money or goods is needed.</summary>
    public virtual void RequireAmount(int column) { }

    /// <summary>The field as an <see cref="Id"/>, spelt as <see cref="NameText.Tidy"/> spells it.</summary>
    public string Label(int column)
    {
        if (Text(column).IsEmpty)
        {
            throw Error($"{Header[column]} is blank.\nFill it in, or remove the row.{TotalRows.Hint(this)}");
        }

        return NameText.Tidy(Id(column)).ToString();
    }

    /// <summary>The field as a whole number in a range.</summary>
    public int Count(int column, int least, int most)
    {
        var isMissing = IsLeftBlank(column);
        if (!isMissing)
        {
            var value = Number(column);
            if (value >= least && value <= most && double.IsInteger(value))
            {
                return (int)value;
            }
        }

        var shown = isMissing ? "blank" : Text(column).ToString();
        throw Error(
            $"{Header[column]} is {shown}.\nWrite a whole number from {least} to {most}.{TotalRows.Hint(this)}"
        );
    }

    /// <summary>
    /// The index of the column with this name, in any case; -1 if there is none. Spaces may stand for underscores,
    /// but a column that has the name as it is written wins.
    /// </summary>
    public int FindColumn(string name)
    {
        var matches = ColumnsNamed(name, spelling: text => text);
        if (matches.Length == 0)
        {
            matches = ColumnsNamed(name, spelling: WithUnderscores);
        }

        return matches switch
        {
            [] => -1,
            [var only] => only,
            _ => throw RepeatedName(name),
        };
    }

    /// <summary>The index of a column that must be there. The error ends with the <paramref name="hint"/>.</summary>
    public int Column(string name, string hint)
    {
        var index = FindColumn(name);
        if (index < 0)
        {
            throw NoColumn(name, hint);
        }

        return index;
    }

    public int Column(string name) => Column(name, hint: "");

    /// <summary>An error on the current row.</summary>
    public InputException Error(string message) => Error(Line, message);

    /// <summary>An error on this line, or of the whole table if the line is 0.</summary>
    public InputException Error(long line, string message) =>
        new(line > 0 ? $"{Source}, {LineName} {line}: {message}" : $"{Source}: {message}");

    public InputException NoRows() =>
        Error(0, "there are no rows under the header.\nCheck that this is the right file.");

    public InputException RepeatedName(string name) =>
        Error($"more than one column is named {Quoted.Text(name)}.\nRename or remove all but one.");

    public InputException FailedFormula(int column) =>
        Error(
            $"{Header[column]} is {Quoted.Text(Text(column))}, a spreadsheet's error.\n"
                + "Correct the formula or write the value in its place."
        );

    public abstract void Dispose();

    /// <summary>The field if it is stored as text that can be decoded, else nothing.</summary>
    internal abstract ReadOnlySpan<char> Typed(int column);

    /// <summary>The field's bytes in the file, if equal bytes in a column always have the same meaning.</summary>
    internal virtual bool TryGetStored(int column, out ReadOnlySpan<byte> bytes)
    {
        bytes = [];
        return false;
    }

    /// <summary>A second reader of the same table, before its first row; null if there can be none.</summary>
    protected virtual TableReader? Reopen() => null;

    protected abstract bool TryNumber(int column, out double value);

    protected virtual bool HasLostDigits(int column) => ShowsLostDigits(Text(column));

    /// <summary>A spreadsheet saves a long id as 1.23457E+17: fewer digits than the exponent calls for.</summary>
    protected static bool ShowsLostDigits(ReadOnlySpan<char> text)
    {
        var startsWithOneDigit = text is [>= '1' and <= '9', '.' or ',' or 'E', ..];
        if (!startsWithOneDigit)
        {
            return false;
        }

        var placeOfE = text.IndexOfAny('E', 'e');
        if (placeOfE < 0 || text[(placeOfE + 1)..] is not ['+', .. var exponentDigits])
        {
            return false;
        }

        if (!int.TryParse(exponentDigits, NumberStyles.None, CultureInfo.InvariantCulture, out var exponent))
        {
            return false;
        }

        // The decimals lie between the E and the first two characters, which are a digit and the decimal mark.
        var decimals = placeOfE - 2;
        return exponent >= LeastSpreadsheetExponent && (decimals < exponent || exponent >= SpreadsheetDigits);
    }

    private static string WithUnderscores(string name) =>
        NameText.Tidy(name.Replace('_', ' ')).ToString().Replace(' ', '_');

    private int[] ColumnsNamed(string name, Func<string, string> spelling)
    {
        var wanted = spelling(name);
        return [.. Enumerable.Range(0, Header.Count).Where(IsMatch)];

        bool IsMatch(int column) => spelling(Header[column]).Equals(wanted, StringComparison.OrdinalIgnoreCase);
    }

    private InputException NoColumn(string name, string hint)
    {
        var columns = string.Join(", ", Header.Take(ColumnsListed).Select(column => Quoted.Text(column)));
        if (Header.Count > ColumnsListed)
        {
            columns += ", ...";
        }

        var remedy = Spelling.Twin(name, Header) is { } twin
            ? $"If {Quoted.Text(twin)} is meant, rename it."
            : "Add it, or rename the one that holds it.";
        if (Header.Any(column => column.Contains(ReplacementCharacter)))
        {
            remedy += $" Some names are not UTF-8 text. {Encodings.Remedy}";
        }

        return Error(
            $"there is no column {Quoted.Text(name)}. The columns are {columns}.\n{remedy}{HeaderRemedy}{hint}"
        );
    }

    private void RefuseTotals(int column)
    {
        using var whole = Reopen();
        if (whole is not null && TotalRows.ColumnSummed(whole, column) is { } summed)
        {
            throw Error(
                $"{Header[column]} is {Quoted.Text(Text(column))}, "
                    + $"and the {summed} of such rows is the sum of the others.\n{TotalRows.Remedy}"
            );
        }
    }

    private InputException MissingId(int column)
    {
        var text = Text(column).ToString();
        if (MissingMarks.IsFailedFormula(text))
        {
            return FailedFormula(column);
        }

        var fault =
            text.Length == 0
                ? "is empty.\nFill it in on every row."
                : $"is missing: it says {Quoted.Text(text)}.\n"
                    + "Fill it in, or remove the row. If that is a real name, give it another one.";
        return Error($"{Header[column]} {fault}{TotalRows.Hint(this)}");
    }

    private InputException LostDigits(int column) =>
        Error(
            $"{Header[column]} is {Text(column)}, an id that lost its last digits when it was stored as a number.\n"
                + "Export it again from its source, with the column as text."
        );

    private InputException NotANumber(int column, bool parsed)
    {
        var text = Text(column).ToString();
        if (MissingMarks.IsFailedFormula(text))
        {
            return FailedFormula(column);
        }

        var wanted = parsed ? "finite number" : "number";
        var fault = text.Length == 0 ? "empty" : $"{Quoted.Text(text)}, which is not a {wanted}";
        return Error(
            $"{Header[column]} is {fault}.\nWrite a number such as 13.28, with no unit, or remove the row."
                + TotalRows.Hint(this)
        );
    }
}
