using System.Globalization;

namespace Counteroffer.Data.Tables.Typed;

/// <summary>A table whose values have types, made to read as the same table would in CSV.</summary>
internal abstract class TypedTableReader(string source, TableOptions options) : TableReader(source)
{
    private DecimalMarks? marks;

    protected TableOptions Options { get; } = options;

    /// <summary>Room for the digits of one number.</summary>
    protected char[] Buffer { get; } = new char[32];

    protected override string LineName => "row";

    /// <summary>The size from which a double may stand for more than one whole number.</summary>
    protected virtual double FirstInexact => 1L << 53;

    public override ReadOnlySpan<char> Text(int column) =>
        Read(column).Text(Buffer) is { Length: <= TableLimits.FieldLength } text
            ? text
            : throw Error(TableLimits.TooLong(Header[column]));

    public override bool IsMissing(int column) =>
        Read(column) is var field
        && (field.Kind == FieldKind.Missing || (field.Kind == FieldKind.Text && MeansMissing(field.Shown)));

    public override double Amount(int column) =>
        Read(column) is { Kind: FieldKind.Single } field && double.IsFinite(field.Number)
            ? double.Parse(field.Digits(Buffer), CultureInfo.InvariantCulture)
            : Number(column);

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

    protected virtual TableReader Reopen() => Open(Source, Options);

    protected override bool TryNumber(int column, out double value)
    {
        var field = Read(column);
        value = field.Number;
        return field.Kind == FieldKind.Text
            ? (marks ??= new DecimalMarks(this, Options.DecimalMark, Reopen)).TryRead(column, out value)
            : field.Kind != FieldKind.Missing;
    }

    protected override bool HasLostDigits(int column) =>
        Read(column) switch
        {
            { Kind: FieldKind.Single } field => Math.Abs(field.Number) >= 1 << 24,
            { Kind: FieldKind.Double } field => Math.Abs(field.Number) >= FirstInexact,
            _ => base.HasLostDigits(column),
        };
}
