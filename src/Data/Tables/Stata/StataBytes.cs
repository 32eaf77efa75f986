namespace Counteroffer.Data.Tables.Stata;

/// <summary>A place in a .dta file. No length that the file states is trusted beyond the bytes that it has.</summary>
internal sealed class StataBytes(FileStream file, string source)
{
    private readonly long length = file.Length;
    private byte[] window = [];
    private long windowStart;
    private int windowLength;

    public bool BigEndian { get; set; }

    public long Position { get; set; }

    public long Left => length - Position;

    public InputException Damaged(string fault) =>
        new(
            $"{source} is a Stata file that is damaged or cut short: {fault} (near byte {Position}).\nCopy it again, or save it again from Stata."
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

        if (start < windowStart || Position > windowStart + windowLength)
        {
            Fill(start, (int)Math.Min(Math.Max(count, 1 << 16), length - start));
        }

        return window.AsSpan((int)(start - windowStart), (int)count);
    }

    public void Skip(long count) =>
        Position += count >= 0 && count <= Left ? count : throw Damaged("it ends too early");

    /// <summary>An unsigned number; negative if it has eight bytes and is too large to be a count.</summary>
    public long Number(int size) => Number(Take(size));

    public long Number(ReadOnlySpan<byte> bytes)
    {
        var value = 0L;
        for (var i = 0; i < bytes.Length; i++)
        {
            value = (value << 8) | bytes[BigEndian ? i : bytes.Length - 1 - i];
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
    public static ReadOnlySpan<byte> Terminated(ReadOnlySpan<byte> bytes) =>
        bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes;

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
            (windowStart, windowLength) = (start, count);
        }
        catch (IOException error)
        {
            throw InputFile.Unreadable(source, error);
        }
    }
}
