using System.Text;

namespace Counteroffer.Data.Tables;

/// <summary>Gives one spelling to names that look the same and are stored differently.</summary>
internal static class NameText
{
    // macOS stores an accent apart from its letter. .NET joins them only with ICU, which the tool does not load.
    private static readonly Dictionary<char, (string Plain, string Joined)> Accents = new()
    {
        ['\u0300'] = ("aeiouAEIOU", "àèìòùÀÈÌÒÙ"),
        ['\u0301'] = ("aeiouyAEIOUY", "áéíóúýÁÉÍÓÚÝ"),
        ['\u0302'] = ("aeiouAEIOU", "âêîôûÂÊÎÔÛ"),
        ['\u0303'] = ("anoANO", "ãñõÃÑÕ"),
        ['\u0308'] = ("aeiouyAEIOU", "äëïöüÿÄËÏÖÜ"),
        ['\u030A'] = ("aA", "åÅ"),
        ['\u0327'] = ("cC", "çÇ"),
    };

    /// <summary>
    /// The name with no space at its ends, one plain space between words, no invisible characters, and the accents of
    /// Western European languages joined to their letters. A name that is so already is not copied.
    /// </summary>
    public static ReadOnlySpan<char> Tidy(ReadOnlySpan<char> name)
    {
        name = name.Trim();
        if (IsTidy(name))
        {
            return name;
        }

        var tidy = new StringBuilder(name.Length);
        foreach (var character in name)
        {
            Append(tidy, character);
        }

        return tidy.ToString().AsSpan().Trim();
    }

    private static bool IsTidy(ReadOnlySpan<char> name)
    {
        var previous = '\0';
        foreach (var character in name)
        {
            var isPlain = character is (> ' ' and <= '~') or (>= '¿' and <= 'ÿ');
            var isSingleSpace = character == ' ' && previous != ' ';
            if (!isPlain && !isSingleSpace)
            {
                return false;
            }

            previous = character;
        }

        return true;
    }

    // A soft hyphen, a zero-width space, the marks of direction, a word joiner and a byte-order mark.
    private static bool IsInvisible(char character) =>
        character is '\u00AD' or '\u200B' or '\u200E' or '\u200F' or '\u2060' or '\uFEFF';

    private static void Append(StringBuilder tidy, char character)
    {
        var previous = tidy.Length > 0 ? tidy[^1] : ' ';
        if (char.IsWhiteSpace(character))
        {
            tidy.Append(previous == ' ' ? "" : " ");
        }
        else if (Accents.TryGetValue(character, out var accent) && accent.Plain.Contains(previous))
        {
            tidy[^1] = accent.Joined[accent.Plain.IndexOf(previous)];
        }
        else if (!IsInvisible(character))
        {
            tidy.Append(character);
        }
    }
}
