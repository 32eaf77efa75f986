using Counteroffer.Data.CustomerCapital;
using Counteroffer.Data.Rows;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>describe.json, of a panel or of a file of targets, which has no firms or periods.</summary>
internal sealed record FirmFacts(
    bool Converged,
    int Rows,
    int? Firms,
    int? Periods,
    IReadOnlyList<VariableFacts> Variables,
    IReadOnlyDictionary<string, double> Moments,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    /// <summary>Rows that are left out for wild values, and are in no other count.</summary>
    public int SetAside { get; init; }

    /// <summary>Null in a result that an earlier release stored.</summary>
    public SelectionFacts? Selection { get; init; }

    public static FirmFacts Of(CalibrationData data)
    {
        var panel = data.Panel;
        return new FirmFacts(
            Converged: true,
            Rows: panel?.Rows.Count() ?? data.Targets.Count,
            Firms: panel?.Firms.Count,
            Periods: panel?.Periods,
            Variables: panel is null ? [] : Summarise(panel),
            Moments: data.Values(),
            Warnings: [.. data.Warnings()]
        )
        {
            SetAside = data.Wild.RowsSetAside,
            Selection = SelectionFacts.Of(data.Selection, panel?.Traits ?? UnitTraits.None),
        };
    }

    public IEnumerable<Table> Tables()
    {
        if (Variables.Count > 0)
        {
            yield return VariableFacts.Table(Variables);
        }

        var rows = Moments.Select(moment => new Cell[] { moment.Key, moment.Value });
        yield return new Table("describe-moments.csv", "Moments", ["moment", "value"], rows);
    }

    public IEnumerable<string> Summary() =>
        [
            Firms is null
                ? $"There are {Rows} target moments."
                : $"The panel has {Rows} rows, of {Firms} firms over {Periods} periods. "
                    + SelectionFacts.Account(Selection, SetAside),
        ];

    private static VariableFacts[] Summarise(FirmPanel panel) =>
        [
            VariableFacts.Of("customers", panel.Rows.Select(row => row.Customers), panel.RowWeights),
            VariableFacts.Of("price", panel.Rows.Select(row => row.Price), panel.RowWeights),
            VariableFacts.Of("markup", panel.Rows.Select(row => row.Markup), panel.RowWeights),
        ];
}
