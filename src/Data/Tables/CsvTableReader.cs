using System.Buffers;
using System.Globalization;
using System.Text.Unicode;
using CsvHelper;

namespace Counteroffer.Data.Tables;

/// <summary>Delimited text with a header, gzipped or not. The separator (comma, semicolon, tab or bar) is detected.</summary>
internal sealed class CsvTableReader : TableReader
{
    private static readonly CsvReaderOptions Options = new()
    {
        TrackLineNumbers = true,
        TrimWhitespace = true,

        // By default an unclosed quote swallows the rest of the file without a word.
        MalformedData = CsvMalformedDataHandling.Throw,
        MaxRecordSize = 1 << 24,
    };

    private static readonly SearchValues<byte> PlainNumber = SearchValues.Create("0123456789+-.eE"u8);

    private readonly CsvReader csv;
    private string[] header = [];
    private char[] text = new char[256];

    // The header is read as a row, so that it has a line number too.
    private CsvTableReader(Stream stream, string source)
        : base(source) => csv = CsvReader.Create(stream, Options with { HasHeader = false }, leaveOpen: false);

    public override IReadOnlyList<string> Header => header;

    public override long Line => csv.LineNumber;

    public static CsvTableReader FromFile(string path)
    {
        var file = InputFile.Open(path);
        try
        {
            var reader = new CsvTableReader(WholeGzipStream.IsGzip(file) ? new WholeGzipStream(file) : file, path);
            reader.ReadHeader();
            return reader;
        }
        catch (IOException error)
        {
            file.Dispose();
            throw InputFile.Unreadable(path, error);
        }
        catch (InputException)
        {
            file.Dispose();
            throw;
        }
    }

    public override bool Next()
    {
        if (!ReadRow())
        {
            return false;
        }

        return csv.FieldCount == header.Length ? true : throw Error(
            $"the row has {csv.FieldCount} fields, but the header has {header.Length}.\n"
            + "Give every row all its fields, empty if need be. Quote text that holds the separator, and write numbers with a decimal point.");
    }

    public override ReadOnlySpan<char> Text(int column)
    {
        var bytes = csv.GetSpan(column);
        if (bytes.Length > text.Length)
        {
            text = new char[2 * bytes.Length];
        }

        // Replacing the bad bytes would merge names that differ only in an accent.
        return Utf8.ToUtf16(bytes, text, out _, out var length, replaceInvalidSequences: false) == OperationStatus.Done
            ? CsvText.Unguarded(text.AsSpan(0, length))
            : throw Error($"{header[column]} is not UTF-8 text.\nSave the file as CSV in UTF-8.");
    }

    public override bool IsMissing(int column) => csv.GetSpan(column) is [] or [(byte)'N', (byte)'A'] or [(byte)'.'];

    public override void Dispose() => csv.Dispose();

    protected override bool TryNumber(int column, out double value)
    {
        // CsvHelper's parser is the faster one, but it would take "1,5" for 15.
        var bytes = csv.GetSpan(column);
        return bytes.ContainsAnyExcept(PlainNumber)
            ? double.TryParse(bytes, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            : csv.TryParse(column, out value);
    }

    private void ReadHeader()
    {
        if (!ReadRow())
        {
            throw new InputException($"{Source} is empty. It needs a line of column names and then the rows.");
        }

        header = [.. Enumerable.Range(0, csv.FieldCount).Select(column => csv.GetString(column))];
        if (header.Any(name => name.Contains('\0')))
        {
            throw new InputException($"{Source} is not a text file. Save it as CSV.");
        }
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
                Math.Max(1, error.LineNumber),
                "this is not valid CSV: a quote is out of place, or the row never ends.\n"
                + "Put quotes around the whole field and double those inside it. Save a file of another format as CSV.");
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{Source} is a gzip file that is damaged or cut short. Copy or compress it again.", error);
        }
        catch (IOException error)
        {
            throw InputFile.Unreadable(Source, error);
        }
    }
}
