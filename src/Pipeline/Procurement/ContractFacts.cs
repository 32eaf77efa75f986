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
    public static ContractFacts Of(ContractData data)
    {
        var (rows, cells) = (
            data.Rows,
            data.Rows.ToLookup(row => (row.Outcome, row.IsFixedPrice), row => (double?)row.Adjustment)
        );
        return new ContractFacts(
            true,
            rows.Count,
            rows.Count(row => row.IsSolicited),
            rows.Count(row => row.IsFixedPrice),
            [
                VariableFacts.Of("bids", rows.Select(row => (double)row.Bids)),
                VariableFacts.Of(
                    "bids, if solicited",
                    rows.Where(row => row.IsSolicited).Select(row => (double)row.Bids)
                ),
                VariableFacts.Of("base price", rows.Select(row => row.BasePrice)),
                VariableFacts.Of("adjustment", rows.Select(row => row.Adjustment)),
                VariableFacts.Of("final price", rows.Select(row => row.BasePrice + row.Adjustment)),
            ],
            [
                .. data.Outcomes.Select(
                    (name, s) =>
                        new OutcomeFacts(
                            name,
                            cells[(s, true)].Count(),
                            cells[(s, false)].Count(),
                            cells[(s, true)].Average(),
                            cells[(s, false)].Average()
                        )
                ),
            ],
            [.. data.Warnings()]
        );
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
        [$"Of {Contracts} contracts, {Solicited} were solicited and {FixedPrice} are fixed-price. All rows are used."];
}
