using System.Text;

namespace Counteroffer.Pipeline.Results;

/// <summary>Users' text, made safe for pdflatex.</summary>
internal static class LatexText
{
    // The letters and marks beyond ASCII that LaTeX sets without any font package.
    private const string Accented =
        "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ"
        + "ĀāĂăĆćČčĎďĒēĖėĚěĞğĪīİıŁłŃńŇňŌōŐőŒœŘřŚśŞşŠšŢţŤťŪūŮůŰűŹźŻżŽžȘșȚț"
        + "¡¿–—‘’“”…";

    // The characters that LaTeX sets only as mathematics, with their names there.
    private static readonly Dictionary<char, string> MathNames = new()
    {
        // Small Greek letters.
        ['α'] = @"\alpha",
        ['β'] = @"\beta",
        ['γ'] = @"\gamma",
        ['δ'] = @"\delta",
        ['ε'] = @"\varepsilon",
        ['ζ'] = @"\zeta",
        ['η'] = @"\eta",
        ['θ'] = @"\theta",
        ['ι'] = @"\iota",
        ['κ'] = @"\kappa",
        ['λ'] = @"\lambda",
        ['μ'] = @"\mu",
        ['ν'] = @"\nu",
        ['ξ'] = @"\xi",
        ['ο'] = "o",
        ['π'] = @"\pi",
        ['ρ'] = @"\rho",
        ['ς'] = @"\varsigma",
        ['σ'] = @"\sigma",
        ['τ'] = @"\tau",
        ['υ'] = @"\upsilon",
        ['φ'] = @"\phi",
        ['χ'] = @"\chi",
        ['ψ'] = @"\psi",
        ['ω'] = @"\omega",

        // Greek capitals.
        ['Γ'] = @"\Gamma",
        ['Δ'] = @"\Delta",
        ['Θ'] = @"\Theta",
        ['Λ'] = @"\Lambda",
        ['Ξ'] = @"\Xi",
        ['Π'] = @"\Pi",
        ['Σ'] = @"\Sigma",
        ['Υ'] = @"\Upsilon",
        ['Φ'] = @"\Phi",
        ['Ψ'] = @"\Psi",
        ['Ω'] = @"\Omega",

        // Greek capitals that look like Latin ones have no commands of their own.
        ['Α'] = "A",
        ['Β'] = "B",
        ['Ε'] = "E",
        ['Ζ'] = "Z",
        ['Η'] = "H",
        ['Ι'] = "I",
        ['Κ'] = "K",
        ['Μ'] = "M",
        ['Ν'] = "N",
        ['Ο'] = "O",
        ['Ρ'] = "P",
        ['Τ'] = "T",
        ['Χ'] = "X",

        // Signs, of which the first is that for "micro" and not the Greek letter.
        ['µ'] = @"\mu",
        ['−'] = "-",
        ['×'] = @"\times",
        ['±'] = @"\pm",
        ['≤'] = @"\leq",
        ['≥'] = @"\geq",
        ['≈'] = @"\approx",
        ['∞'] = @"\infty",
        ['→'] = @"\rightarrow",
        ['·'] = @"\cdot",
        ['²'] = "^2",
        ['³'] = "^3",
        ['°'] = @"^\circ",
        ['<'] = "<",
        ['>'] = ">",
        ['|'] = "|",
        ['\\'] = @"\backslash",
        ['{'] = @"\{",
        ['}'] = @"\}",
    };

    /// <summary>Any text as text. A character that pdflatex would stop at is given by its code.</summary>
    public static string Of(string text)
    {
        var escaped = string.Concat(PlainText.Of(text).EnumerateRunes().Select(Escape));

        // LaTeX would join two hyphens into a dash.
        return escaped.Replace("--", "-{}-", StringComparison.Ordinal);
    }

    private static string Escape(Rune rune)
    {
        // LaTeX can set none of the characters that are too large for a char.
        if (!rune.IsBmp)
        {
            return PlainText.Code(rune);
        }

        var character = (char)rune.Value;
        return character switch
        {
            '&' or '%' or '$' or '#' or '_' => $"\\{rune}",
            '~' => @"$\sim$",
            '^' => @"\^{}",
            '"' => @"\texttt{\char34}",

            // This is the space at which no line breaks.
            '\u00A0' => "~",

            // At the start of a row, [ and * would be read as arguments of the \\ before them.
            // A ` would join a ! or a ? into one sign.
            '[' or ']' or '*' or '`' => $"{{{rune}}}",
            _ when MathNames.TryGetValue(character, out var name) => $"${name}$",
            _ when rune.IsAscii || Accented.Contains(character) => rune.ToString(),
            _ => PlainText.Code(rune),
        };
    }
}
