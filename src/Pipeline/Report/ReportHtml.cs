using System.Text;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Report;

/// <summary>A report as one page that needs no other file. Its policy forbids scripts and every request.</summary>
internal static class ReportHtml
{
    private const int MostRows = 200;
    private const int ManyColumns = 7;
    private const int WidestUnbroken = 20;

    /// <param name="page">What to say.</param>
    /// <param name="drawings">Each chart's SVG, by its file's name.</param>
    public static string Of(ReportPage page, IReadOnlyDictionary<string, string> drawings)
    {
        using var style = new StreamReader(typeof(ReportHtml).Assembly.GetManifestResourceStream("report.css")!);
        var html = new StringBuilder(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{Text(page.Title)}</title>
            <style>
            {style.ReadToEnd()}</style>
            </head>
            <body>
            <h1>{Text(page.Title)}</h1>
            <section id="summary">
            {Box("failure", page.Failures.Select(Paragraph))}{string.Concat(page.Opening.Select(Paragraph))}
            """
        );
        html.Append(Box("warnings", page.Warnings.Select(warning => $"<p><b>Warning.</b> {Text(warning)}</p>\n")))
            .Append("</section>\n<nav>")
            .AppendJoin(' ', page.Sections.Select(section => $"<a href=\"#{section.Id}\">{Text(section.Title)}</a>"))
            .Append("</nav>\n");
        foreach (var section in page.Sections)
        {
            var tables = section
                .Tables.Where(table => table.Rows.Count > 0)
                .ToLookup(table => table.InReport != ReportPlace.FileOnly && table.Rows.Count <= MostRows);
            html.Append("<section id=\"" + section.Id + "\">\n<h2>" + Text(section.Title) + "</h2>\n")
                .AppendJoin("", section.Sentences.Select(Paragraph))
                .Append(
                    Box("charts", section.Charts.Select(chart => Figure(chart, drawings[ChartSvg.FileName(chart)])))
                )
                .AppendJoin("", tables[true].OrderBy(table => table.InReport).Select(Tabulate))
                .AppendJoin(
                    "",
                    tables[false]
                        .Select(table => $"<p class=\"file\">{Text(table.Title)}: see {Text(table.FileName)}.</p>\n")
                )
                .AppendJoin(
                    "",
                    section.Listings.Select(listing =>
                        Headed(
                            listing.Heading,
                            $"<pre>{string.Join('\n', listing.Text.Split('\n').Select(Text))}</pre>\n",
                            listing.IsFolded
                        )
                    )
                )
                .Append("</section>\n");
        }

        return html.Append("</body>\n</html>\n").Replace("\r\n", "\n").ToString();
    }

    private static string Text(string text) =>
        new StringBuilder(PlainText.Of(text))
            .Replace("&", "&amp;")
            .Replace("<", "&lt;")
            .Replace(">", "&gt;")
            .Replace("\"", "&quot;")
            .ToString();

    private static string Paragraph(string text) => $"<p>{Text(text)}</p>\n";

    private static string Box(string kind, IEnumerable<string> items) =>
        string.Concat(items) is { Length: > 0 } content ? $"<div class=\"{kind}\">\n{content}</div>\n" : "";

    private static string Headed(string heading, string content, bool isFolded) =>
        isFolded
            ? $"<details>\n<summary>{Text(heading)}</summary>\n{content}</details>\n"
            : $"<div class=\"block\">\n<h3>{Text(heading)}</h3>\n{content}</div>\n";

    private static string Figure(Chart chart, string svg) =>
        $"<figure>\n{svg}\n<figcaption>{Text(chart.Caption?.Trim() ?? "")} <span class=\"file\">{ChartSvg.FileName(chart)}</span></figcaption>\n</figure>\n";

    private static string Tabulate(Table table)
    {
        // A column that is blank throughout, such as notes when there are none, only takes room.
        var columns = Enumerable
            .Range(0, table.Columns.Count)
            .Where(i => table.Rows.Any(row => row[i].Shown.Length > 0))
            .Select(i =>
                (
                    Index: i,
                    Class: table.IsNumeric(i) ? " class=\"n\""
                    : table.Rows.Any(row => row[i].Shown.Length > WidestUnbroken) ? " class=\"long\""
                    : ""
                )
            )
            .ToArray();
        var head = string.Concat(
            columns.Select(column => $"<th scope=\"col\"{column.Class}>{Text(table.Columns[column.Index])}</th>")
        );
        var body = string.Concat(
            table.Rows.Select(row =>
                $"<tr>{string.Concat(columns.Select(column => $"<td{column.Class}>{Entry(row[column.Index])}</td>"))}</tr>\n"
            )
        );
        var content =
            $"<div class=\"scroll\" tabindex=\"0\"><table{(columns.Length > ManyColumns ? " class=\"wide\"" : "")}>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n</table></div>\n<p class=\"file\">{Text(table.FileName)}</p>\n";
        return Headed(table.Title, content, table.InReport == ReportPlace.Folded);
    }

    private static string Entry(Cell cell) =>
        cell.Kind == CellKind.Text ? Text(cell.Shown) : cell.Shown.Replace('-', '−');
}
