using System.Globalization;

namespace Counteroffer.Pipeline.Results;

internal enum CellKind
{
    Missing,
    Text,
    Integer,
    Number,
}

/// <summary>One entry of a <see cref="Table"/>. Strings and numbers convert to it; null and NaN are missing.</summary>
internal readonly record struct Cell
{
    private const int Digits = 6;
    private const int ErrorDigits = 2;

    private readonly string? text;
    private readonly double value;
    private readonly double standardError;

    private Cell(CellKind kind, string? text, double value = 0, double standardError = 0) =>
        (Kind, this.text, this.value, this.standardError) = (kind, text, value, standardError);

    public static Cell Missing => default;

    public CellKind Kind { get; }

    /// <summary>Null unless it is a number or an integer.</summary>
    public double? Amount => Kind is CellKind.Number or CellKind.Integer ? value : null;

    /// <summary>For a program: reads back as the same number.</summary>
    public string Exact => Kind == CellKind.Number ? Format(value, "R") : text ?? "";

    /// <summary>For a person: a number ends at the second digit of its standard error, or has six digits without one.</summary>
    public string Shown => Kind == CellKind.Number ? Rounded() : text ?? "n/a";

    public static implicit operator Cell(string? text) => Text(text);

    public static implicit operator Cell(int value) => Integer(value);

    public static implicit operator Cell(long value) => Integer(value);

    public static implicit operator Cell(double value) => Number(value);

    public static implicit operator Cell(double? value) => Number(value);

    public static Cell Text(string? text) => text is null ? Missing : new(CellKind.Text, text);

    public static Cell Integer(long value) =>
        new(CellKind.Integer, value.ToString(CultureInfo.InvariantCulture), value);

    /// <summary>The standard error only decides the digits shown.</summary>
    public static Cell Number(double? value, double? standardError = null) =>
        value is null or double.NaN ? Missing : new(CellKind.Number, null, value.Value, standardError ?? 0);

    /// <summary>A standard error, shown to the same decimal as its estimate.</summary>
    public static Cell StandardError(double? value) => Number(value, value);

    private string Rounded()
    {
        if (!double.IsFinite(value))
        {
            return Exact;
        }

        // An error as small as rounding leaves is none.
        if (!(standardError > 1e-12 * Math.Abs(value) && double.IsFinite(standardError)))
        {
            return Math.Abs(value) switch
            {
                0 => "0",
                < 1e-4 or >= 1e15 => Format(value, "0.#####e+00"),
                _ => Format(value, "0." + new string('#', Math.Max(0, Digits - 1 - Magnitude(value)))),
            };
        }

        var decimals = Math.Max(0, ErrorDigits - 1 - Magnitude(standardError));
        if (decimals > 9 || Math.Abs(value) >= 1e15)
        {
            var more = value == 0 ? 0 : Magnitude(value) - Magnitude(standardError);
            return Format(value, "0." + new string('0', Math.Clamp(more + ErrorDigits - 1, 1, 14)) + "e+00");
        }

        // A small negative number rounds to zero, not to minus zero.
        var shown = Format(value, $"F{decimals}");
        return shown.AsSpan().ContainsAnyInRange('1', '9') ? shown : shown.TrimStart('-');
    }

    private static int Magnitude(double number) => (int)Math.Floor(Math.Log10(Math.Abs(number)));

    // "Inf" is the spelling that both R and pandas read.
    private static string Format(double number, string format) =>
        double.IsInfinity(number)
            ? (number > 0 ? "Inf" : "-Inf")
            : number.ToString(format, CultureInfo.InvariantCulture);
}
