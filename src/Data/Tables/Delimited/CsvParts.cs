using Microsoft.Win32.SafeHandles;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>
/// A text file cut at line feeds, with a reader for each part. A cut inside a quoted cell leaves the part before it
/// with an unclosed quote, which is an error. So if every part is read without one, they have the whole file's rows.
/// </summary>
/// <remarks>
/// A part's first row is passed over. That is the header, or else the empty row that the line feed at its cut makes.
/// Each part but the last gets an empty row at its end, whose line is that of the next part's first true row.
/// </remarks>
internal sealed class CsvParts : IDisposable
{
    // A file with no line feed so near to a cut has very long rows, or ends its lines otherwise.
    private const int BytesSearched = 1 << 16;

    private readonly CsvTableReader[] readers;
    private readonly long headerLine;

    private CsvParts(CsvTableReader[] readers, long headerLine)
    {
        this.readers = readers;
        this.headerLine = headerLine;
    }

    /// <summary>In the file's order. Each numbers its lines as if it came right after the header.</summary>
    public IReadOnlyList<TableReader> Readers => readers;

    /// <summary>The title and empty rows of the whole file, once all parts are read.</summary>
    public long SkippedRows => readers.Sum(reader => reader.SkippedRows) - (readers.Length - 1);

    /// <summary>Whether no two parts, once read, have taken a column to have different decimal marks.</summary>
    public bool AgreeOnMarks =>
        Enumerable
            .Range(0, readers[0].Header.Count)
            .All(column => readers.Select(reader => reader.MarkOf(column)).OfType<char>().Distinct().Count() <= 1);

    /// <summary>Null if the table is no plain UTF-8 file, or is too short for two parts of so many bytes.</summary>
    public static CsvParts? Of(TableReader table, int mostParts, long leastBytes)
    {
        if (table is not CsvTableReader { Extent: var (file, start, headerLine) } whole)
        {
            return null;
        }

        var length = RandomAccess.GetLength(file);
        var count = (int)Math.Min(mostParts, (length - start) / leastBytes);
        if (count < 2)
        {
            return null;
        }

        var wanted = Enumerable.Range(1, count - 1).Select(part => start + ((length - start) / count * part));
        long[] starts = [start, .. wanted.Select(offset => LineFeedFrom(file, offset)).OfType<long>().Distinct()];
        FileStretch Part(int part) =>
            part + 1 < starts.Length
                ? new FileStretch(file, starts[part], starts[part + 1] + 1) { Ending = "\n"u8.ToArray() }
                : new FileStretch(file, starts[part], length);

        CsvTableReader[] readers = [.. starts.Select((_, part) => whole.ReaderOfPart(Part(part), isFirst: part == 0))];
        return new CsvParts(readers, headerLine);
    }

    /// <summary>What to add to a part's lines to get the file's, once the parts before it are read.</summary>
    public long LinesBefore(int part) => readers.Take(part).Sum(reader => reader.LastEmptyLine - (headerLine + 1));

    public void Dispose() => Array.ForEach(readers, reader => reader.Dispose());

    private static long? LineFeedFrom(SafeFileHandle file, long offset)
    {
        var bytes = new byte[BytesSearched];
        var place = bytes.AsSpan(0, RandomAccess.Read(file, bytes, offset)).IndexOf((byte)'\n');
        return place < 0 ? null : offset + place;
    }
}
