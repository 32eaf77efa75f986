using System.Globalization;

namespace Counteroffer.Data.Tables.Typed;

/// <summary>A table whose values have types, made to read as the same table would in CSV.</summary>
internal abstract class TypedTableReader(string source, TableOptions options) : TableReader(source)
{
    // The size from which a float may stand for more than one whole number.
    private const int FirstInexactSingle = 1 << 24;

    private DecimalMarks? marks;

    protected TableOptions Options { get; } = options;

    /// <summary>Room for the digits of one number.</summary>
    protected char[] Buffer { get; } = new char[32];

    protected override string LineName => "row";

    /// <summary>The size from which a double may stand for more than one whole number.</summary>
    protected virtual double FirstInexact => Field.LargestExact;

    public override ReadOnlySpan<char> Text(int column)
    {
        var text = Known(column).Text(Buffer);
        if (text.Length > TableLimits.FieldLength)
        {
            throw Error(TableLimits.TooLong(Header[column]));
        }

        return text;
    }

    public override bool IsMissing(int column)
    {
        var field = Known(column);
        return field.Kind == FieldKind.Missing || (field.Kind == FieldKind.Text && MissingMarks.Includes(field.Shown));
    }

    public override double Amount(int column)
    {
        RequireAmount(column);
        var field = Known(column);
        if (field.Kind == FieldKind.Single && double.IsFinite(field.Number))
        {
            // Through its digits a float of 0.1 becomes 0.1, where a cast would give 0.10000000149.
            return double.Parse(field.Digits(Buffer), CultureInfo.InvariantCulture);
        }

        return Number(column);
    }

    internal override ReadOnlySpan<char> Typed(int column)
    {
        try
        {
            return Read(column) is { Kind: FieldKind.Text } field ? field.Shown : [];
        }
        catch (InputException)
        {
            // It is reported if the column is ever used.
            return [];
        }
    }

    protected abstract Field Read(int column);

    protected override TableReader Reopen() => Open(Source, Options);

    protected override bool TryNumber(int column, out double value)
    {
        var field = Known(column);
        if (field.Kind == FieldKind.Text)
        {
            marks ??= new DecimalMarks(this, Options.DecimalMark, Reopen);
            return marks.TryRead(column, out value);
        }

        value = field.Number;
        return field.Kind != FieldKind.Missing;
    }

    protected override bool HasLostDigits(int column) =>
        Read(column) switch
        {
            { Kind: FieldKind.Single } field => Math.Abs(field.Number) >= FirstInexactSingle,
            { Kind: FieldKind.Double } field => Math.Abs(field.Number) >= FirstInexact,
            _ => base.HasLostDigits(column),
        };

    private Field Known(int column)
    {
        var field = Read(column);
        return field.Kind == FieldKind.Unreadable ? throw Error($"{Header[column]} {field.Shown}") : field;
    }
}
