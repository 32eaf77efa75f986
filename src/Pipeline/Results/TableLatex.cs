using System.Globalization;
using System.Text;

namespace Counteroffer.Pipeline.Results;

/// <summary>A table for pdflatex, with the digits that a person is shown. It needs booktabs, and longtable if it is long.</summary>
internal static class TableLatex
{
    private const int RowsOnAPage = 40;
    private const int WidestText = 36;

    // The letters beyond ASCII that LaTeX sets without any font package.
    private const string Accented =
        "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĀāĂăĆćČčĎďĒēĖėĚěĞğĪīİıŁłŃńŇňŌōŐőŒœŘřŚśŞşŠšŢţŤťŪūŮůŰűŹźŻżŽžȘșȚț¡¿–—‘’“”…";
    private const string MathSigns = "αβγδεζηθικλμνξοπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩΑΒΕΖΗΙΚΜΝΟΡΤΧµ−×±≤≥≈∞→·²³°<>|\\{}";

    private static readonly string[] MathNames = (
        @"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega "
        + @"\Gamma \Delta \Theta \Lambda \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega A B E Z H I K M N O P T X \mu "
        + @"- \times \pm \leq \geq \approx \infty \rightarrow \cdot ^2 ^3 ^\circ < > | \backslash \{ \}"
    ).Split(' ');

    public static string Of(Table table)
    {
        var columns = string.Concat(
            table.Columns.Select(
                (_, i) =>
                    table.IsNumeric(i) ? "r"
                    : table.Rows.Any(row => row[i].Shown.Length > WidestText) ? @"p{0.3\linewidth}"
                    : "l"
            )
        );
        var head = $"\\toprule\n{Row(table.Columns.Select(Text))}\\midrule\n";
        var body = string.Concat(table.Rows.Select(row => Row(row.Select(Entry))));
        var (caption, size) = (
            $"\\caption{{{Text(table.Title)}}}",
            table.Columns.Count > 6 ? "\\footnotesize\\setlength{\\tabcolsep}{3pt}\n" : ""
        );
        return table.Rows.Count > RowsOnAPage
            ? $"% Needs \\usepackage{{booktabs,longtable}}\n\\begingroup\n{size}\\begin{{longtable}}{{{columns}}}\n{caption} \\\\\n{head}\\endfirsthead\n{head}\\endhead\n{body}\\bottomrule\n\\end{{longtable}}\n\\endgroup\n"
            : $"% Needs \\usepackage{{booktabs}}\n\\begin{{table}}[htbp]\n\\centering\n{caption}\n{size}\\begin{{tabular}}{{{columns}}}\n{head}{body}\\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n";
    }

    /// <summary>Any text as text. A character that pdflatex would stop at is given by its code.</summary>
    public static string Text(string text) =>
        string.Concat(PlainText.Of(text).EnumerateRunes().Select(Escape))
            .Replace("--", "-{}-", StringComparison.Ordinal);

    private static string Row(IEnumerable<string> entries) => string.Join(" & ", entries) + " \\\\\n";

    private static string Entry(Cell cell) =>
        cell.Kind is CellKind.Text or CellKind.Missing
            ? Text(cell.Shown)
            : cell.Shown.Split('e') switch
            {
                [var digits, var power] =>
                    $"${digits} \\times 10^{{{int.Parse(power, CultureInfo.InvariantCulture).ToString(CultureInfo.InvariantCulture)}}}$",
                _ => $"${cell.Shown.Replace("Inf", @"\infty", StringComparison.Ordinal)}$",
            };

    private static string Escape(Rune rune) =>
        (rune.IsBmp ? (char)rune.Value : '\uFFFF') switch
        {
            '&' or '%' or '$' or '#' or '_' => $"\\{rune}",
            '~' => @"$\sim$",
            '^' => @"\^{}",
            '"' => @"\texttt{\char34}",
            '\u00A0' => "~",

            // At the start of a row, [ and * would be read as arguments of the \\ before them. ` would join a ! or a ?.
            '[' or ']' or '*' or '`' => $"{{{rune}}}",
            var sign when MathSigns.Contains(sign) => $"${MathNames[MathSigns.IndexOf(sign)]}$",
            var letter when rune.IsAscii || Accented.Contains(letter) => rune.ToString(),
            _ => PlainText.Code(rune),
        };
}
