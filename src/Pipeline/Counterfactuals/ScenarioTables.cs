using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>
/// The tables of scenarios: a summary, one for each scenario that was solved, and a long one for programs.
/// </summary>
internal static class ScenarioTables
{
    private const string Unresolved = "within numerical error";

    private static readonly string[] DetailColumns =
    [
        "change",
        "lower",
        "upper",
        "direct",
        "response",
        "numerical error",
        "note",
    ];

    public static IEnumerable<Table> Of(CounterfactualResult result)
    {
        yield return Summary(result);
        foreach (var (index, scenario) in result.Scenarios.Index())
        {
            if (scenario.Change is not null)
            {
                yield return OneScenario(result, scenario, number: index + 1);
            }
        }

        yield return Everything(result);
    }

    private static Table Summary(CounterfactualResult result)
    {
        Cell[] Row(OutcomeInfo outcome) =>
            [
                outcome.FullLabel(),
                Level(result.Baseline, outcome.Key),
                .. result.Scenarios.Select(scenario => ChangeOrTilde(scenario, outcome.Key)),
            ];

        return new Table(
            "counterfactual-summary.csv",
            $"Baseline, and each scenario's change from it{result.Caveat()}. ~ is {Unresolved}",
            ["outcome", "baseline", .. result.Scenarios.Select(scenario => scenario.Name)],
            result.Labels.Where(outcome => outcome.IsMain).Select(Row)
        );
    }

    private static Table OneScenario(CounterfactualResult result, ScenarioResult scenario, int number)
    {
        Cell[] Row(OutcomeInfo outcome) => [outcome.FullLabel(), .. Details(scenario, outcome.Key)];

        return new Table(
            Invariant($"counterfactual-{number}.csv"),
            $"Changes under {scenario.Name}{result.Caveat()}",
            ["outcome", .. DetailColumns],
            result.Labels.Select(Row)
        )
        {
            IsShown = false,
            InReport = scenario.IsHeadline ? ReportPlace.Open : ReportPlace.Folded,
        };
    }

    private static Table Everything(CounterfactualResult result)
    {
        List<Cell[]> rows = [];
        foreach (var scenario in result.Scenarios)
        {
            foreach (var key in result.Labels.Select(outcome => outcome.Key))
            {
                rows.Add([
                    scenario.Name,
                    key,
                    Level(result.Baseline, key),
                    Level(scenario, key),
                    .. Details(scenario, key),
                ]);
            }
        }

        return new Table(
            "counterfactual.csv",
            $"Every outcome in every scenario{result.Caveat()}",
            ["scenario", "outcome", "baseline", "level", .. DetailColumns],
            rows
        )
        {
            IsShown = false,
            InReport = ReportPlace.FileOnly,
        };
    }

    private static Cell Level(ScenarioResult scenario, string key) => Cell.Number(scenario.Outcomes?[key]);

    private static Cell ChangeOrTilde(ScenarioResult scenario, string key) =>
        scenario.WithinNumericalError.Contains(key)
            ? Cell.Text("~")
            : Cell.Number(scenario.Change?[key], scenario.Uncertainty(key));

    /// <summary>The cells under <see cref="DetailColumns"/>.</summary>
    private static Cell[] Details(ScenarioResult scenario, string key)
    {
        var uncertainty = scenario.Uncertainty(key);
        var interval = scenario.Interval?[key];
        return
        [
            Cell.Number(scenario.Change?[key], uncertainty),
            Cell.Number(interval?.Lower, uncertainty),
            Cell.Number(interval?.Upper, uncertainty),
            Cell.Number(scenario.Direct?[key], uncertainty),
            Cell.Number(scenario.Response?[key], uncertainty),
            Cell.StandardError(scenario.NumericalError?[key]),
            Note(scenario, key),
        ];
    }

    private static string Note(ScenarioResult scenario, string key)
    {
        if (scenario.Change is null)
        {
            return "not solved";
        }

        if (double.IsNaN(scenario.Change[key]))
        {
            return "not identified or not defined";
        }

        return scenario.WithinNumericalError.Contains(key) ? Unresolved : "";
    }
}
