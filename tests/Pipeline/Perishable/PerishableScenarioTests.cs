using Counteroffer.Data;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Perishable;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests.Perishable;

public sealed class PerishableScenarioTests
{
    [Fact]
    public void TheHeuristicsAreAmongTheDefaultsOnlyWithFares()
    {
        Assert.Equal(["single-firm", "planner", "uniform"], Set("{}").Scenarios.Select(scenario => scenario.Name));
        Assert.Equal(
            ["single-firm", "planner", "uniform", "lagged", "deterministic"],
            Set("""{ "fares": [1, 2] }""").Scenarios.Select(scenario => scenario.Name)
        );
    }

    [Fact]
    public void TheBaselineIsCompetitionAndEachRegimeHasEveryOutcome()
    {
        var set = Set("""{ "fares": [2.5] }""");
        var values = set.Evaluate(null, Precision.Final).Select(one => one.Outcomes!).ToArray();
        Assert.All(values, one =>
            Assert.Equal(
                set.Outcomes.Select(outcome => outcome.Key),
                one.Keys.Except(one.Keys.Select(ScenarioValues.AmongKey))
            )
        );
        Assert.Equal(3.138134, values[0]["revenue[A]"], 1e-5);
        Assert.Equal(4.016259, values[0]["revenue[B]"], 1e-5);
        Assert.Same(values[1], values.MaxBy(one => one["revenue"]));
        Assert.Same(values[2], values.MaxBy(one => one["welfare"]));
        Assert.Equal(2.5, values[4]["meanPrice"], 1e-12);
        Assert.All(values, one => Assert.Equal(one["revenue"], 5 * one["loadFactor"] * one["meanPrice"], 1e-5));
    }

    [Fact]
    public void EntryGivesTheSeasonThatHadTheFirmAllAlong()
    {
        var set = Set(
            """
            { "scenarios": [{ "name": "x",
                              "firms": [{ "name": "N", "like": "B", "capacity": 1, "deltaShift": 0.5 }] }] }
            """
        );
        var larger = new Season(
            ["A", "B", "N"],
            [new("a", 0, 2, 1), new("b", 1, 3, 1), new("n", 2, 1, 1.5)],
            [new(1, 10, 1)],
            0
        );
        var expected = DynamicSolver.Solve(larger, Regime.Competition, 1e-7, 1, default).Outcomes!;

        var values = set.Evaluate(null, Precision.Final);

        Assert.Equal("x", Assert.Single(set.Scenarios).Name);
        Assert.Equal(0, values[0].Outcomes!["revenue[N]"]);
        Assert.Equal(expected.Revenues[2], values[1].Outcomes!["revenue[N]"], 1e-9);
        Assert.Equal(expected.Welfare, values[1].Outcomes!["welfare"], 1e-9);
    }

    [Fact]
    public void OtherParametersAreUsed()
    {
        // Halving α doubles every price.
        var set = Set("{}");
        Assert.All(set.Evaluate(null, Precision.Final).Zip(set.Evaluate([0.5], Precision.Quick)), pair =>
            Assert.Equal(2 * pair.First.Outcomes!["meanPrice"], pair.Second.Outcomes!["meanPrice"], 1e-4)
        );
    }

    [Fact]
    public void AMenuTooLongToFollowIsReportedWithItsSize()
    {
        var lagged = Set($$"""{ "regimes": ["lagged"], "fares": [{{string.Join(", ", Enumerable.Range(1, 1999))}}] }""")
            .Evaluate(null, Precision.Quick)[1];
        Assert.Null(lagged.Outcomes);
        Assert.Contains("48,000,000", lagged.Warning, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{ "regimes": ["monopoly"] }""", "not one of \"single-firm\"")]
    [InlineData("""{ "regimes": ["planner", "planner"] }""", "more than once")]
    [InlineData("""{ "regimes": ["lagged"] }""", "Add \"fares\"")]
    [InlineData("""{ "regimes": [] }""", "empty list")]
    [InlineData("""{ "scenarios": [{ "name": "x" }] }""", "changes nothing")]
    [InlineData("""{ "scenarios": [{ "name": "x", "regime": "lagged" }] }""", "Add \"fares\"")]
    [InlineData("""{ "scenarios": [{ "name": "x", "firms": [{ "name": "A", "like": "B" }] }] }""", "a firm already")]
    [InlineData("""{ "scenarios": [{ "name": "x", "firms": [{ "name": "N", "like": "C" }] }] }""", "no firm or")]
    [InlineData("""{ "fares": [1, 0] }""", "above 0")]
    [InlineData("""{ "fares": [{ "fare": 1, "until": 3 }] }""", "last to the deadline")]
    [InlineData("""{ "fares": [{ "fare": 1, "until": 0 }, 2] }""", "fares[0].until is 0")]
    [InlineData("""{ "fares": [2, { "until": 3 }] }""", "fares[1].fare is missing")]
    public void SettingsThatMakeNoSenseAreRefused(string json, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Set(json)).Message, StringComparison.Ordinal);

    private static PerishableScenarios Set(string json)
    {
        using var runs = new Runs();
        var context = new RunContext(
            PipelineFile.Load(runs.Folder.Write("pipeline.json", "{}")),
            null!,
            null,
            1,
            runs,
            CancellationToken.None
        );
        return new PerishableScenarios(
            new Stage("counterfactual", "", "", false, context),
            new PerishableScenarioSettings(SettingsBlock.Parse(json, "pipeline.json")),
            1e-7,
            parameters => new Season(
                ["A", "B"],
                [new("a", 0, 2, 1), new("b", 1, 3, 1)],
                [new(1, 10, parameters?[0] ?? 1)],
                0
            )
        );
    }
}
