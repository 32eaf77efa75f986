using Counteroffer.Data.CustomerCapital;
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
    public static FirmFacts Of(CalibrationData data) =>
        data.Panel is { } panel
            ? new(
                true,
                panel.Rows.Count(),
                panel.Firms.Count,
                panel.Periods,
                Summarise(panel),
                data.Values(),
                [.. data.Warnings()]
            )
            : new(true, data.Targets.Count, null, null, [], data.Values(), [.. data.Warnings()]);

    public IEnumerable<Table> Tables() =>
        [
            .. Variables.Count > 0 ? [VariableFacts.Table(Variables)] : (Table[])[],
            new(
                "describe-moments.csv",
                "Moments",
                ["moment", "value"],
                Moments.Select(moment => new Cell[] { moment.Key, moment.Value })
            ),
        ];

    public IEnumerable<string> Summary() =>
        [
            Firms is null
                ? $"There are {Rows} target moments."
                : $"The panel has {Rows} rows, of {Firms} firms over {Periods} periods. All rows are used.",
        ];

    private static VariableFacts[] Summarise(FirmPanel panel) =>
        [
            VariableFacts.Of("customers", panel.Rows.Select(row => row.Customers)),
            VariableFacts.Of("price", panel.Rows.Select(row => row.Price)),
            VariableFacts.Of("markup", panel.Rows.Select(row => row.Markup)),
        ];
}
