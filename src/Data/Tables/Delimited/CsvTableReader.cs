using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;
using CsvHelper;
using Microsoft.Win32.SafeHandles;
using static System.FormattableString;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>Delimited text with a header, read with no allocation for a field.</summary>
internal sealed class CsvTableReader : TableReader
{
    // A binary file nearly always has a zero among this many first bytes, and UTF-8 text has none.
    private const int BytesCheckedForZero = 256;

    private const int NotDecoded = -1;

    private static readonly SearchValues<byte> PlainNumber = SearchValues.Create("0123456789+-.eE"u8);

    private readonly CsvReader csv;
    private readonly CsvShape shape;
    private readonly string[] header;
    private readonly int headerFields;
    private readonly DecimalMarks marks;
    private readonly TableOptions options;

    // How many fields of a row come before its first column: one if it starts with R's row name.
    private readonly int rowNameFields;
    private byte[]? firstRowName;

    // The last field that was decoded. It grows as needed.
    private char[] text = new char[256];

    // Whose text that is, on the current row, and where it lies. The checks of an id ask for it several times.
    private int decodedColumn = NotDecoded;
    private int decodedStart;
    private int decodedLength;
    private long skipped;

    /// <param name="whole">The reader of the whole table, if this one has only a part and no header of its own.</param>
    private CsvTableReader(Stream rows, CsvShape shape, string path, TableOptions options, CsvTableReader? whole = null)
        : base(path)
    {
        this.shape = shape;
        this.options = options;
        rowNameFields = shape.HasRowNames ? 1 : 0;
        skipped = whole is null ? LinesAboveHeader : 0;
        csv = CsvReader.Create(rows, Syntax(shape.Separator), leaveOpen: false);
        var cells = ReadRow() ? CsvShape.Cells(csv, path) : [];
        header = whole?.header ?? HeaderSearch.Names(cells);
        headerFields = whole?.headerFields ?? cells.Length;
        if (header.Any(name => name.Length > TableLimits.FieldLength))
        {
            throw Error(TableLimits.TooLong("a column's name"));
        }

        // Where commas part the fields, 1.234 is what every program writes for a fraction.
        marks = new DecimalMarks(this, options.DecimalMark, Reopen, pointIsDecimal: shape.Separator == ',');
    }

    public override IReadOnlyList<string> Header => header;

    public override long Line => LinesAboveHeader + csv.LineNumber;

    public override long SkippedRows => skipped;

    /// <summary>
    /// The file, and the byte and line at which its header starts; null if it cannot be read in parts.
    /// </summary>
    public (SafeFileHandle File, long Start, long Line)? Extent { get; private init; }

    /// <summary>The line of the last empty row that was passed over.</summary>
    public long LastEmptyLine { get; private set; }

    protected override string HeaderRemedy =>
        " If these are not the names, set \"headerRow\" or \"separator\" under \"data\".";

    // The parser starts at the header, and counts its lines from there.
    private long LinesAboveHeader => shape.HeaderLine - 1;

    private ReadOnlySpan<char> Decoded => text.AsSpan(decodedStart, decodedLength);

    public static CsvReaderOptions Syntax(char separator) =>
        new()
        {
            Separator = separator,
            TrackLineNumbers = true,
            TrimWhitespace = separator != ' ',

            // The header and empty lines are read as rows, so that they are numbered and counted too.
            HasHeader = false,
            SkipEmptyLines = false,

            // By default an unclosed quote swallows the rest of the file without a word.
            MalformedData = CsvMalformedDataHandling.Throw,
            MaxRecordSize = TableLimits.RowBytes,
        };

    public static TableReader Open(Stream file, string path, TableOptions options)
    {
        try
        {
            var text = Utf8Source.Open(file, Encodings.Of(options));
            var sample = CsvShape.Sample(text, options);
            ForeignFormats.Refuse(sample, path);
            if (IsBinary(sample))
            {
                throw new InputException(
                    $"{path} is not a text file (it holds NUL characters), nor Excel, Parquet or Stata. "
                        + "Save it as one of these. Only text may be zipped or gzipped, so unpack any other file."
                );
            }

            var shape = CsvShape.Find(sample, path, options);
            var fromHeader = Utf8Source.Resume(sample.AsMemory(shape.HeaderOffset), text);

            // Row names are checked against the first one, which a later part would not know.
            var plain = text is Utf8Source { PlainFile: { } untouched } && !shape.HasRowNames ? untouched : null;
            var start = plain?.Position - sample.Length + shape.HeaderOffset ?? 0;
            return new CsvTableReader(fromHeader, shape, path, options)
            {
                Extent = plain is null ? null : (plain.SafeFileHandle, start, shape.HeaderLine),
            };
        }
        catch (Exception error) when (Explain(path, error) is { } explained)
        {
            throw explained;
        }
    }

