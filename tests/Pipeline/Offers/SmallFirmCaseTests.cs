using System.Globalization;

namespace Counteroffer.Pipeline.Tests.Offers;

/// <summary>One market under two sets of names. A firm with four offers and no sale is E, or else AA.</summary>
public sealed class SmallFirmCaseTests : IDisposable
{
    private readonly Runs original = new();
    private readonly Runs renamed = new();

    public void Dispose()
    {
        original.Dispose();
        renamed.Dispose();
    }

    [Fact]
    public void AFirmThatIsNeverChosenIsNamedAndPooled()
    {
        Assert.True(original.RunFile("estimate", Case("never-chosen-firm")));

        var result = original.Result("estimate.json");
        var warnings = result.Items("warnings").Select(warning => (string)warning!);
        var warning = Assert.Single(warnings, text => text.Contains("too thin", StringComparison.Ordinal));
        Assert.StartsWith(
            "Firm E is too thin to estimate in full, with 4 offers, no sale",
            warning,
            StringComparison.Ordinal
        );
        var means = result
            .Items("parameters")
            .Where(p => ((string)p["name"]!).StartsWith("costMean", StringComparison.Ordinal));
        Assert.Equal(
            ["costMean[A]", "costMean[B]", "costMean[C]", "costMean[D]"],
            means.Select(p => (string?)p["name"])
        );

        // The firms' true means differ, but by less than the standard deviation of costs.
        Assert.All(means, mean => Assert.Equal(1, mean.Number("estimate"), 0.02));
        Assert.DoesNotContain(warnings, text => text.Contains("only rivals", StringComparison.Ordinal));
        var alpha = result.Named("parameters", "alpha");
        Assert.Equal(50, alpha.Number("estimate"), 3 * alpha.Number("se"));
    }

    [Fact]
    public void NamesChangeNoEstimateAndNoImpliedCost()
    {
        Assert.True(original.RunFile("estimate", Case("never-chosen-firm")));
        Assert.True(renamed.RunFile("estimate", Case("never-chosen-firm-renamed")));

        var other = renamed.Result("estimate.json");
        Assert.All(original.Result("estimate.json").Items("parameters"), parameter =>
        {
            var twin = other.Named(
                "parameters",
                ((string)parameter["name"]!).Replace("[A]", "[F]", StringComparison.Ordinal)
            );
            var estimate = parameter.Number("estimate");
            Assert.Equal(estimate, twin.Number("estimate"), 1e-6 * (1 + Math.Abs(estimate)));
        });
        Assert.All(CostsByOffer(original).Zip(CostsByOffer(renamed)), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-6)
        );
    }

    [Fact]
    public void AThinFirmThatIsTheOnlyRivalIsWarnedOfAndScenariosFindFirmsByName()
    {
        var rows = File.ReadAllText(
            Case("never-chosen-firm").Replace("pipeline.json", "data.csv", StringComparison.Ordinal)
        );
        original.Folder.Write("data.csv", rows.TrimEnd() + "\n1001,A,1.03,,1\n1001,E,1.04,,0\n");
        const string Pipeline = """
            { "data": { "path": "data.csv" }, "model": { "rivals": "unknown" },
              "estimate": { "vary": { "delta": "firm", "costMean": "firm" }, "draws": 512 },
              "counterfactual": {
                "scenarios": [{ "name": "dear", "firms": [{ "name": "A", "cost": { "shift": 0.02 } }] }] } }
            """;

        Assert.True(original.Run("counterfactual", Pipeline));

        Assert.Contains(original.Result("estimate.json").Items("warnings"), warning =>
            ((string)warning!).StartsWith("For 1 buyer, a firm's only rivals", StringComparison.Ordinal)
        );
        var change = original.Result("counterfactual.json").Named("scenarios", "dear")["change"]!.AsObject();
        string[] shares =
        [
            .. change.Select(pair => pair.Key).Where(key => key.StartsWith("share[", StringComparison.Ordinal)),
        ];
        Assert.Equal(["share[A]", "share[B]", "share[C]", "share[D]", "share[E]"], shares);
        Assert.Equal(["share[A]"], shares.Where(key => change.Number(key) < 0));
    }

    private static string Case(string name) =>
        Path.Combine(Folders.Root, "tests/Pipeline/Cases", name, "pipeline.json");

    private static IEnumerable<double> CostsByOffer(Runs runs) =>
        runs.Text("implied-costs.csv")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Skip(1)
            .Select(line => line.Split(','))
            .Where(fields => fields[3].Length > 0)
            .OrderBy(fields => fields[2], StringComparer.Ordinal)
            .Select(fields => double.Parse(fields[3], CultureInfo.InvariantCulture));
}
