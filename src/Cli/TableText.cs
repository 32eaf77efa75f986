using Counteroffer.Pipeline.Results;
using Spectre.Console;
using Table = Counteroffer.Pipeline.Results.Table;

namespace Counteroffer.Cli;

/// <summary>Lays out a table as plain text, the same on a terminal and in a file.</summary>
internal static class TableText
{
    // So wide that no cell is ever wrapped or cut.
    private const int Width = 1 << 20;

    public static string Of(Table table)
    {
        // Text, unlike a string, is never parsed as markup.
        var grid = new Spectre.Console.Table().Border(TableBorder.None);
        for (var i = 0; i < table.Columns.Count; i++)
        {
            var isText = table.Rows.Any(row => row[i].Kind == CellKind.Text);
            grid.AddColumn(
                new TableColumn(new Text(Printable.Line(table.Columns[i])))
                {
                    Alignment = isText ? Justify.Left : Justify.Right,
                    NoWrap = true,
                    Padding = new Padding(0, 0, 2, 0),
                }
            );
        }

        foreach (var row in table.Rows)
        {
            grid.AddRow(row.Select(cell => new Text(Printable.Line(cell.Shown))));
        }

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

        var lines = text.ToString()
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.TrimEnd())
            .ToList();
        lines.Insert(1, new string('-', lines.Max(line => line.GetCellWidth())));
        return string.Join(Environment.NewLine, [Printable.Line(table.Title), .. lines.Select(line => "  " + line)]);
    }
}
