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
    // The significant digits of a number that has no standard error, and those of a standard error.
    private const int Digits = 6;
    private const int ErrorDigits = 2;

    // A standard error below this share of its number is only what rounding leaves, and counts as none.
    private const double NegligibleError = 1e-12;

    // Beyond these limits a number would be mostly zeros, so it is shown with a power of ten.
    private const double SmallestPlain = 1e-4;
    private const double LargestPlain = 1e15;
    private const int MostPlainDecimals = 9;

    // A number whose digits end in this many zeros is round, and not so by chance. It is shown without them.
    private const string ZerosOfARoundNumber = "00000";

    // A double holds 15 digits for certain, one of which stands before the point.
    private const int MostScientificDecimals = 14;

    private readonly string? text;
    private readonly double value;
    private readonly double standardError;

    private Cell(CellKind kind, string? text, double value = 0, double standardError = 0)
    {
        Kind = kind;
        this.text = text;
        this.value = value;
        this.standardError = standardError;
    }

    public static Cell Missing => default;

    public CellKind Kind { get; }

    /// <summary>Null unless it is a number or an integer.</summary>
    public double? Amount => Kind is CellKind.Number or CellKind.Integer ? value : null;

    /// <summary>For a program: reads back as the same number.</summary>
    public string Exact => Kind == CellKind.Number ? Format(value, "R") : text ?? "";

    /// <summary>
    /// For a person: a number ends at the second digit of its standard error, or has six digits without one.
    /// A round number ends at its last digit.
    /// </summary>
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

        var hasError = standardError > NegligibleError * Math.Abs(value) && double.IsFinite(standardError);
        return hasError ? RoundedToError() : RoundedToDigits();
    }

    private string RoundedToDigits()
    {
        if (value == 0)
        {
            return "0";
        }

        if (Math.Abs(value) is < SmallestPlain or >= LargestPlain)
        {
            return Format(value, "0." + new string('#', Digits - 1) + "e+00");
        }

        var decimals = Math.Max(0, Digits - 1 - Magnitude(value));
        return Format(value, "0." + new string('#', decimals));
    }

    private string RoundedToError()
    {
        var decimals = Math.Max(0, ErrorDigits - 1 - Magnitude(standardError));
        var isMostlyZeros = decimals > MostPlainDecimals && Math.Abs(value) < SmallestPlain;
        if (isMostlyZeros || Math.Abs(value) >= LargestPlain)
        {
            return value == 0 ? "0" : ScientificToError();
        }

        // A small negative number rounds to zero, not to minus zero.
        var shown = Format(value, $"F{decimals}");
        var roundsToZero = !shown.AsSpan().ContainsAnyInRange('1', '9');
        return roundsToZero ? shown.TrimStart('-') : WithoutIdleZeros(shown);
    }

    private string ScientificToError()
    {
        var digitsAboveError = Magnitude(value) - Magnitude(standardError);
        var decimals = Math.Clamp(digitsAboveError + ErrorDigits - 1, 1, MostScientificDecimals);
        var parts = Format(value, "0." + new string('0', decimals) + "e+00").Split('e');
        return $"{WithoutIdleZeros(parts[0])}e{parts[1]}";
    }

    private static string WithoutIdleZeros(string digits)
    {
        var isRound = digits.Contains('.') && digits.EndsWith(ZerosOfARoundNumber, StringComparison.Ordinal);
        return isRound ? digits.TrimEnd('0').TrimEnd('.') : digits;
    }

    // The power of ten of a number's first digit: 2 for 345, and −2 for 0.0345.
    private static int Magnitude(double number) => (int)Math.Floor(Math.Log10(Math.Abs(number)));

    // "Inf" is the spelling that both R and pandas read.
    private static string Format(double number, string format) =>
        number switch
        {
            double.PositiveInfinity => "Inf",
            double.NegativeInfinity => "-Inf",
            _ => number.ToString(format, CultureInfo.InvariantCulture),
        };
}
