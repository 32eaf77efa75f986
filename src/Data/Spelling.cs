namespace Counteroffer.Data;

/// <summary>Finds what a user probably meant to type.</summary>
internal static class Spelling
{
    // A slip of the hand changes about one letter in three at most. Any more makes another word.
    private const int LettersPerSlip = 3;

    // Names are short. The cut keeps a file that holds something else from filling the memory.
    private const int LongestCompared = 100;

    /// <summary>The candidate that takes the fewest edits to reach; null if there is no candidate.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates) =>
        candidates.MinBy(candidate => Edits(word, candidate));

    /// <summary>The nearest candidate if it is close enough to be a slip of the hand, else null.</summary>
    public static string? Twin(string word, IEnumerable<string> candidates)
    {
        var nearest = Nearest(word, candidates);
        var mostEdits = Math.Max(1, word.Length / LettersPerSlip);
        return nearest is not null && Edits(word, nearest) <= mostEdits ? nearest : null;
    }

    /// <summary>Counts insertions, deletions, replacements and swaps of neighbours, ignoring case.</summary>
    private static int Edits(string first, string second)
    {
        var a = Comparable(first);
        var b = Comparable(second);

        // edits[i, j] is the fewest edits that turn the first i letters of a into the first j letters of b.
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

                var byReplacing = edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                var byDeleting = edits[i - 1, j] + 1;
                var byInserting = edits[i, j - 1] + 1;
                edits[i, j] = Math.Min(byReplacing, Math.Min(byDeleting, byInserting));

                var lastTwoAreSwapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (lastTwoAreSwapped)
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }

    private static string Comparable(string word) => word[..Math.Min(word.Length, LongestCompared)].ToUpperInvariant();
}
