namespace Counteroffer.Data;

/// <summary>Finds what a user probably meant to type.</summary>
internal static class Spelling
{
    /// <summary>The candidate that takes the fewest edits to reach; null if there is no candidate.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates) =>
        candidates.MinBy(candidate => Edits(word, candidate));

    /// <summary>The nearest candidate if it is close enough to be a slip of the hand, else null.</summary>
    public static string? Twin(string word, IEnumerable<string> candidates) =>
        Nearest(word, candidates) is { } nearest && Edits(word, nearest) <= Math.Max(1, word.Length / 3)
            ? nearest
            : null;

    /// <summary>Insertions, deletions, replacements and swaps of neighbours, ignoring case.</summary>
    private static int Edits(string a, string b)
    {
        // Names are short; the cut keeps a file that holds something else from filling the memory.
        a = a[..Math.Min(a.Length, 100)].ToUpperInvariant();
        b = b[..Math.Min(b.Length, 100)].ToUpperInvariant();
        var edits = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                var replace = edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(replace, 1 + Math.Min(edits[i - 1, j], edits[i, j - 1]));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }
}
