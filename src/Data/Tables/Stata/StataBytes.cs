namespace Counteroffer.Data.Tables.Stata;

/// <summary>
/// A place in a .dta file. No length that the file states is trusted beyond the bytes that it has.
/// </summary>
internal sealed class StataBytes(FileStream file, string source)
{
    // The file is read in pieces of at least 64 KB, since most requests are for a few bytes.
    private const int SmallestWindow = 1 << 16;

    private readonly long length = file.Length;

    // The piece of the file that was read last.
    private byte[] window = [];
    private long windowStart;
    private int windowLength;

    public bool BigEndian { get; set; }

    public long Position { get; set; }

    public long Left => length - Position;

    public InputException Damaged(string fault) =>
        new(
            $"{source} is a Stata file that is damaged or cut short: {fault} (near byte {Position}).\n"
                + "Copy it again, or save it again from Stata."
        );

    /// <summary>The next bytes, valid until the next call.</summary>
    public ReadOnlySpan<byte> Take(long count)
    {
        var start = Position;
        Skip(count);
        if (count > TableLimits.RowBytes)
        {
            throw Damaged($"a row or a table of labels is longer than the limit of {TableLimits.RowBytes >> 20} MB");
        }

        var isInWindow = start >= windowStart && Position <= windowStart + windowLength;
        if (!isInWindow)
        {
            var wanted = Math.Max(count, SmallestWindow);
            Fill(start, (int)Math.Min(wanted, length - start));
        }

        return window.AsSpan((int)(start - windowStart), (int)count);
    }

    public void Skip(long count)
    {
        if (count < 0 || count > Left)
        {
            throw Damaged("it ends too early");
        }

        Position += count;
    }

    /// <summary>An unsigned number; negative if it has eight bytes and is too large to be a count.</summary>
    public long Number(int size) => Number(Take(size));

    public long Number(ReadOnlySpan<byte> bytes)
    {
        var value = 0L;
        for (var i = 0; i < bytes.Length; i++)
        {
            // The most significant byte is taken first.
            var place = BigEndian ? i : bytes.Length - 1 - i;
            value = (value << 8) | bytes[place];
        }

        return value;
    }

    /// <summary>Passes the tag if it comes next.</summary>
    public bool Accept(string tag)
    {
        var start = Position;
        if (tag.Length <= Left && System.Text.Ascii.Equals(Take(tag.Length), tag))
        {
            return true;
        }

        Position = start;
        return false;
    }

    public void Expect(string tag)
    {
        if (!Accept(tag))
        {
            throw Damaged($"{tag} is missing");
        }
    }

    /// <summary>Text ends at its first zero, and what follows is junk.</summary>
    public static ReadOnlySpan<byte> Terminated(ReadOnlySpan<byte> bytes)
    {
        var end = bytes.IndexOf((byte)0);
        return end >= 0 ? bytes[..end] : bytes;
    }

    private void Fill(long start, int count)
    {
        if (window.Length < count)
        {
            window = new byte[count];
        }

        try
        {
            file.Position = start;
            file.ReadExactly(window, 0, count);
            windowStart = start;
            windowLength = count;
        }
        catch (IOException error)
        {
            throw InputFile.Unreadable(source, error);
        }
    }
}
