using System.Globalization;

namespace Counteroffer.Data.Tables.Typed;

internal enum FieldKind
{
    Missing,
    Text,

    /// <summary>
    /// A number whose digits are all known, or one that is shown as something else: a label, a date, yes or no.
    /// </summary>
    Exact,
    Single,
    Double,

    /// <summary>A value that is not known, though the cell is not blank. Any use of it is refused.</summary>
    Unreadable,
}

/// <summary>One value of a format that has types.</summary>
/// <param name="Shown">Its text, where that is not just the number, or why it is unreadable.</param>
internal readonly record struct Field(FieldKind Kind, double Number = 0, string? Shown = null)
{
    /// <summary>Up to this size a double holds every whole number.</summary>
    public const long LargestExact = 1L << 53;

    // A whole number below this size fits in a long, and so can be written with no exponent.
    private const double FirstWithExponent = 1e18;

    public static Field Missing => default;

    private bool IsNumber => Kind is FieldKind.Exact or FieldKind.Single or FieldKind.Double;

    /// <param name="fault">What follows the column's name in the error.</param>
    public static Field Unreadable(string fault) => new(FieldKind.Unreadable, Shown: fault);

    public static Field Of(string? text) =>
        string.IsNullOrWhiteSpace(text) ? Missing : new(FieldKind.Text, Shown: text.Trim());

    public static Field Of(double number) => double.IsNaN(number) ? Missing : new(FieldKind.Double, number);

    public static Field Of(float number) => float.IsNaN(number) ? Missing : new(FieldKind.Single, number);

    public static Field Of(long number)
    {
        // A long id keeps its digits as text, since the double would round them.
        var wouldRound = number is > LargestExact or < -LargestExact;
        var digits = wouldRound ? number.ToString(CultureInfo.InvariantCulture) : null;
        return new(FieldKind.Exact, number, digits);
    }

    // Through its text, since a cast from decimal to double may miss the nearest value.
    public static Field Of(decimal number) =>
        OfDigits(number.ToString("0.############################", CultureInfo.InvariantCulture));

    public static Field OfDigits(string digits) =>
        new(FieldKind.Exact, double.Parse(digits, CultureInfo.InvariantCulture), digits);

    public static Field Of(DateTime time)
    {
        var format = time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFFFFFF";
        return Of(time.ToString(format, CultureInfo.InvariantCulture));
    }

    /// <summary>Generic, so that a column of numbers is read without boxing.</summary>
    public static Field From<T>(T value) =>
        value switch
        {
            null or DBNull => Missing,
            double number => Of(number),
            float number => Of(number),
            long number => Of(number),
            int number => Of((long)number),
            decimal number => Of(number),
            sbyte or byte or short or ushort or uint or ulong => Of(
                Convert.ToDecimal(value, CultureInfo.InvariantCulture)
            ),
            bool yes => Of(yes ? 1L : 0L),
            DateTime time => Of(time),
            DateOnly date => Of(date.ToDateTime(default)),
            _ => Of(Convert.ToString(value, CultureInfo.InvariantCulture)),
        };

    /// <summary>A whole number with the leading zeros that its display format gives it.</summary>
    public Field Padded(int width)
    {
        var isPlainWholeNumber = IsNumber && Shown is null && double.IsInteger(Number);
        if (!isPlainWholeNumber || Number < 0 || Number >= LargestExact)
        {
            return this;
        }

        var digits = ((long)Number).ToString(CultureInfo.InvariantCulture);
        return this with { Shown = digits.PadLeft(width, '0') };
    }

    /// <summary>The number in the fewest digits that tell it from its neighbours, and a whole one in full.</summary>
    public ReadOnlySpan<char> Digits(Span<char> buffer)
    {
        if (double.IsInteger(Number) && Math.Abs(Number) < FirstWithExponent)
        {
            return Write((long)Number, buffer);
        }

        return Kind == FieldKind.Single ? Write((float)Number, buffer) : Write(Number, buffer);
    }

    public ReadOnlySpan<char> Text(Span<char> buffer)
    {
        if (Shown is not null)
        {
            return Shown;
        }

        return Kind == FieldKind.Missing ? [] : Digits(buffer);
    }

    private static ReadOnlySpan<char> Write<T>(T number, Span<char> buffer)
        where T : struct, ISpanFormattable
    {
        number.TryFormat(buffer, out var length, format: default, CultureInfo.InvariantCulture);
        return buffer[..length];
    }
}
