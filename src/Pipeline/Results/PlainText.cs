using System.Text;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Results;

/// <summary>Users' text, made fit for a page.</summary>
internal static class PlainText
{
    /// <summary>On one line, with the characters spelt out that XML forbids or that would reorder the text around them.</summary>
    public static string Of(string text) =>
        string.Concat(
            text.EnumerateRunes()
                .Select(rune =>
                    rune.Value switch
                    {
                        '\t' or '\n' or '\r' or 0x2028 or 0x2029 => " ",
                        < 0x20
                        or (>= 0x7F and < 0xA0)
                        or (>= 0x202A and <= 0x202E)
                        or (>= 0x2066 and <= 0x2069)
                        or (>= 0xFDD0 and <= 0xFDEF)
                        or 0xFFFE
                        or 0xFFFF => Code(rune),
                        _ => rune.ToString(),
                    }
                )
        );

    public static string Code(Rune rune) => Invariant($"(U+{rune.Value:X4})");
}
