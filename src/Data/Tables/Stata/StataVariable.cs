using System.Globalization;
using Counteroffer.Data.Tables.Typed;

namespace Counteroffer.Data.Tables.Stata;

/// <summary>Numbered as formats 117 and later do, where a fixed string's type is its width.</summary>
internal enum StataType
{
    FixedString,
    LongString = 32768,
    Double = 65526,
    Float,
    Long,
    Int,
    Byte,
}

/// <summary>A column of a .dta file: where it lies in a row, and what its bits mean.</summary>
internal sealed record StataVariable(StataType Type, int Offset, int Width, string Format, string LabelSet)
{
    private static readonly DateTime Epoch = new(1960, 1, 1);

    // A format such as %09.0f shows leading zeros.
    private readonly int padding =
        Format is ['%', '0', .. var width, '.', '0', 'f']
        && byte.TryParse(width, NumberStyles.None, CultureInfo.InvariantCulture, out var digits)
            ? digits
            : 0;

    private readonly long ticksPerUnit = Format.Replace("%-", "%", StringComparison.Ordinal) switch
    {
        ['%', 't', 'd', ..] or ['%', 'd', ..] => TimeSpan.TicksPerDay,
        ['%', 't', 'c', ..] => TimeSpan.TicksPerMillisecond,
        _ => 0,
    };

    public bool IsText => Type is StataType.FixedString or StataType.LongString;

    /// <summary>0 for ".", 1 to 26 for ".a" to ".z", and negative for a number. The codes lie at the top of each type's range.</summary>
    public long MissingCode(long bits) =>
        Type switch
        {
            StataType.Byte => (sbyte)bits - 101,
            StataType.Int => (short)bits - 32_741,
            StataType.Long => (int)bits - 2_147_483_621L,
            StataType.Float => ((int)bits - 0x7F00_0000L) >> 11,
            _ => (bits >> 40) - 0x7F_E000,
        };

    public Field Value(long bits) =>
        MissingCode(bits) >= 0
            ? default
            : Type switch
            {
                StataType.Byte => Field.Of((long)(sbyte)bits),
                StataType.Int => Field.Of((long)(short)bits),
                StataType.Long => Field.Of((long)(int)bits),
                StataType.Float => Field.Of(BitConverter.Int32BitsToSingle((int)bits)),
                _ => Field.Of(BitConverter.Int64BitsToDouble(bits)),
            };

    /// <summary>The value as its display format shows it, where that is a date or has leading zeros.</summary>
    public Field Formatted(Field value) =>
        ticksPerUnit > 0
        && value.Kind != FieldKind.Missing
        && Math.Abs(value.Number * ticksPerUnit) < 500_000.0 * TimeSpan.TicksPerDay
            ? value with
            {
                Shown = Field.Of(Epoch.AddTicks((long)Math.Floor(value.Number) * ticksPerUnit)).Shown,
            }
        : padding > 0 ? value.Padded(padding)
        : value;
}