    /// <summary>A reader of one of this table's <see cref="CsvParts"/>.</summary>
    public CsvTableReader ReaderOfPart(Stream part, bool isFirst) =>
        new(part, shape, Source, options, whole: isFirst ? null : this);

    /// <summary>The column's decimal mark, or null while it is not known.</summary>
    public char? MarkOf(int column) => marks.Of(column);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Next()
    {
        while (ReadRow())
        {
            if (IsEmptyFrom(0))
            {
                skipped++;
                LastEmptyLine = Line;
                continue;
            }

            if (!RowFitsShape())
            {
                throw WrongFieldCount();
            }

            if (shape.HasRowNames)
            {
                CheckRowName();
            }

            return true;
        }

        return false;
    }

    public override ReadOnlySpan<char> Text(int column)
    {
        if (!TryDecode(column) || decodedLength > TableLimits.FieldLength)
        {
            throw Undecodable(column);
        }

        return Decoded;
    }

    // A field that starts with a digit is never missing, which saves decoding most fields.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool IsMissing(int column) =>
        Bytes(column) switch
        {
            [] => true,
            [>= (byte)'0' and <= (byte)'9', ..] => false,
            _ => base.IsMissing(column),
        };

    // Every check of an id is of its text alone here, so that is fetched once.
    public override ReadOnlySpan<char> Id(int column)
    {
        var id = Text(column);
        var isSuspect = MissingMarks.Includes(id) || ShowsLostDigits(id) || TotalRows.IsHeading(id);
        return isSuspect ? base.Id(column) : id;
    }

    public override bool IsLeftBlank(int column) =>
        Bytes(column) switch
        {
            [] => true,
            [>= (byte)'0' and <= (byte)'9', ..] => false,
            _ => base.IsLeftBlank(column),
        };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double AmountOrBlank(int column)
    {
        var bytes = Bytes(column);
        if (bytes.IsEmpty)
        {
            return double.NaN;
        }

        return PlainDecimal.TryParse(bytes, marks.Of(column), out var value) ? value : base.AmountOrBlank(column);
    }

    public override void Dispose() => csv.Dispose();

