using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Report;

/// <summary>Measures and wraps a chart's text. No font is consulted, so every machine draws the same chart.</summary>
internal static class ChartText
{
    // OxyPlot reads ^{ } and _{ } as markup, so this character stands for "{" while OxyPlot has the text.
    // It cannot come from the user, because PlainText does not let it through.
    private const char HiddenBrace = '\uFDD0';

    // Chinese, Japanese and Korean characters start here, and are as wide as they are high.
    private const char FirstSquareCharacter = '\u2E80';

    /// <summary>The text for OxyPlot, to be drawn as it is on at most so many lines of this width.</summary>
    public static string Literal(string text, double width, double fontSize, int mostLines = 1)
    {
        var rest = PlainText.Of(text);
        var lines = new List<string>();
        while (rest.Length > 0 && lines.Count < mostLines)
        {
            var isLastLine = lines.Count == mostLines - 1;
            var end = CharactersThatFit(rest, width, fontSize);
            var overflows = end < rest.Length;
            if (overflows && !isLastLine)
            {
                // A word is broken only if it fills the whole line.
                var lastSpace = rest.LastIndexOf(' ', end);
                end = lastSpace > 0 ? lastSpace : end;
            }

            var ellipsis = overflows && isLastLine ? "…" : "";
            lines.Add(rest[..end] + ellipsis);
            rest = rest[end..].TrimStart();
        }

        return string.Join('\n', lines).Replace('{', HiddenBrace);
    }

    /// <summary>Puts back the braces that <see cref="Literal"/> hid from OxyPlot.</summary>
    public static string Restored(string literal) => literal.Replace(HiddenBrace, '{');

    public static int LineCount(string text) => 1 + text.Count(c => c == '\n');

    /// <summary>The width of one line, as a multiple of the font's size.</summary>
    public static double WidthInEms(string line) => line.Sum(CharacterWidth);

    // At least one character is taken, so that wrapping ends. A surrogate pair is never split after its first half fit.
    private static int CharactersThatFit(string text, double width, double fontSize)
    {
        var used = 0.0;
        var count = 0;
        foreach (var character in text)
        {
            used += fontSize * CharacterWidth(character);
            var fits = used <= width || char.IsLowSurrogate(character);
            if (!fits)
            {
                break;
            }

            count++;
        }

        return Math.Max(1, count);
    }

    // These widths are in ems, and a little over Helvetica's.
    private static double CharacterWidth(char c) =>
        c switch
        {
            ' ' or '.' or ',' or ':' or ';' or '\'' or '|' or '[' or ']' or '/' => 0.28,
            'i' or 'j' or 'l' or 'f' or 't' or 'I' => 0.28,
            'r' or '(' or ')' or '-' or HiddenBrace or '}' => 0.34,
            'm' or 'w' or 'M' or 'W' or '%' or '@' => 0.9,
            _ when char.IsSurrogate(c) => 0.6,
            >= FirstSquareCharacter => 1,
            _ when char.IsUpper(c) || c == '&' => 0.72,
            _ => 0.57,
        };
}
