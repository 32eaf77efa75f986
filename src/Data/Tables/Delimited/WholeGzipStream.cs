using System.IO.Compression;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>
/// Decompresses a gzip file, and throws <see cref="InvalidDataException"/> if it is cut short, where
/// <see cref="GZipStream"/> just stops and so loses rows. A small gzip member, the mark, is fed in after the file: it
/// comes out intact only if the file was whole.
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

        // GZipStream asks for input only when it has no output left, so what comes out after the file's end is not
        // the file's.
        var count = gzip.Read(buffer);
        if (count > 0 && !source.FileEnded)
        {
            return count;
        }

        using var rest = new MemoryStream();
        rest.Write(buffer[..count]);
        gzip.CopyTo(rest);
        ended = true;
        if (!Mark.SequenceEqual(rest.ToArray()))
        {
            throw new InvalidDataException("The gzip file does not end where its last member does.");
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            gzip.Dispose();
        }

        base.Dispose(disposing);
    }

    /// <summary>The file's bytes, followed by the compressed mark.</summary>
    private sealed class FileThenMark(Stream file) : ReadOnlyStream
    {
        private MemoryStream? mark;

        public bool FileEnded => mark is not null;

        public override int Read(Span<byte> buffer)
        {
            if (mark is null)
            {
                var count = file.Read(buffer);
                if (count > 0)
                {
                    return count;
                }

                mark = CompressedMark();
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

        private static MemoryStream CompressedMark()
        {
            var compressed = new MemoryStream();
            using (var member = new GZipStream(compressed, CompressionLevel.Fastest, leaveOpen: true))
            {
                member.Write(Mark);
            }

            compressed.Position = 0;
            return compressed;
        }
    }
}
