using Counteroffer.Data.Offers;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Rows read are those used plus those set aside.</summary>
/// <param name="SetAside">By reason.</param>
/// <param name="UsedButIrregular">By reason. These are among the rows used.</param>
internal sealed record RowAccount(
    long Read,
    long Used,
    long TitleAndEmpty,
    IReadOnlyDictionary<string, long> SetAside,
    IReadOnlyDictionary<string, long> UsedButIrregular
)
{
    /// <summary>The reason for rows that the user's <c>where</c> leaves out. They are not irregular.</summary>
    public const string ByWhere = "where";

    /// <summary>The reason for the rows of buyers with a blank. They have a list of their own.</summary>
    public const string ForBlanks = "blanks";

    public static RowAccount Of(RowLedger rows)
    {
        Dictionary<string, long> setAside = [];
        Dictionary<string, long> usedButIrregular = [];
        AddIfAny(setAside, ByWhere, rows.RemovedByWhere);
        AddIfAny(setAside, ForBlanks, rows.SetAsideForBlanks);
        foreach (var reason in Enum.GetValues<Irregularity>())
        {
            var name = IrregularRowsFile.NameOf(reason);
            AddIfAny(setAside, name, rows.Tally(reason, setAside: true).Rows);
            AddIfAny(usedButIrregular, name, rows.Tally(reason, setAside: false).Rows);
        }

        return new RowAccount(rows.Read, rows.Used, rows.Skipped, setAside, usedButIrregular);
    }

    private static void AddIfAny(Dictionary<string, long> counts, string reason, long rows)
    {
        if (rows > 0)
        {
            counts.Add(reason, rows);
        }
    }
}
