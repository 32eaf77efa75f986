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
        VariableFacts Variable(string name, Func<ContractRow, double> of) =>
            VariableFacts.Of(name, rows.Select(of), data.Traits.Weights);
        return new ContractFacts(
            Converged: true,
            Contracts: rows.Count,
            Solicited: solicited.Length,
            FixedPrice: rows.Count(row => row.IsFixedPrice),
            Variables:
            [
                Variable("bids", row => row.Bids),
                Variable("bids, if solicited", row => row.IsSolicited ? row.Bids : double.NaN),
                Variable("base price", row => row.BasePrice),
                Variable("adjustment", row => row.Adjustment),
                Variable("final price", row => row.BasePrice + row.Adjustment),
                .. data.Covariates.Select((name, k) => Variable(name, row => row.Covariates[k])),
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
        var rows = data.Rows;
        var alike = Enumerable.Range(0, rows.Count).ToLookup(i => (rows[i].Outcome, rows[i].IsFixedPrice));
        double? MeanAdjustment(IEnumerable<int> some) =>
            some.Any()
                ? some.Sum(i => data.Traits.WeightOf(i) * rows[i].Adjustment) / some.Sum(data.Traits.WeightOf)
                : null;

        foreach (var (outcome, name) in data.Outcomes.Index())
        {
            var fixedPrice = alike[(outcome, true)];
            var other = alike[(outcome, false)];
            yield return new OutcomeFacts(
                name,
                fixedPrice.Count(),
                other.Count(),
                MeanAdjustment(fixedPrice),
                MeanAdjustment(other)
            );
        }
    }
}
