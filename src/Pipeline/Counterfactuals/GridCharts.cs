using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>Each headline outcome's change along the grid of scenarios.</summary>
internal static class GridCharts
{
    public static IEnumerable<Chart> Of(CounterfactualResult result)
    {
        if (result.Grid is not { } grid)
        {
            yield break;
        }

        var solved = result.Scenarios.Where(scenario => scenario is { GridValue: not null, Change: not null });
        ScenarioResult[] along = [.. solved.OrderBy(scenario => scenario.GridValue)];
        var hasIntervals = result.Intervals is not null;
        foreach (
            var outcome in result.Labels.Where(outcome =>
                outcome is { IsHeadline: true, Segment: null } && FormsALine(along, outcome)
            )
        )
        {
            yield return new Chart(
                $"counterfactual-{outcome.Key}",
                $"Change in {outcome.Label}{result.Caveat()}",
                grid.Name,
                outcome.InLogs ? "Change from baseline (%)" : "Change from baseline",
                Lines(along, outcome, hasIntervals)
            )
            {
                Marks = [new Mark("baseline", grid.Baseline)],
                Caption = hasIntervals ? Invariant($"The band is the {100 * result.Level:0.#}% interval.") : null,
            };
        }
    }

    private static bool FormsALine(ScenarioResult[] along, OutcomeInfo outcome) =>
        along.Count(scenario => double.IsFinite(scenario.Change![outcome.Key])) >= 2;

    /// <summary>The total change with its band, and the direct change where the model has one.</summary>
    private static Series[] Lines(ScenarioResult[] along, OutcomeInfo outcome, bool hasIntervals)
    {
        var key = outcome.Key;
        var scale = outcome.InLogs ? 100 : 1;
        double[] x = [.. along.Select(scenario => scenario.GridValue!.Value)];
        double[] Heights(Func<ScenarioResult, double?> figure) =>
            [.. along.Select(scenario => (scale * figure(scenario)) ?? double.NaN)];

        var total = new Series("Total", SeriesKind.Line, x, Heights(scenario => scenario.Change![key]));
        if (hasIntervals)
        {
            total = total with
            {
                Lower = Heights(scenario => scenario.Interval?[key]?.Lower),
                Upper = Heights(scenario => scenario.Interval?[key]?.Upper),
            };
        }

        if (along.All(scenario => scenario.Direct is null))
        {
            return [total];
        }

        var direct = Heights(scenario => scenario.Direct?[key]);
        return [total, new Series("Before firms respond", SeriesKind.DashedLine, x, direct)];
    }
}
