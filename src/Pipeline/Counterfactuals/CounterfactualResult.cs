using System.Text.Json.Serialization;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>One scenario's figures, by outcome. One that is not identified is NaN, and null in JSON.</summary>
internal sealed record ScenarioResult(
    string Name,
    double? Lambda,
    bool Converged,
    IReadOnlyDictionary<string, double>? Outcomes
)
{
    /// <summary>From the baseline: <see cref="Direct"/> plus <see cref="Response"/>.</summary>
    public IReadOnlyDictionary<string, double>? Change { get; init; }

    /// <summary>The change with firms' first moves held at the baseline's.</summary>
    public IReadOnlyDictionary<string, double>? Direct { get; init; }

    public IReadOnlyDictionary<string, double>? Response { get; init; }

    public IReadOnlyDictionary<string, Interval?>? Interval { get; init; }

    public IReadOnlyDictionary<string, double>? NumericalError { get; init; }

    /// <summary>The outcomes whose change is smaller than its numerical error, so that not even its sign is known.</summary>
    public IReadOnlyList<string> WithinNumericalError { get; init; } = [];

    public double? GridValue { get; init; }

    public bool IsHeadline { get; init; }

    /// <summary>What decides the digits of a change: its standard error or its numerical error, whichever is larger.</summary>
    public double Uncertainty(string key) =>
        double.MaxNumber(
            Interval?[key] is { } interval ? (interval.Upper - interval.Lower) / 4 : 0,
            NumericalError?[key] ?? 0
        );
}

internal sealed record GridAxis(string Name, double Baseline);

