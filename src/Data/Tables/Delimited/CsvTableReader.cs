using System.Buffers;
using System.Text;
using System.Text.Unicode;
using CsvHelper;
using static System.FormattableString;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>Delimited text with a header, read with no allocation for a field.</summary>
internal sealed class CsvTableReader : TableReader
{
    // A binary file nearly always has a zero among this many first bytes, and UTF-8 text has none.
    private const int BytesCheckedForZero = 256;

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
    private long skipped;

    private CsvTableReader(Stream fromHeader, CsvShape shape, string path, TableOptions options)
        : base(path)
    {
        this.shape = shape;
        this.options = options;
        rowNameFields = shape.HasRowNames ? 1 : 0;
        skipped = LinesAboveHeader;
        csv = CsvReader.Create(fromHeader, Syntax(shape.Separator), leaveOpen: false);
        var cells = ReadRow() ? CsvShape.Cells(csv, path) : [];
        header = HeaderSearch.Names(cells);
        headerFields = cells.Length;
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

    protected override string HeaderRemedy =>
        " If these are not the names, set \"headerRow\" or \"separator\" under \"data\".";

    // The parser starts at the header, and counts its lines from there.
    private long LinesAboveHeader => shape.HeaderLine - 1;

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
            return new CsvTableReader(fromHeader, shape, path, options);
        }
        catch (Exception error) when (Explain(path, error) is { } explained)
        {
            throw explained;
        }
    }

    public override bool Next()
    {
        while (ReadRow())
        {
            if (IsEmptyFrom(0))
            {
                skipped++;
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
        // Replacing bytes that are not UTF-8 would merge names that differ only in an accent.
        if (!TryDecode(column, out var field))
        {
            throw Error(Encodings.NotUtf8(header[column], Bytes(column)));
        }

        if (field.Length > TableLimits.FieldLength)
        {
            throw Error(TableLimits.TooLong(header[column]));
        }

        return field;
    }

    // A field that starts with a digit is never missing, which saves decoding most fields.
    public override bool IsMissing(int column) =>
        Bytes(column) switch
        {
            [] => true,
            [>= (byte)'0' and <= (byte)'9', ..] => false,
            _ => base.IsMissing(column),
        };

    public override void Dispose() => csv.Dispose();

    // A row that is refused for its length may lack the field.
    internal override ReadOnlySpan<char> Typed(int column) =>
        rowNameFields + column < csv.FieldCount && TryDecode(column, out var field) ? field : [];

    protected override TableReader Reopen() => Open(Source, options);

    protected override bool TryNumber(int column, out double value)
    {
        // CsvHelper's parser is the faster one, but it would take "1,5" for 15.
        var bytes = Bytes(column);
        var isPlain = !bytes.ContainsAnyExcept(PlainNumber) && (marks.IsPoint(column) || !bytes.Contains((byte)'.'));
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

    private ReadOnlySpan<byte> Bytes(int column) => csv.GetSpan(rowNameFields + column);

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

    private bool TryDecode(int column, out ReadOnlySpan<char> field)
    {
        var bytes = Bytes(column);
        if (bytes.Length > text.Length)
        {
            text = new char[2 * bytes.Length];
        }

        var status = Utf8.ToUtf16(bytes, text, out _, out var length, replaceInvalidSequences: false);
        field = CsvText.Unguarded(text.AsSpan(0, length).Trim());
        return status == OperationStatus.Done;
    }

    private bool IsEmptyFrom(int first)
    {
        for (var column = first; column < csv.FieldCount; column++)
        {
            if (!csv.GetSpan(column).IsEmpty)
            {
                return false;
            }
        }

        return true;
    }

    private bool ReadRow()
    {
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
