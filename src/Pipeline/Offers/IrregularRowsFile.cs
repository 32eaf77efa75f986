using System.Text.Json;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// Lists each row that was set aside or not taken as it stands. It is streamed, since a registry may have millions.
/// </summary>
internal static class IrregularRowsFile
{
    public const string Name = "irregular-rows.csv";

    /// <summary>The reason as this file and describe.json spell it.</summary>
    public static string NameOf(Irregularity reason) => JsonNamingPolicy.CamelCase.ConvertName(reason.ToString());

    public static void Write(RunFolder folder, RowLedger rows) => folder.Write(Name, file => WriteRows(file, rows));

    private static void WriteRows(Stream file, RowLedger rows)
    {
        using var text = new StreamWriter(file, leaveOpen: true);
        text.Write("line,buyer,firm,reason,setAside\n");
        foreach (var row in rows.Irregular())
        {
            var buyer = CsvText.Field(row.Buyer);
            var firm = CsvText.Field(row.Firm);
            var setAside = row.SetAside ? 1 : 0;
            text.Write(FormattableString.Invariant($"{row.Line},{buyer},{firm},{NameOf(row.Reason)},{setAside}\n"));
        }
    }
}
