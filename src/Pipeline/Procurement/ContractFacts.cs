using Counteroffer.Data.Procurement;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>The contracts of each type with one outcome, and their mean adjustments.</summary>
internal sealed record OutcomeFacts(
    string Name,
    int FixedPrice,
    int Other,
    double? FixedPriceAdjustment,
    double? OtherAdjustment
);

/// <summary>describe.json.</summary>
internal sealed record ContractFacts(
    bool Converged,
    int Contracts,
    int Solicited,
    int FixedPrice,
    IReadOnlyList<VariableFacts> Variables,
    IReadOnlyList<OutcomeFacts> Outcomes,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    /// <summary>Rows that are left out for wild values, and are in no other count.</summary>
    public int SetAside { get; init; }

    /// <summary>Null in a result that an earlier release stored.</summary>
    public SelectionFacts? Selection { get; init; }

    public static ContractFacts Of(ContractData data)
    {
        var rows = data.Rows;
        var solicited = rows.Where(row => row.IsSolicited).ToArray();
        return new ContractFacts(
            Converged: true,
            Contracts: rows.Count,
            Solicited: solicited.Length,
            FixedPrice: rows.Count(row => row.IsFixedPrice),
            Variables:
            [
                VariableFacts.Of("bids", rows.Select(row => (double)row.Bids)),
                VariableFacts.Of("bids, if solicited", solicited.Select(row => (double)row.Bids)),
                VariableFacts.Of("base price", rows.Select(row => row.BasePrice)),
                VariableFacts.Of("adjustment", rows.Select(row => row.Adjustment)),
                VariableFacts.Of("final price", rows.Select(row => row.BasePrice + row.Adjustment)),
            ],
            Outcomes: [.. ByOutcome(data)],
            Warnings: [.. data.Warnings()]
        )
        {
            SetAside = data.Wild.RowsSetAside,
            Selection = SelectionFacts.Of(data.Selection, data.Traits),
        };
    }

    public IEnumerable<Table> Tables() =>
        [
            VariableFacts.Table(Variables),
            new(
                "describe-outcomes.csv",
                "Contracts and mean adjustments by outcome",
                ["outcome", "fixed_price", "other", "fixed_price_adjustment", "other_adjustment"],
                Outcomes.Select(row =>
                    new Cell[] { row.Name, row.FixedPrice, row.Other, row.FixedPriceAdjustment, row.OtherAdjustment }
                )
            ),
        ];

    public IEnumerable<string> Summary() =>
        [
            $"Of {Contracts} contracts, {Solicited} were solicited and {FixedPrice} are fixed-price. "
                + SelectionFacts.Account(Selection, SetAside),
        ];

    private static IEnumerable<OutcomeFacts> ByOutcome(ContractData data)
    {
        // The adjustments are nullable, so that the average of none is null.
        var adjustments = data.Rows.ToLookup(row => (row.Outcome, row.IsFixedPrice), row => (double?)row.Adjustment);
        foreach (var (outcome, name) in data.Outcomes.Index())
        {
            var fixedPrice = adjustments[(outcome, true)];
            var other = adjustments[(outcome, false)];
            yield return new OutcomeFacts(
                name,
                fixedPrice.Count(),
                other.Count(),
                fixedPrice.Average(),
                other.Average()
            );
        }
    }
}
