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
    // The value that stands for "." in each type. Those for ".a" to ".z" follow it.
    private const int FirstMissingByte = 101;
    private const int FirstMissingInt = 32_741;
    private const long FirstMissingLong = 2_147_483_621;
    private const long FirstMissingFloatBits = 0x7F00_0000;
    private const long FirstMissingDoubleBits = 0x7FE0_0000_0000_0000;

    // In floating point, successive missing codes differ only above this many low bits.
    private const int FloatCodeShift = 11;
    private const int DoubleCodeShift = 40;

    // About 1,400 years either side of the epoch, which a DateTime can hold.
    private const double FarthestDateTicks = 500_000.0 * TimeSpan.TicksPerDay;

    private static readonly DateTime Epoch = new(1960, 1, 1);

    private readonly int paddedWidth = PaddedWidthOf(Format);
    private readonly long ticksPerUnit = TicksPerUnitOf(Format);

    public bool IsText => Type is StataType.FixedString or StataType.LongString;

    /// <summary>
    /// 0 for ".", 1 to 26 for ".a" to ".z", and negative for a number. The codes lie at the top of each type's range.
    /// </summary>
    public long MissingCode(long bits) =>
        Type switch
        {
            StataType.Byte => (sbyte)bits - FirstMissingByte,
            StataType.Int => (short)bits - FirstMissingInt,
            StataType.Long => (int)bits - FirstMissingLong,
            StataType.Float => ((int)bits - FirstMissingFloatBits) >> FloatCodeShift,
            _ => (bits >> DoubleCodeShift) - (FirstMissingDoubleBits >> DoubleCodeShift),
        };

    public Field Value(long bits)
    {
        if (MissingCode(bits) >= 0)
        {
            return Field.Missing;
        }

        return Type switch
        {
            StataType.Byte => Field.Of((long)(sbyte)bits),
            StataType.Int => Field.Of((long)(short)bits),
            StataType.Long => Field.Of((long)(int)bits),
            StataType.Float => Field.Of(BitConverter.Int32BitsToSingle((int)bits)),
            _ => Field.Of(BitConverter.Int64BitsToDouble(bits)),
        };
    }

    /// <summary>The value as its display format shows it, where that is a date or has leading zeros.</summary>
    public Field Formatted(Field value)
    {
        var isDate = ticksPerUnit > 0 && value.Kind != FieldKind.Missing;
        if (isDate && Math.Abs(value.Number * ticksPerUnit) < FarthestDateTicks)
        {
            var time = Epoch.AddTicks((long)Math.Floor(value.Number) * ticksPerUnit);
            return value with { Shown = Field.Of(time).Shown };
        }

        return paddedWidth > 0 ? value.Padded(paddedWidth) : value;
    }

    /// <summary>The width to which a format such as %09.0f adds leading zeros, or 0 for any other format.</summary>
    private static int PaddedWidthOf(string format)
    {
        if (format is not ['%', '0', .. var digits, '.', '0', 'f'])
        {
            return 0;
        }

        return byte.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var width) ? width : 0;
    }

    /// <summary>The unit of a date (%td, %d) or a time (%tc), or 0 for any other format.</summary>
    private static long TicksPerUnitOf(string format)
    {
        // A minus sign only aligns to the left.
        var unaligned = format.Replace("%-", "%", StringComparison.Ordinal);
        return unaligned switch
        {
            ['%', 't', 'd', ..] or ['%', 'd', ..] => TimeSpan.TicksPerDay,
            ['%', 't', 'c', ..] => TimeSpan.TicksPerMillisecond,
            _ => 0,
        };
    }
}
