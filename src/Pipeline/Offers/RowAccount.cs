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
    public static RowAccount Of(RowLedger rows)
    {
        var setAside = Counts(setAside: true).Prepend(new("where", rows.RemovedByWhere));
        return new(
            rows.Read,
            rows.Used,
            rows.Skipped,
            setAside.Where(count => count.Value > 0).ToDictionary(),
            Counts(setAside: false).Where(count => count.Value > 0).ToDictionary()
        );

        IEnumerable<KeyValuePair<string, long>> Counts(bool setAside) =>
            Enum.GetValues<Irregularity>()
                .Select(reason =>
                    KeyValuePair.Create(IrregularRowsFile.NameOf(reason), rows.Tally(reason, setAside).Rows)
                );
    }
}
