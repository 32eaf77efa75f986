using Counteroffer.Data.Tables;
using Counteroffer.Data.Wild;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Results;

/// <summary>Lists the data's far values by line, for every model.</summary>
internal static class WildValuesFile
{
    /// <summary>Without any there is no list, and that of earlier data is removed.</summary>
    public static void Write(RunFolder folder, WildValues wild)
    {
        if (wild.All.Count == 0)
        {
            folder.Delete(WildValues.ListName);
            return;
        }

        var rows = string.Concat(wild.All.Select(Row));
        folder.WriteText(WildValues.ListName, "file,line,column,value,usual,setAside\n" + rows);
    }

    private static string Row(WildValue value)
    {
        var place = Invariant($"{CsvText.Field(value.File)},{value.Line},{CsvText.Field(value.Column)}");
        return Invariant($"{place},{value.Value:G12},{value.Usual:G6},{(value.SetAside ? 1 : 0)}\n");
    }
}
