using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using Counteroffer.Data.Wild;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>What every model's stage does before and after it reads its main table.</summary>
internal static class StageRows
{
    /// <summary>Opens the main table, and gives it to a reader with rules that can open it again.</summary>
    public static T ReadRows<T>(this Stage stage, RowRules rules, Func<TableReader, RowRules, T> read)
    {
        var run = stage.Run;
        var reopening = rules with { Reopen = () => run.Data.Open(run.TableOptions) };
        return run.Read(table => read(table, reopening));
    }

    /// <summary>Lists blank rows and wild values in the run folder. A list of earlier data's is removed.</summary>
    public static void ListRows(this Stage stage, RowSelection selection, WildValues wild)
    {
        var folder = stage.Run.Folder;
        WildValuesFile.Write(folder, wild);
        if (selection.Blanks.Count == 0)
        {
            folder.Delete(RowSelection.ListName);
        }
        else
        {
            folder.Write(RowSelection.ListName, file => WriteBlanks(file, selection));
        }
    }

    // The list is streamed, since a registry may have millions.
    private static void WriteBlanks(Stream file, RowSelection selection)
    {
        using var text = new StreamWriter(file, leaveOpen: true);
        text.Write("line,column,reason\n");
        foreach (var row in selection.Blanks)
        {
            var reason = row.Column is null ? "withItsUnit" : "blank";
            text.Write(FormattableString.Invariant($"{row.Line},{CsvText.Field(row.Column ?? "")},{reason}\n"));
        }
    }
}
