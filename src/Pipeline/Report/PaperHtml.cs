using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Report;

/// <summary>A <see cref="PaperTable"/> as part of a page.</summary>
internal static class PaperHtml
{
    public static string Of(PaperTable table)
    {
        var headings = table.Columns.Select(name => $"<th scope=\"col\">{ReportHtml.Escaped(name)}</th>");
        var panels = table.Panels.Select(panel => PanelOf(panel, table.Columns.Count + 1));
        var notes = table.Notes.Select(note => $"<p class=\"note\">{ReportHtml.Escaped(note)}</p>\n");
        return "<div class=\"scroll\" tabindex=\"0\"><table class=\"paper\">\n"
            + $"<thead><tr><td></td>{string.Concat(headings)}</tr></thead>\n"
            + string.Concat(panels)
            + "</table></div>\n"
            + $"<p class=\"file\">{ReportHtml.Escaped(table.FileName)}</p>\n"
            + string.Concat(notes);
    }

    private static string PanelOf(Panel panel, int width)
    {
        var heading = Invariant($"<th scope=\"rowgroup\" colspan=\"{width}\">{ReportHtml.Escaped(panel.Title)}</th>");
        return $"<tbody>\n<tr>{heading}</tr>\n{string.Concat(panel.Rows.Select(Row))}</tbody>\n";
    }

    private static string Row(PaperRow row)
    {
        var cells = row.Entries.Select(entry => $"<td>{string.Concat(entry.Select(ReportHtml.Entry))}</td>");
        var start =
            row.Label == ""
                ? "<tr class=\"beneath\"><td></td>"
                : $"<tr><th scope=\"row\">{ReportHtml.Escaped(row.Label)}</th>";
        return $"{start}{string.Concat(cells)}</tr>\n";
    }
}
