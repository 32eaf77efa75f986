using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using Counteroffer.Data.Tables.Typed;
using ParquetSharp;
using Encoding = System.Text.Encoding;

namespace Counteroffer.Data.Tables.Parquet;

/// <summary>What a column's stored integers and bytes stand for, after Parquet's LogicalTypes.md.</summary>
internal sealed class ParquetValues
{
    // The old 12-byte timestamp counts Julian days, and this one is 1 January 1970.
    private const int JulianDayOfEpoch = 2_440_588;

    // A double ends at 308 digits, and Arrow's decimals at 76.
    private const int MostDecimalDigits = 308;

    private readonly Encoding? encoding;
    private readonly LogicalTypeEnum type;
    private readonly int fixedLength;
    private readonly int decimals;
    private readonly bool isUnsigned;
    private readonly TimeUnit unit;
    private byte[] buffer = [];

    /// <param name="encoding">That of text which is not UTF-8, as old writers stored it.</param>
    public ParquetValues(ColumnDescriptor column, Encoding? encoding)
    {
        this.encoding = encoding;
        fixedLength = column.TypeLength;
        using var logical = LogicalTypeOf(column);
        type = logical?.Type ?? LogicalTypeEnum.Undefined;
        isUnsigned = logical is IntLogicalType { IsSigned: false };
        decimals = (logical as DecimalLogicalType)?.Scale ?? 0;
        unit = (logical as TimestampLogicalType)?.TimeUnit ?? (logical as TimeLogicalType)?.TimeUnit ?? default;
    }

    public static Field Unusable { get; } =
        Field.Unreadable("holds neither numbers, text nor dates.\nSave it as one of these.");

    public static Field Of(Int96 time)
    {
        var nanoseconds = ((long)time.B << 32) | (uint)time.A;
        var days = (Int128)time.C - JulianDayOfEpoch;
        return SinceEpoch((days * TimeSpan.TicksPerDay) + (nanoseconds / TimeSpan.NanosecondsPerTick));
    }

    public Field Of(int stored) => Of(isUnsigned ? (uint)stored : (long)stored);

    public Field Of(long stored) =>
        type switch
        {
            LogicalTypeEnum.Int when isUnsigned && stored < 0 => Field.Of((decimal)(ulong)stored),
            LogicalTypeEnum.Int or LogicalTypeEnum.None => Field.Of(stored),
            LogicalTypeEnum.Decimal => Scaled(stored),
            LogicalTypeEnum.Date => SinceEpoch((Int128)stored * TimeSpan.TicksPerDay),
            LogicalTypeEnum.Timestamp => SinceEpoch(Ticks(stored)),
            LogicalTypeEnum.Time => Field.Of(TimeSpan.FromTicks((long)Ticks(stored)).ToString("c")),
            _ => Unusable,
        };

    public Field Of(ByteArray stored) => Of(stored.Pointer, stored.Length);

    public Field Of(FixedLenByteArray stored) => Of(stored.Pointer, fixedLength);

    // The library throws on the types that it has no class for, such as geometries.
    private static LogicalType? LogicalTypeOf(ColumnDescriptor column)
    {
        try
        {
            return column.LogicalType;
        }
        catch (ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    private static Field SinceEpoch(Int128 ticks)
    {
        ticks += DateTime.UnixEpoch.Ticks;
        if (ticks < DateTime.MinValue.Ticks || ticks > DateTime.MaxValue.Ticks)
        {
            return Field.Unreadable("is a date outside the years 1 to 9999.\nCorrect it.");
        }

        return Field.Of(new DateTime((long)ticks));
    }

    private Int128 Ticks(long stored) =>
        unit switch
        {
            TimeUnit.Millis => (Int128)stored * TimeSpan.TicksPerMillisecond,
            TimeUnit.Micros => (Int128)stored * TimeSpan.TicksPerMicrosecond,
            _ => stored / TimeSpan.NanosecondsPerTick,
        };

    private Field Of(nint pointer, int length)
    {
        if (length > TableLimits.RowBytes)
        {
            return Field.Unreadable(TableLimits.TooLong("").TrimStart());
        }

        if (length == 0)
        {
            return Field.Missing;
        }

        if (buffer.Length < length)
        {
            buffer = new byte[2 * length];
        }

        Marshal.Copy(pointer, buffer, 0, length);
        var bytes = buffer.AsSpan(0, length);
        return type switch
        {
            LogicalTypeEnum.String or LogicalTypeEnum.Enum or LogicalTypeEnum.Json or LogicalTypeEnum.None => Text(
                bytes
            ),
            LogicalTypeEnum.Decimal => Scaled(new BigInteger(bytes, isUnsigned: false, isBigEndian: true)),
            LogicalTypeEnum.Uuid => Field.Of(new Guid(bytes, bigEndian: true).ToString()),
            LogicalTypeEnum.Float16 => Field.Of((float)BinaryPrimitives.ReadHalfLittleEndian(bytes)),
            _ => Unusable,
        };
    }

    private Field Text(ReadOnlySpan<byte> bytes)
    {
        if (Utf8.IsValid(bytes))
        {
            return Field.Of(Encoding.UTF8.GetString(bytes));
        }

        try
        {
            return encoding is null ? NotText(bytes) : Field.Of(encoding.GetString(bytes));
        }
        catch (DecoderFallbackException)
        {
            return NotText(bytes);
        }

        static Field NotText(ReadOnlySpan<byte> bytes) => Field.Unreadable(Encodings.NotUtf8("", bytes).TrimStart());
    }

    /// <summary>A decimal is stored as its digits without the point, which may be too many for .NET's.</summary>
    private Field Scaled(BigInteger unscaled)
    {
        if (decimals > MostDecimalDigits)
        {
            return Unusable;
        }

        var digits = BigInteger.Abs(unscaled).ToString(CultureInfo.InvariantCulture).PadLeft(decimals + 1, '0');
        var sign = unscaled.Sign < 0 ? "-" : "";
        var fraction = digits.AsSpan()[^decimals..].TrimEnd('0');
        var point = fraction.IsEmpty ? "" : ".";
        return Field.OfDigits(string.Concat(sign, digits.AsSpan()[..^decimals], point, fraction));
    }
}
