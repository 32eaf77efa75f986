using System.Globalization;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Results;

/// <summary>
/// A table for pdflatex, with the digits that a person is shown. It needs booktabs, and longtable if it is long.
/// </summary>
internal static class TableLatex
{
    // A table with more rows is set so that it can break across pages.
    private const int RowsOnAPage = 40;

    // A column with a longer text, in characters, is wrapped.
    private const int WidestText = 36;

    // A table with more columns is set in small type, to fit the page.
    private const int ColumnsAtFullSize = 6;

    public static string Of(Table table)
    {
        var alignments = string.Concat(table.Columns.Select((_, column) => Alignment(table, column)));
        var caption = $"\\caption{{{Text(table.Title)}}}";
        var size = table.Columns.Count > ColumnsAtFullSize ? "\\footnotesize\\setlength{\\tabcolsep}{3pt}\n" : "";
        var head = $"\\toprule\n{Row(table.Columns.Select(Text))}\\midrule\n";
        var body = string.Concat(table.Rows.Select(row => Row(row.Select(Entry))));
        if (table.Rows.Count > RowsOnAPage)
        {
            return "% Needs \\usepackage{booktabs,longtable}\n"
                + "\\begingroup\n"
                + size
                + $"\\begin{{longtable}}{{{alignments}}}\n"
                + $"{caption} \\\\\n"
                + $"{head}\\endfirsthead\n"
                + $"{head}\\endhead\n"
                + $"{body}\\bottomrule\n"
                + "\\end{longtable}\n"
                + "\\endgroup\n";
        }

        return "% Needs \\usepackage{booktabs}\n"
            + "\\begin{table}[htbp]\n"
            + "\\centering\n"
            + $"{caption}\n"
            + size
            + $"\\begin{{tabular}}{{{alignments}}}\n"
            + head
            + $"{body}\\bottomrule\n"
            + "\\end{tabular}\n"
            + "\\end{table}\n";
    }

    /// <summary>A title, a heading or a cell of text.</summary>
    public static string Text(string text) => LatexText.Of(text);

    private static string Alignment(Table table, int column)
    {
        if (table.IsNumeric(column))
        {
            return "r";
        }

        var isWide = table.Rows.Any(row => row[column].Shown.Length > WidestText);
        return isWide ? @"p{0.3\linewidth}" : "l";
    }

    private static string Row(IEnumerable<string> entries) => string.Join(" & ", entries) + " \\\\\n";

    public static string Entry(Cell cell)
    {
        if (cell.Kind is CellKind.Text or CellKind.Missing)
        {
            return Text(cell.Shown);
        }

        if (cell.Shown.Split('e') is [var digits, var exponent])
        {
            // Parsing drops the exponent's plus sign and leading zero.
            var power = int.Parse(exponent, CultureInfo.InvariantCulture);
            return Invariant($"${digits} \\times 10^{{{power}}}$");
        }

        var number = cell.Shown.Replace("Inf", @"\infty", StringComparison.Ordinal);
        return $"${number}$";
    }
}
