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

    /// <summary>In the order of <see cref="ContractData.Covariates"/>.</summary>
    public double[] Covariates { get; init; } = [];
}

/// <summary>The rows of a file of contracts.</summary>
/// <param name="Outcomes">Their names, the commonest first.</param>
internal sealed record ContractData(string Source, IReadOnlyList<string> Outcomes, IReadOnlyList<ContractRow> Rows)
{
    /// <summary>The names of the columns that describe projects.</summary>
    public IReadOnlyList<string> Covariates { get; init; } = [];

    public WildValues Wild { get; init; } = WildValues.None;

    public RowSelection Selection { get; init; } = RowSelection.None;

    /// <summary>For each row.</summary>
    public UnitTraits Traits { get; init; } = UnitTraits.None;

    /// <summary>These contracts alone, with the same outcomes.</summary>
    public ContractData Take(int[] rows) =>
        this with
        {
            Rows = [.. rows.Select(row => Rows[row])],
            Traits = Traits.Take(rows),
        };

    /// <summary>The outcomes that occur, from the commonest by sampling weights down.</summary>
    public string[] CommonestFirst() =>
        [
            .. Enumerable
                .Range(0, Rows.Count)
                .GroupBy(row => Outcomes[Rows[row].Outcome])
                .OrderByDescending(rows => rows.Sum(Traits.WeightOf))
                .ThenBy(rows => rows.Key, StringComparer.Ordinal)
                .Select(rows => rows.Key),
        ];

    /// <summary>The same contracts under another list of outcomes, which has all that occur.</summary>
    public ContractData WithOutcomes(IReadOnlyList<string> outcomes)
    {
        var places = outcomes.Index().ToDictionary(outcome => outcome.Item, outcome => outcome.Index);
        return this with
        {
            Outcomes = outcomes,
            Rows = [.. Rows.Select(row => row with { Outcome = places[Outcomes[row.Outcome]] })],
        };
    }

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
