using Counteroffer.Pipeline.Results;
using Spectre.Console;
using Table = Counteroffer.Pipeline.Results.Table;

namespace Counteroffer.Cli;

/// <summary>Lays out a table as plain text, the same on a terminal and in a file.</summary>
internal static class TableText
{
    // The page is so wide that no cell is ever wrapped or cut.
    private const int Width = 1 << 20;

    private const int SpacesBetweenColumns = 2;
    private const string Indent = "  ";

    /// <summary>The title, and below it the headings, a rule and the rows.</summary>
    public static string Of(Table table)
    {
        var lines = Render(Grid(table));
        var rule = new string('-', lines.Max(line => line.GetCellWidth()));
        lines.Insert(1, rule);
        var indented = lines.Select(line => Indent + line);
        return string.Join(Environment.NewLine, [Printable.Line(table.Title), .. indented]);
    }

    private static Spectre.Console.Table Grid(Table table)
    {
        // Text, unlike a string, is never parsed as markup.
        var grid = new Spectre.Console.Table().Border(TableBorder.None);
        for (var i = 0; i < table.Columns.Count; i++)
        {
            var isFigures = table.HasFiguresAsText && i > 0;
            var isText = !isFigures && table.Rows.Any(row => row[i].Kind == CellKind.Text);
            grid.AddColumn(
                new TableColumn(new Text(Printable.Line(table.Columns[i])))
                {
                    Alignment = isText ? Justify.Left : Justify.Right,
                    NoWrap = true,
                    Padding = new Padding(left: 0, top: 0, right: SpacesBetweenColumns, bottom: 0),
                }
            );
        }

        foreach (var row in table.Rows)
        {
            grid.AddRow(row.Select(cell => new Text(Printable.Line(cell.Shown))));
        }

        return grid;
    }

    private static List<string> Render(Spectre.Console.Table grid)
    {
        using var text = new StringWriter();
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(text),
                Ansi = AnsiSupport.No,
                ColorSystem = ColorSystemSupport.NoColors,
                Interactive = InteractionSupport.No,

                // On a build server these would turn escape codes back on.
                Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
            }
        );
        console.Profile.Width = Width;
        console.Write(grid);

        var lines = text.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return [.. lines.Select(line => line.TrimEnd())];
    }
}
