using System.Text;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Results;

/// <summary>Users' text, made fit for a page.</summary>
internal static class PlainText
{
    /// <summary>
    /// On one line, with the characters spelt out that XML forbids or that would reorder the text around them.
    /// </summary>
    public static string Of(string text) => string.Concat(text.EnumerateRunes().Select(Plain));

    public static string Code(Rune rune) => Invariant($"(U+{rune.Value:X4})");

    private static string Plain(Rune rune)
    {
        if (IsTabOrLineBreak(rune.Value))
        {
            return " ";
        }

        var isUnfit = Rune.IsControl(rune) || SetsDirection(rune.Value) || IsNoncharacter(rune.Value);
        return isUnfit ? Code(rune) : rune.ToString();
    }

    // The last two are Unicode's separators of lines and of paragraphs.
    private static bool IsTabOrLineBreak(int code) => code is '\t' or '\n' or '\r' or 0x2028 or 0x2029;

    // These switch between writing from the left and from the right.
    private static bool SetsDirection(int code) => code is (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069);

    // Unicode reserves these codes, and gives them no character.
    private static bool IsNoncharacter(int code) => code is (>= 0xFDD0 and <= 0xFDEF) or 0xFFFE or 0xFFFF;
}
