using System.Text.Json.Serialization;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>The parameter along which scenarios form a grid, and its baseline value.</summary>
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
    public GridAxis? Grid { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ImpulseResponse>? Responses { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<TimePath>? Paths { get; init; }

    /// <summary>What every title and headline adds if the model is rejected; otherwise empty.</summary>
    public string Caveat() => ModelRejected ? " (the data reject this model)" : "";

    public IEnumerable<Table> Tables()
    {
        var responseTables = Responses is null ? [] : ImpulseResponse.Tables(Responses, Labels, Caveat());
        Table[] pathTables = Paths is null
            ? []
            : [TimePath.Table(Paths, "counterfactual-paths.csv", "Paths over time")];
        return [.. ScenarioTables.Of(this), .. responseTables, .. pathTables];
    }

    public IEnumerable<Chart> Charts()
    {
        var responseCharts = ImpulseResponse.Charts(Responses ?? [], Labels, Caveat());
        return
        [
            .. GridCharts.Of(this),
            .. responseCharts,
            .. TimePath.Charts(Paths ?? [], "counterfactual-path", "Time"),
        ];
    }

    public IEnumerable<string> Summary()
    {
        List<string> sentences = [.. Headlines(), .. Notes];
        if (Intervals == "bootstrap")
        {
            sentences.Add(
                Invariant($"Intervals are {100 * Level:0.#}% percentile intervals over the bootstrap replicates.")
            );
        }
        else if (Intervals == "delta")
        {
            sentences.Add(
                Invariant($"Intervals are {100 * Level:0.#}% intervals by the delta method. ")
                    + "Add a \"bootstrap\" block to take them from replicates."
            );
        }

        return sentences;
    }

    /// <summary>The main scenarios' main effects, a sentence each.</summary>
    public IEnumerable<string> Headlines()
    {
        foreach (var scenario in Scenarios)
        {
            if (!scenario.IsHeadline || scenario.Change is not { } change)
            {
                continue;
            }

            var outcomes = Labels.Where(outcome => outcome.IsHeadline && !double.IsNaN(change[outcome.Key]));
            foreach (var together in outcomes.GroupBy(outcome => outcome.Segment))
            {
                var place = together.Key is null ? "" : $", in segment {together.Key}";
                var effects = together.Select(outcome => Effect(scenario, outcome));
                yield return $"Under \"{scenario.Name}\"{place}{Caveat()}: {string.Join("; ", effects)}.";
            }
        }
    }

    /// <summary>One change in words, such as "buyer surplus falls by 0.12 (0.10 to 0.14)".</summary>
    private static string Effect(ScenarioResult scenario, OutcomeInfo outcome)
    {
        var change = scenario.Change![outcome.Key];
        if (change == 0)
        {
            return $"{outcome.Label} does not change";
        }

        if (scenario.WithinNumericalError.Contains(outcome.Key))
        {
            return $"{outcome.Label} changes by less than its numerical error";
        }

        // A sentence needs few digits, so a change counts as known to no better than a hundredth of itself.
        var uncertainty = Math.Max(scenario.Uncertainty(outcome.Key), Math.Abs(change) / 100);
        var scale = outcome.InLogs ? 100 : 1;
        var unit = outcome.InLogs ? "%" : "";
        string Shown(double amount) => Cell.Number(scale * amount, scale * uncertainty).Shown + unit;

        var rises = change > 0;
        var effect = $"{outcome.Label} {(rises ? "rises" : "falls")} by {Shown(Math.Abs(change))}";
        if (scenario.Interval?[outcome.Key] is not { } interval)
        {
            return effect;
        }

        // A fall is given as a positive amount, so its interval is mirrored.
        var least = rises ? interval.Lower : -interval.Upper;
        var most = rises ? interval.Upper : -interval.Lower;
        return $"{effect} ({Shown(least)} to {Shown(most)})";
    }
}
