using Microsoft.Win32.SafeHandles;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>
/// The bytes of an open file from one offset to just before another. It does not move or close the file, so threads may
/// read several stretches at once.
/// </summary>
internal sealed class FileStretch(SafeFileHandle file, long start, long end) : ReadOnlyStream
{
    private long next = start;

    /// <summary>Bytes that are given out after the file's.</summary>
    public ReadOnlyMemory<byte> Ending { get; set; }

    public override int Read(Span<byte> buffer)
    {
        if (next < end)
        {
            var read = RandomAccess.Read(file, buffer[..(int)Math.Min(buffer.Length, end - next)], next);
            next += read;
            return read;
        }

        var count = Math.Min(Ending.Length, buffer.Length);
        Ending.Span[..count].CopyTo(buffer);
        Ending = Ending[count..];
        return count;
    }
}
