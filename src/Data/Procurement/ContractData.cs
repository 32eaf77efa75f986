using Counteroffer.Data.Rows;
using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Procurement;

/// <summary>One contract.</summary>
/// <param name="Outcome">Its place in <see cref="ContractData.Outcomes"/>.</param>
internal readonly record struct ContractRow(
    bool IsSolicited,
    int Bids,
    bool IsFixedPrice,
    int Outcome,
    double BasePrice,
    double Adjustment
)
{
    /// <summary>Where it stands in its file.</summary>
    public long Line { get; init; }
}

/// <summary>The rows of a file of contracts.</summary>
/// <param name="Outcomes">Their names, the commonest first.</param>
internal sealed record ContractData(string Source, IReadOnlyList<string> Outcomes, IReadOnlyList<ContractRow> Rows)
{
    public WildValues Wild { get; init; } = WildValues.None;

    public RowSelection Selection { get; init; } = RowSelection.None;

    /// <summary>For each row.</summary>
    public UnitTraits Traits { get; init; } = UnitTraits.None;

    public IEnumerable<string> Warnings()
    {
        foreach (var warning in Selection.Warnings().Concat(Wild.Warnings()))
        {
            yield return warning;
        }

        var rivalled = Rows.Count(row => !row.IsSolicited && row.Bids > 1);
        if (rivalled > 0)
        {
            yield return $"{rivalled} contracts had several bids without a solicitation, which the model rules out. "
                + "They count as unsolicited, and their bids only in the fit table.";
        }

        foreach (var spellings in Outcomes.GroupBy(name => name, StringComparer.OrdinalIgnoreCase))
        {
            if (spellings.Count() > 1)
            {
                var listed = string.Join(" and ", spellings.Select(name => Quoted.Text(name)));
                yield return $"{listed} count as different outcomes. If they are one, spell them alike.";
            }
        }

        var unpriced = Rows.Count(row => row.BasePrice <= 0);
        if (unpriced > 0)
        {
            yield return $"{unpriced} base prices are zero or negative, and are used as they stand. "
                + "Check that they are not codes for a missing price.";
        }
    }
}
