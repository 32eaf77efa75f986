using System.Text;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Report;

/// <summary>A report as one page that needs no other file. Its policy forbids scripts and every request.</summary>
internal static class ReportHtml
{
    private const string Policy = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

    // Nobody reads a longer table on a page, so it is only named.
    private const int MostRows = 200;

    // A table with more columns than this is styled as a wide one.
    private const int ManyColumns = 7;

    // A column with a text of more characters than this may wrap.
    private const int WidestUnbroken = 20;

    /// <param name="page">What to say.</param>
    /// <param name="drawings">Each chart's SVG, by its file's name.</param>
    public static string Of(ReportPage page, IReadOnlyDictionary<string, string> drawings)
    {
        var html = new StringBuilder();
        html.Append(Head(page.Title));
        html.Append("<body>\n");
        html.Append(Line("h1", page.Title));
        AppendSummary(html, page);
        html.Append("<nav>").AppendJoin(' ', page.Sections.Select(Link)).Append("</nav>\n");
        foreach (var section in page.Sections)
        {
            AppendSection(html, section, drawings);
        }

        html.Append("</body>\n</html>\n");

        // The bytes must not depend on the line endings of the checkout that built the tool.
        return html.Replace("\r\n", "\n").ToString();
    }

    private static string Head(string title)
    {
        using var style = new StreamReader(typeof(ReportHtml).Assembly.GetManifestResourceStream("report.css")!);
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{Escaped(title)}</title>
            <style>
            {style.ReadToEnd()}</style>
            </head>

            """;
    }

    private static void AppendSummary(StringBuilder html, ReportPage page)
    {
        html.Append("<section id=\"summary\">\n");
        html.Append(Box("failure", page.Failures.Select(Paragraph)));
        html.AppendJoin("", page.Opening.Select(Paragraph));
        html.Append(Box("warnings", page.Warnings.Select(Warning)));
        html.Append("</section>\n");
    }

    private static void AppendSection(StringBuilder html, Section section, IReadOnlyDictionary<string, string> drawings)
    {
        var figures = section.Charts.Select(chart => Figure(chart, drawings[ChartSvg.FileName(chart)]));
        var tables = section.Tables.Where(table => table.Rows.Count > 0).ToArray();
        var openThenFolded = tables.Where(IsPrinted).OrderBy(table => table.InReport);
        var onlyNamed = tables.Where(table => !IsPrinted(table));

        html.Append("<section id=\"").Append(section.Id).Append("\">\n");
        html.Append(Line("h2", section.Title));
        html.AppendJoin("", section.Sentences.Select(Paragraph));
        html.Append(section.Paper is null ? "" : PaperHtml.Of(section.Paper));
        html.Append(Box("charts", figures));
        html.AppendJoin("", openThenFolded.Select(Tabulate));
        html.AppendJoin("", onlyNamed.Select(Mention));
        html.AppendJoin("", section.Listings.Select(Preformatted));
        html.Append("</section>\n");
    }

    private static bool IsPrinted(Table table) =>
        table.InReport != ReportPlace.FileOnly && table.Rows.Count <= MostRows;

    public static string Escaped(string text) =>
        new StringBuilder(PlainText.Of(text))
            .Replace("&", "&amp;")
            .Replace("<", "&lt;")
            .Replace(">", "&gt;")
            .Replace("\"", "&quot;")
            .ToString();

    /// <summary>An element that holds only text, on a line of its own.</summary>
    private static string Line(string tag, string text) => $"<{tag}>{Escaped(text)}</{tag}>\n";

    private static string Paragraph(string text) => Line("p", text);

    private static string Warning(string text) => $"<p><b>Warning.</b> {Escaped(text)}</p>\n";

    private static string Link(Section section) => $"<a href=\"#{section.Id}\">{Escaped(section.Title)}</a>";

    private static string Mention(Table table) =>
        $"<p class=\"file\">{Escaped(table.Title)}: see {Escaped(table.FileName)}.</p>\n";

    /// <summary>The items in a div of the given class, or nothing if there are none.</summary>
    private static string Box(string kind, IEnumerable<string> items)
    {
        var content = string.Concat(items);
        return content.Length > 0 ? $"<div class=\"{kind}\">\n{content}</div>\n" : "";
    }

    private static string Headed(string heading, string content, bool isFolded) =>
        isFolded
            ? $"<details>\n{Line("summary", heading)}{content}</details>\n"
            : $"<div class=\"block\">\n{Line("h3", heading)}{content}</div>\n";

    private static string Preformatted(Listing listing)
    {
        // Each line is escaped alone, because escaping puts a text on one line.
        var text = string.Join('\n', listing.Text.Split('\n').Select(Escaped));
        return Headed(listing.Heading, $"<pre>{text}</pre>\n", listing.IsFolded);
    }

    private static string Figure(Chart chart, string svg)
    {
        var caption = Escaped(chart.Caption?.Trim() ?? "");
        var file = $"<span class=\"file\">{ChartSvg.FileName(chart)}</span>";
        return $"<figure>\n{svg}\n<figcaption>{caption} {file}</figcaption>\n</figure>\n";
    }

    private static string Tabulate(Table table)
    {
        // A column that is blank throughout, such as notes when there are none, only takes room.
        var allColumns = Enumerable.Range(0, table.Columns.Count);
        var columns = allColumns.Where(column => Widest(table, column) > 0).ToArray();
        var classes = allColumns.Select(column => ClassOf(table, column)).ToArray();

        string Heading(int column) => $"<th scope=\"col\"{classes[column]}>{Escaped(table.Columns[column])}</th>";

        string Row(IReadOnlyList<Cell> row)
        {
            var cells = columns.Select(column => $"<td{classes[column]}>{Entry(row[column])}</td>");
            return $"<tr>{string.Concat(cells)}</tr>\n";
        }

        var tableClass = columns.Length > ManyColumns ? " class=\"wide\"" : "";
        var content =
            $"<div class=\"scroll\" tabindex=\"0\"><table{tableClass}>\n"
            + $"<thead><tr>{string.Concat(columns.Select(Heading))}</tr></thead>\n"
            + $"<tbody>\n{string.Concat(table.Rows.Select(Row))}</tbody>\n"
            + "</table></div>\n"
            + $"<p class=\"file\">{Escaped(table.FileName)}</p>\n";
        return Headed(table.Title, content, table.InReport == ReportPlace.Folded);
    }

    private static int Widest(Table table, int column) => table.Rows.Max(row => row[column].Shown.Length);

    /// <summary>The class attribute of a column's cells, with its leading space.</summary>
    private static string ClassOf(Table table, int column)
    {
        if (table.IsNumeric(column))
        {
            return " class=\"n\"";
        }

        return Widest(table, column) > WidestUnbroken ? " class=\"long\"" : "";
    }

    public static string Entry(Cell cell) =>
        cell.Kind == CellKind.Text ? Escaped(cell.Shown) : cell.Shown.Replace('-', '−');
}