    // A row that is refused for its length may lack the field.
    internal override ReadOnlySpan<char> Typed(int column) =>
        rowNameFields + column < csv.FieldCount && TryDecode(column) ? Decoded : [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override bool TryGetStored(int column, out ReadOnlySpan<byte> bytes)
    {
        bytes = csv.GetRawSpan(rowNameFields + column);
        return true;
    }

    protected override TableReader Reopen() => Open(Source, options);

    protected override bool TryNumber(int column, out double value)
    {
        var bytes = Bytes(column);
        var mark = marks.Of(column);
        if (PlainDecimal.TryParse(bytes, mark, out value))
        {
            return true;
        }

        // CsvHelper's parser is the next fastest, but it would take "1,5" for 15.
        var isPlain = !bytes.ContainsAnyExcept(PlainNumber) && (mark == '.' || !bytes.Contains((byte)'.'));
        if (isPlain && csv.TryParse(rowNameFields + column, out value))
        {
            return true;
        }

        return marks.TryRead(column, out value);
    }

    // A Stata file gets here if it was gzipped.
    private static bool IsBinary(ReadOnlySpan<byte> sample)
    {
        var start = sample[..Math.Min(sample.Length, BytesCheckedForZero)];
        return start.Contains((byte)0) || sample.StartsWith("<stata_dta>"u8);
    }

    private static InputException? Explain(string path, Exception error) =>
        error switch
        {
            InvalidDataException => new(
                $"{path} is a zip or gzip file that is damaged or cut short. Copy or compress it again.",
                error
            ),
            DecoderFallbackException => new(
                $"{path} has bytes that are not text in its encoding. {Encodings.Remedy}",
                error
            ),
            IOException => InputFile.Unreadable(path, error),
            _ => null,
        };

    // Codes and numbers are ASCII after the apostrophe, so they have no space to trim and no guard to take off.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryWidenSimple(ReadOnlySpan<byte> bytes, Span<char> characters)
    {
        for (var i = 0; i < bytes.Length; i++)
        {
            if (bytes[i] is <= (byte)'\'' or > (byte)'~')
            {
                return false;
            }

            characters[i] = (char)bytes[i];
        }

        return true;
    }

    // Whether a field starts and ends with something other than a quote or a space.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsBare(ReadOnlySpan<byte> raw) =>
        raw is [] || (raw[0] is > (byte)' ' and not (byte)'"' && raw[^1] is > (byte)' ' and not (byte)'"');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Bytes(int column) => Field(rowNameFields + column);

    // Most fields have nothing to be trimmed or unquoted, and the parser is slow to find that out.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Field(int index) =>
        index < csv.FieldCount && csv.GetRawSpan(index) is var raw && IsBare(raw) ? raw : csv.GetSpan(index);

    // An unquoted decimal comma shifts the fields after it, so even an empty field too many is refused.
    private bool RowFitsShape() =>
        csv.FieldCount == shape.RowFields
        && (shape.RowFields <= headerFields || IsEmptyFrom(rowNameFields + headerFields));

    // R never repeats a row name. If the first one comes again it is an id, and the columns would be misread.
    private void CheckRowName()
    {
        if (firstRowName is null)
        {
            firstRowName = csv.GetSpan(0).ToArray();
        }
        else if (csv.GetSpan(0).SequenceEqual(firstRowName))
        {
            throw Error(
                "the rows have one field more than the header, and their first field is not R's row name, "
                    + "since it repeats here.\nGive every column a name."
            );
        }
    }

    private InputException WrongFieldCount()
    {
        var followsFirstRows = csv.FieldCount == headerFields || shape.HasRowNames;
        var expected = followsFirstRows ? $"first rows have {shape.RowFields}" : $"header has {headerFields}";
        var mayHaveRowName = !shape.HasRowNames && csv.FieldCount == headerFields + 1;
        return Error(
            $"the row has {csv.FieldCount} fields, but the {expected}.\n"
                + "Give every row all its fields, empty if need be. "
                + "Quote text and numbers that hold the separator, and remove notes below the table."
                + (mayHaveRowName ? " If the first field is R's row name, write with row.names = FALSE." : "")
                + TotalRows.Hint(this)
        );
    }

    private InputException Undecodable(int column) =>
        Error(
            TryDecode(column) ? TableLimits.TooLong(header[column]) : Encodings.NotUtf8(header[column], Bytes(column))
        );

    /// <summary>Puts the field into <see cref="Decoded"/>; false if it is not UTF-8.</summary>
    private bool TryDecode(int column) => column == decodedColumn || TryDecodeAnew(column);

    private bool TryDecodeAnew(int column)
    {
        var bytes = Bytes(column);
        if (bytes.Length > text.Length)
        {
            text = new char[2 * bytes.Length];
        }

        if (TryWidenSimple(bytes, text))
        {
            (decodedColumn, decodedStart, decodedLength) = (column, 0, bytes.Length);
            return true;
        }

        // Replacing bytes that are not UTF-8 would merge names that differ only in an accent.
        var status = Utf8.ToUtf16(bytes, text, out _, out var length, replaceInvalidSequences: false);
        var untilEnd = text.AsSpan(0, length).TrimEnd();
        decodedLength = CsvText.Unguarded(untilEnd.TrimStart()).Length;
        decodedStart = untilEnd.Length - decodedLength;
        decodedColumn = status == OperationStatus.Done ? column : NotDecoded;
        return status == OperationStatus.Done;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsEmptyFrom(int first)
    {
        for (var column = first; column < csv.FieldCount; column++)
        {
            if (!Field(column).IsEmpty)
            {
                return false;
            }
        }

        return true;
    }

    private bool ReadRow()
    {
        decodedColumn = NotDecoded;
        try
        {
            return csv.Read();
        }
        catch (CsvFormatException error)
        {
            throw Error(
                LinesAboveHeader + Math.Max(1, error.LineNumber),
                "this is not valid CSV: a quote is out of place, "
                    + Invariant($"or the row is longer than the limit of {TableLimits.RowBytes >> 20} MB.\n")
                    + "Put quotes around the whole field and double those inside it. "
                    + "Save a file of another format as CSV."
            );
        }
        catch (Exception error) when (Explain(Source, error) is { } explained)
        {
            throw explained;
        }
    }
}
