using System.Text;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>A text file as UTF-8 with no byte-order mark, however it is compressed and encoded.</summary>
internal sealed class Utf8Source : ReadOnlyStream
{
    private readonly Stream rest;
    private ReadOnlyMemory<byte> start;

    private Utf8Source(ReadOnlyMemory<byte> start, Stream rest) => (this.start, this.rest) = (start, rest);

    /// <summary>What the file itself marks comes before the stated encoding.</summary>
    public static Stream Open(Stream file, Encoding? stated)
    {
        var bytes = WholeGzipStream.IsGzip(file) ? new WholeGzipStream(file) : file;
        var start = new byte[4];
        start = start[..bytes.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        var (encoding, mark) = start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0] => (Utf32(bigEndian: false), 4),
            [0, 0, 0xFE, 0xFF] => (Utf32(bigEndian: true), 4),
            [0xFF, 0xFE, ..] => (Utf16(bigEndian: false), 2),
            [0xFE, 0xFF, ..] => (Utf16(bigEndian: true), 2),
            [> 0, 0, 0, 0] => (Utf32(bigEndian: false), 0),
            [0, 0, 0, > 0] => (Utf32(bigEndian: true), 0),
            [> 0, 0, > 0, 0] => (Utf16(bigEndian: false), 0),
            [0, > 0, 0, > 0] => (Utf16(bigEndian: true), 0),
            _ => (stated, 0),
        };
        var text = new Utf8Source(start.AsMemory(mark), bytes);
        return encoding is null or UTF8Encoding
            ? text
            : Encoding.CreateTranscodingStream(text, encoding, Encoding.UTF8);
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

    private static UnicodeEncoding Utf16(bool bigEndian) =>
        new(bigEndian, byteOrderMark: false, throwOnInvalidBytes: true);

    private static UTF32Encoding Utf32(bool bigEndian) =>
        new(bigEndian, byteOrderMark: false, throwOnInvalidCharacters: true);
}
