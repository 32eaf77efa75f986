namespace Counteroffer.Data.Tables.Stata;

/// <summary>
/// One set of value labels as the file stores it: the number of labels, the length of their text, each label's offset
/// in the text, each label's code, and then the text.
/// </summary>
internal static class StataLabelTable
{
    // Every number in the table takes four bytes, and two of them come before the offsets.
    private const int NumberWidth = 4;
    private const int HeaderWidth = 2 * NumberWidth;

    // Stata allows no longer label, so the search for a label's end stops here.
    private const int LongestLabel = 32_000;

    private const string WrongLength = "a table of value labels has the wrong length";

    /// <summary>The labels by code, not yet decoded.</summary>
    public static Dictionary<int, ReadOnlyMemory<byte>> Parse(byte[] table, StataBytes bytes)
    {
        if (table.Length < HeaderWidth)
        {
            throw bytes.Damaged(WrongLength);
        }

        var count = NumberAt(table, 0, bytes);
        var textLength = NumberAt(table, 1, bytes);
        if (HeaderWidth + (2 * NumberWidth * count) + textLength != table.Length)
        {
            throw bytes.Damaged(WrongLength);
        }

        var listWidth = NumberWidth * (int)count;
        var offsets = table.AsSpan(HeaderWidth, listWidth);
        var codes = table.AsSpan(HeaderWidth + listWidth, listWidth);
        var text = table.AsMemory(HeaderWidth + (2 * listWidth));

        var labels = new Dictionary<int, ReadOnlyMemory<byte>>();
        for (var i = 0; i < count; i++)
        {
            var offset = NumberAt(offsets, i, bytes);
            if (offset >= text.Length)
            {
                throw bytes.Damaged("a value label lies outside its table");
            }

            var code = (int)NumberAt(codes, i, bytes);
            labels[code] = FirstLabel(text[(int)offset..]);
        }

        return labels;
    }

    private static long NumberAt(ReadOnlySpan<byte> numbers, int index, StataBytes bytes) =>
        bytes.Number(numbers.Slice(NumberWidth * index, NumberWidth));

    private static ReadOnlyMemory<byte> FirstLabel(ReadOnlyMemory<byte> text)
    {
        var searched = text.Span[..Math.Min(text.Length, LongestLabel)];
        var length = StataBytes.Terminated(searched).Length;
        return text[..length];
    }
}