/// <summary>counterfactual.json.</summary>
/// <param name="Intervals">"bootstrap", "delta", or null where the parameters were given and not estimated.</param>
/// <param name="Labels">Every outcome, in order.</param>
internal sealed record CounterfactualResult(
    bool Converged,
    bool ModelRejected,
    string? Intervals,
    double Level,
    ScenarioResult Baseline,
    IReadOnlyList<ScenarioResult> Scenarios,
    IReadOnlyList<OutcomeInfo> Labels,
    IReadOnlyList<string> Notes,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    private const string Unresolved = "within numerical error";

    public GridAxis? Grid { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ImpulseResponse>? Responses { get; init; }

    private string Caveat => ModelRejected ? " (the data reject this model)" : "";

    public IEnumerable<Table> Tables()
    {
        var main = Labels.Where(outcome => outcome.IsMain).ToArray();
        yield return new Table(
            "counterfactual-summary.csv",
            $"Baseline, and each scenario's change from it{Caveat}. ~ is {Unresolved}",
            ["outcome", "baseline", .. Scenarios.Select(scenario => scenario.Name)],
            main.Select(outcome =>
                (Cell[])
                    [
                        outcome.Label,
                        Cell.Number(Baseline.Outcomes?[outcome.Key]),
                        .. Scenarios.Select(scenario =>
                            scenario.WithinNumericalError.Contains(outcome.Key)
                                ? "~"
                                : Amount(scenario, scenario.Change, outcome.Key)
                        ),
                    ]
            )
        );
        foreach (var (index, scenario) in Scenarios.Index().Where(scenario => scenario.Item.Change is not null))
        {
            yield return new Table(
                Invariant($"counterfactual-{index + 1}.csv"),
                $"Changes under {scenario.Name}{Caveat}",
                ["outcome", .. Details],
                Labels.Select(outcome => (Cell[])[outcome.Label, .. Detail(scenario, outcome.Key)])
            )
            {
                IsShown = false,
                InReport = scenario.IsHeadline ? ReportPlace.Open : ReportPlace.Folded,
            };
        }

        yield return new Table(
            "counterfactual.csv",
            $"Every outcome in every scenario{Caveat}",
            ["scenario", "outcome", "baseline", "level", .. Details],
            Scenarios.SelectMany(scenario =>
                Labels.Select(outcome =>
                    (Cell[])
                        [
                            scenario.Name,
                            outcome.Key,
                            Cell.Number(Baseline.Outcomes?[outcome.Key]),
                            Cell.Number(scenario.Outcomes?[outcome.Key]),
                            .. Detail(scenario, outcome.Key),
                        ]
                )
            )
        )
        {
            IsShown = false,
            InReport = ReportPlace.FileOnly,
        };
        foreach (var table in Responses is null ? [] : ImpulseResponse.Tables(Responses, Labels, Caveat))
        {
            yield return table;
        }
    }

    public IEnumerable<string> Summary() =>
        Headlines()
            .Concat(Notes)
            .Concat(
                Intervals switch
                {
                    "bootstrap" =>
                    [
                        Invariant(
                            $"Intervals are {100 * Level:0.#}% percentile intervals over the bootstrap replicates."
                        ),
                    ],
                    "delta" =>
                    [
                        Invariant(
                            $"Intervals are {100 * Level:0.#}% intervals by the delta method. Add a \"bootstrap\" block to take them from replicates."
                        ),
                    ],
                    _ => (string[])[],
                }
            );

    /// <summary>The main scenarios' main effects, a sentence each.</summary>
    public IEnumerable<string> Headlines() =>
        from scenario in Scenarios
        where scenario is { IsHeadline: true, Change: not null }
        let effects = Labels
            .Where(outcome => outcome.IsHeadline && !double.IsNaN(scenario.Change![outcome.Key]))
            .Select(outcome => Effect(scenario, outcome))
            .ToArray()
        where effects.Length > 0
        select $"Under \"{scenario.Name}\"{Caveat}: {string.Join("; ", effects)}.";

    public IEnumerable<Chart> Charts() => GridCharts().Concat(ImpulseResponse.Charts(Responses ?? [], Labels, Caveat));

    // Each headline outcome's change along the grid.
    private IEnumerable<Chart> GridCharts()
    {
        var along = Scenarios
            .Where(scenario => scenario is { GridValue: not null, Change: not null })
            .OrderBy(scenario => scenario.GridValue)
            .ToArray();
        foreach (
            var outcome in Labels.Where(outcome =>
                outcome.IsHeadline
                && Grid is not null
                && along.Count(scenario => double.IsFinite(scenario.Change![outcome.Key])) > 1
            )
        )
        {
            var (key, x) = (outcome.Key, along.Select(scenario => scenario.GridValue!.Value).ToArray());
            double[] Line(Func<ScenarioResult, double?> of) =>
                [.. along.Select(scenario => (outcome.InLogs ? 100 : 1) * of(scenario) ?? double.NaN)];
            var total = new Series("Total", SeriesKind.Line, x, Line(scenario => scenario.Change![key]));
            Series[] series =
            [
                Intervals is null
                    ? total
                    : total with
                    {
                        Lower = Line(scenario => scenario.Interval?[key]?.Lower),
                        Upper = Line(scenario => scenario.Interval?[key]?.Upper),
                    },
                .. along.Any(scenario => scenario.Direct is not null)
                    ?
                    [
                        new Series(
                            "Before firms respond",
                            SeriesKind.DashedLine,
                            x,
                            Line(scenario => scenario.Direct?[key])
                        ),
                    ]
                    : (Series[])[],
            ];
            yield return new Chart(
                $"counterfactual-{key}",
                $"Change in {outcome.Label}{Caveat}",
                Grid!.Name,
                outcome.InLogs ? "Change from baseline (%)" : "Change from baseline",
                series
            )
            {
                Marks = [new Mark("baseline", Grid.Baseline)],
                Caption = Intervals is null ? null : Invariant($"The band is the {100 * Level:0.#}% interval."),
            };
        }
    }

    private static string[] Details => ["change", "lower", "upper", "direct", "response", "numerical error", "note"];

    private static Cell Amount(ScenarioResult scenario, IReadOnlyDictionary<string, double>? values, string key) =>
        Cell.Number(values?[key], scenario.Uncertainty(key));

    private static Cell[] Detail(ScenarioResult scenario, string key) =>
        [
            Amount(scenario, scenario.Change, key),
            Cell.Number(scenario.Interval?[key]?.Lower, scenario.Uncertainty(key)),
            Cell.Number(scenario.Interval?[key]?.Upper, scenario.Uncertainty(key)),
            Amount(scenario, scenario.Direct, key),
            Amount(scenario, scenario.Response, key),
            Cell.StandardError(scenario.NumericalError?[key]),
            scenario.Change is null ? "not solved"
            : double.IsNaN(scenario.Change[key]) ? "not identified or not defined"
            : scenario.WithinNumericalError.Contains(key) ? Unresolved
            : "",
        ];

    private static string Effect(ScenarioResult scenario, OutcomeInfo outcome)
    {
        var (change, scale, unit) = outcome.InLogs
            ? (scenario.Change![outcome.Key], 100, "%")
            : (scenario.Change![outcome.Key], 1, "");
        string Shown(double amount) =>
            Cell.Number(
                scale * amount,
                scale * Math.Max(scenario.Uncertainty(outcome.Key), Math.Abs(change) / 100)
            ).Shown + unit;
        return change == 0 ? $"{outcome.Label} does not change"
            : scenario.WithinNumericalError.Contains(outcome.Key)
                ? $"{outcome.Label} changes by less than its numerical error"
            : $"{outcome.Label} {(change > 0 ? "rises" : "falls")} by {Shown(Math.Abs(change))}"
                + (
                    scenario.Interval?[outcome.Key] is { } interval
                        ? $" ({Shown(change > 0 ? interval.Lower : -interval.Upper)} to {Shown(change > 0 ? interval.Upper : -interval.Lower)})"
                        : ""
                );
    }
}
