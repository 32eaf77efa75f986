using System.Text;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>A text file as UTF-8 with no byte-order mark, however it is compressed and encoded.</summary>
internal sealed class Utf8Source : ReadOnlyStream
{
    // UTF-32's byte-order mark is the longest.
    private const int LongestMark = 4;

    private readonly Stream rest;

    // Bytes that were already taken from the rest, and are given out first.
    private ReadOnlyMemory<byte> start;

    private Utf8Source(ReadOnlyMemory<byte> start, Stream rest)
    {
        this.start = start;
        this.rest = rest;
    }

    /// <summary>The file, if the text is its own bytes and has been read as far as the file's position.</summary>
    public FileStream? PlainFile => start.IsEmpty ? rest as FileStream : null;

    /// <summary>What the file itself marks comes before the stated encoding.</summary>
    public static Stream Open(Stream file, Encoding? stated)
    {
        var bytes = file.CanSeek && WholeGzipStream.IsGzip(file) ? new WholeGzipStream(file) : file;
        var buffer = new byte[LongestMark];
        var count = bytes.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        var start = buffer[..count];
        var (encoding, markLength) = DetectEncoding(start, stated);
        var text = new Utf8Source(start.AsMemory(markLength), bytes);
        if (encoding is null or UTF8Encoding)
        {
            return text;
        }

        return Encoding.CreateTranscodingStream(text, encoding, Encoding.UTF8);
    }

    /// <summary>The stream with bytes that were read from it put back in front.</summary>
    public static Stream Resume(ReadOnlyMemory<byte> start, Stream rest) => new Utf8Source(start, rest);

    public override int Read(Span<byte> buffer)
    {
        if (start.IsEmpty)
        {
            return rest.Read(buffer);
        }

        var count = Math.Min(start.Length, buffer.Length);
        start.Span[..count].CopyTo(buffer);
        start = start[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            rest.Dispose();
        }

        base.Dispose(disposing);
    }

    /// <summary>The encoding, or null for UTF-8, and the length of its byte-order mark.</summary>
    private static (Encoding? Encoding, int MarkLength) DetectEncoding(byte[] start, Encoding? stated) =>
        start switch
        {
            // Byte-order marks.
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0] => (Utf32(bigEndian: false), 4),
            [0, 0, 0xFE, 0xFF] => (Utf32(bigEndian: true), 4),
            [0xFF, 0xFE, ..] => (Utf16(bigEndian: false), 2),
            [0xFE, 0xFF, ..] => (Utf16(bigEndian: true), 2),

            // With no mark, the zeros around the first letters tell their width and byte order.
            [> 0, 0, 0, 0] => (Utf32(bigEndian: false), 0),
            [0, 0, 0, > 0] => (Utf32(bigEndian: true), 0),
            [> 0, 0, > 0, 0] => (Utf16(bigEndian: false), 0),
            [0, > 0, 0, > 0] => (Utf16(bigEndian: true), 0),
            _ => (stated, 0),
        };

    private static UnicodeEncoding Utf16(bool bigEndian) =>
        new(bigEndian, byteOrderMark: false, throwOnInvalidBytes: true);

    private static UTF32Encoding Utf32(bool bigEndian) =>
        new(bigEndian, byteOrderMark: false, throwOnInvalidCharacters: true);
}
