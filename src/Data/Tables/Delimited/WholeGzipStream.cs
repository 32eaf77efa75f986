using System.IO.Compression;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>
/// Decompresses a gzip file, and throws <see cref="InvalidDataException"/> if it is cut short, where <see cref="GZipStream"/>
/// just stops and so loses rows. A small gzip member is fed in after the file: it comes out intact only if the file was whole.
/// </summary>
internal sealed class WholeGzipStream : ReadOnlyStream
{
    private readonly FileThenMark source;
    private readonly GZipStream gzip;
    private bool ended;

    public WholeGzipStream(Stream file)
    {
        source = new FileThenMark(file);
        gzip = new GZipStream(source, CompressionMode.Decompress);
    }

    private static ReadOnlySpan<byte> Mark => "end of file"u8;

    /// <summary>Looks at the first two bytes and goes back to the start.</summary>
    public static bool IsGzip(Stream file)
    {
        var isGzip = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return isGzip;
    }

    public override int Read(Span<byte> buffer)
    {
        if (ended || buffer.IsEmpty)
        {
            return 0;
        }

        // GZipStream asks for input only when it has no output left, so what comes out after the file's end is not the file's.
        var count = gzip.Read(buffer);
        if (count > 0 && !source.FileEnded)
        {
            return count;
        }

        using var rest = new MemoryStream();
        rest.Write(buffer[..count]);
        gzip.CopyTo(rest);
        ended = true;
        return Mark.SequenceEqual(rest.ToArray())
            ? 0
            : throw new InvalidDataException("The gzip file does not end where its last member does.");
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            gzip.Dispose();
        }

        base.Dispose(disposing);
    }

    private sealed class FileThenMark(Stream file) : ReadOnlyStream
    {
        private MemoryStream? mark;

        public bool FileEnded => mark is not null;

        public override int Read(Span<byte> buffer)
        {
            if (mark is null)
            {
                if (file.Read(buffer) is > 0 and var count)
                {
                    return count;
                }

                mark = new MemoryStream();
                using (var member = new GZipStream(mark, CompressionLevel.Fastest, leaveOpen: true))
                {
                    member.Write(Mark);
                }

                mark.Position = 0;
            }

            return mark.Read(buffer);
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                file.Dispose();
                mark?.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}
