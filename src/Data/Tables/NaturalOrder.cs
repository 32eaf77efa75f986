namespace Counteroffer.Data.Tables;

/// <summary>Orders names as a person would, F2 before F10, the same in every locale. Only equal names tie.</summary>
internal static class NaturalOrder
{
    public static IComparer<string> Comparer { get; } = Comparer<string>.Create(Compare);

    public static int Compare(string first, string second)
    {
        // These hold what is left of each name.
        var a = first.AsSpan();
        var b = second.AsSpan();
        while (!a.IsEmpty && !b.IsEmpty)
        {
            int order;
            if (char.IsAsciiDigit(a[0]) && char.IsAsciiDigit(b[0]))
            {
                var numberInA = TakeNumber(ref a);
                var numberInB = TakeNumber(ref b);
                order = CompareNumbers(numberInA, numberInB);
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

        if (a.Length != b.Length)
        {
            return a.Length - b.Length;
        }

        // The names differ in leading zeros at most, as F02 and F2 do.
        return string.CompareOrdinal(first, second);
    }

    // Numbers are compared as text, since an id may have more digits than any integer type. The longer is the larger.
    private static int CompareNumbers(ReadOnlySpan<char> a, ReadOnlySpan<char> b) =>
        a.Length == b.Length ? a.SequenceCompareTo(b) : a.Length - b.Length;

    /// <summary>Takes the digits off the front of the text, and returns them without leading zeros.</summary>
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
