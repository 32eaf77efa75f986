namespace Counteroffer.Data.Tables;

/// <summary>Orders names as a person would, F2 before F10, the same in every locale. Only equal names tie.</summary>
internal static class NaturalOrder
{
    public static int Compare(string first, string second)
    {
        ReadOnlySpan<char> a = first,
            b = second;
        while (!a.IsEmpty && !b.IsEmpty)
        {
            int order;
            if (char.IsAsciiDigit(a[0]) && char.IsAsciiDigit(b[0]))
            {
                // Compared as text, since an id may have more digits than any integer type.
                var x = TakeNumber(ref a);
                var y = TakeNumber(ref b);
                order = x.Length == y.Length ? x.SequenceCompareTo(y) : x.Length - y.Length;
            }
            else
            {
                order = a[0] - b[0];
                a = a[1..];
                b = b[1..];
            }

            if (order != 0)
            {
                return order;
            }
        }

        return a.Length == b.Length ? string.CompareOrdinal(first, second) : a.Length - b.Length;
    }

    private static ReadOnlySpan<char> TakeNumber(scoped ref ReadOnlySpan<char> text)
    {
        var length = 1;
        while (length < text.Length && char.IsAsciiDigit(text[length]))
        {
            length++;
        }

        var digits = text[..length];
        text = text[length..];
        return digits.TrimStart('0');
    }
}
