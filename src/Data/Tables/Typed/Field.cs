using System.Globalization;

namespace Counteroffer.Data.Tables.Typed;

internal enum FieldKind
{
    Missing,
    Text,

    /// <summary>A number whose digits are all known, or one that is shown as something else: a label, a date, yes or no.</summary>
    Exact,
    Single,
    Double,
}

/// <summary>One value of a format that has types. <paramref name="Shown"/> is its text, where that is not just the number.</summary>
internal readonly record struct Field(FieldKind Kind, double Number = 0, string? Shown = null)
{
    private const long LargestExact = 1L << 53;

    public static Field Of(string? text) =>
        string.IsNullOrWhiteSpace(text) ? default : new(FieldKind.Text, 0, text.Trim());

    public static Field Of(double number) => double.IsNaN(number) ? default : new(FieldKind.Double, number);

    public static Field Of(float number) => float.IsNaN(number) ? default : new(FieldKind.Single, number);

    public static Field Of(long number) =>
        new(
            FieldKind.Exact,
            number,
            number is > LargestExact or < -LargestExact ? number.ToString(CultureInfo.InvariantCulture) : null
        );

    // Through its text, since a cast from decimal to double may miss the nearest value.
    public static Field Of(decimal number)
    {
        var digits = number.ToString("0.############################", CultureInfo.InvariantCulture);
        return new(FieldKind.Exact, double.Parse(digits, CultureInfo.InvariantCulture), digits);
    }

    public static Field Of(DateTime time) =>
        Of(
            time.ToString(
                time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFFFFFF",
                CultureInfo.InvariantCulture
            )
        );

    /// <summary>Generic, so that a column of numbers is read without boxing.</summary>
    public static Field From<T>(T value) =>
        value switch
        {
            null or DBNull => default,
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
    public Field Padded(int width) =>
        Kind > FieldKind.Text && Shown is null && double.IsInteger(Number) && Number is >= 0 and < LargestExact
            ? this with
            {
                Shown = ((long)Number).ToString(CultureInfo.InvariantCulture).PadLeft(width, '0'),
            }
            : this;

    /// <summary>The number in the fewest digits that tell it from its neighbours, and a whole one in full.</summary>
    public ReadOnlySpan<char> Digits(Span<char> buffer)
    {
        int length;
        _ =
            double.IsInteger(Number) && Math.Abs(Number) < 1e18
                ? ((long)Number).TryFormat(buffer, out length, default, CultureInfo.InvariantCulture)
            : Kind == FieldKind.Single
                ? ((float)Number).TryFormat(buffer, out length, default, CultureInfo.InvariantCulture)
            : Number.TryFormat(buffer, out length, default, CultureInfo.InvariantCulture);
        return buffer[..length];
    }

    public ReadOnlySpan<char> Text(Span<char> buffer) => Shown ?? (Kind == FieldKind.Missing ? [] : Digits(buffer));
}
