using static System.FormattableString;

namespace Counteroffer.Pipeline.Results;

/// <summary>A <see cref="PaperTable"/> for pdflatex. It needs booktabs, and longtable if it is long.</summary>
internal static class PaperLatex
{
    // A table with more lines, its notes included, is set so that it can break across pages.
    private const int LinesOnAPage = 42;

    // About this many characters of a note fill a line.
    private const int NoteWidth = 80;

    // With more columns of figures than this, a table is set in the smallest type.
    private const int ColumnsInSmallType = 4;

    // In characters: the room that the labels claim, the least that a column of figures does, and a column's margins.
    private const int LabelWidth = 26;
    private const int NarrowestFigures = 6;
    private const int Margins = 2;

    public static string Of(PaperTable table)
    {
        var count = table.Columns.Count;
        var size = count > ColumnsInSmallType ? @"\scriptsize" : @"\footnotesize";
        var style = $"{size}\\setlength{{\\tabcolsep}}{{3pt}}\n";

        var columns = Columns(table);
        var caption = $"\\caption{{{LatexText.Of(table.Title)}}}";
        var head = $"\\toprule\n{Row("", table.Columns.Select(Breakable))}\\midrule\n";
        var body = string.Join("\\midrule\n", table.Panels.Select(panel => PanelOf(panel, count + 1)));
        var notes = string.Concat(table.Notes.Select(note => $"\\par\\noindent {LatexText.Of(note)}\n"));
        var lines = table.Panels.Sum(panel => panel.Rows.Count + 1);
        var noteLines = table.Notes.Sum(note => (note.Length / NoteWidth) + 1);
        if (lines + noteLines > LinesOnAPage)
        {
            return "% Needs \\usepackage{booktabs,longtable}\n"
                + $"\\begingroup\n{style}"
                + $"\\begin{{longtable}}{{{columns}}}\n"
                + $"{caption} \\\\\n"
                + $"{head}\\endfirsthead\n"
                + $"{head}\\endhead\n"
                + $"{body}\\bottomrule\n"
                + "\\end{longtable}\n"
                + $"{notes}\\par\\endgroup\n";
        }

        return "% Needs \\usepackage{booktabs}\n"
            + "\\begin{table}[htbp]\n"
            + $"{caption}\n{style}"
            + $"\\begin{{tabular}}{{{columns}}}\n"
            + $"{head}{body}\\bottomrule\n"
            + "\\end{tabular}\\par\\smallskip\n"
            + $"{notes}\\end{{table}}\n";
    }

    // Fixed widths let long names and intervals wrap, so that the table keeps to the page. Each column's share of the
    // line follows its longest word.
    private static string Columns(PaperTable table)
    {
        int Width(int column)
        {
            var entries = table.Panels.SelectMany(panel => panel.Rows).Select(row => row.Entries[column]);
            var words = entries.SelectMany(entry => string.Concat(entry.Select(cell => cell.Shown)).Split(' '));
            return words.Select(word => word.Length).Append(NarrowestFigures).Max() + Margins;
        }

        int[] widths = [LabelWidth, .. Enumerable.Range(0, table.Columns.Count).Select(Width)];
        return string.Concat(widths.Select(width => Column((double)width / widths.Sum())));
    }

    private static string Column(double share)
    {
        // Rounding down keeps the sum of the shares within the line.
        var rounded = Math.Floor(1000 * share) / 1000;
        return Invariant($@"p{{\dimexpr {rounded:0.000}\linewidth-2\tabcolsep\relax}}");
    }

    // Names come from file names, whose words are joined by these signs. TeX breaks no first word without the space.
    private static string Breakable(string heading) =>
        @"\hspace{0pt}"
        + LatexText
            .Of(heading)
            .Replace(@"\_", @"\_\allowbreak{}", StringComparison.Ordinal)
            .Replace("/", @"/\allowbreak{}", StringComparison.Ordinal);

    private static string PanelOf(Panel panel, int width)
    {
        var title = $@"\raggedright\emph{{{LatexText.Of(panel.Title)}}}";
        var heading = Invariant($"\\multicolumn{{{width}}}{{{Column(1)}}}{{{title}}} \\tabularnewline*\n");
        var rows = panel.Rows.Select(
            (row, place) =>
            {
                var isContinued = panel.Rows.ElementAtOrDefault(place + 1)?.Label == "";
                return Row(LatexText.Of(row.Label), row.Entries.Select(Entry), isContinued);
            }
        );
        return heading + string.Concat(rows);
    }

    /// <param name="isContinued">Whether the page must not break after it.</param>
    private static string Row(string label, IEnumerable<string> entries, bool isContinued = false)
    {
        // \centering takes \\ for itself, so rows end in its other name.
        var figures = string.Concat(entries.Select(entry => $@" & \centering {entry}"));
        return $"\\raggedright {label}{figures} \\tabularnewline{(isContinued ? "*" : "")}\n";
    }

    // The braces keep two formulas in a row from being read as $$.
    private static string Entry(Cell[] entry) => string.Join("{}", entry.Select(TableLatex.Entry));
}
