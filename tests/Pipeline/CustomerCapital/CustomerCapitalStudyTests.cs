using System.Globalization;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.CustomerCapital;

public sealed class CustomerCapitalStudyTests
{
    private const string Grid = """ "kind": "customer-capital", "sizes": 30, "productivityPoints": 5 """;

    // Incumbents do most of the searching, so that a boom leaves no buyers for entrants.
    private const string Keen = """ "sizes": 40, "productivityPoints": 3, "matchingElasticity": 0.8, "entryCost": 3 """;
    private const string Rows =
        "firm,period,customers,price,markup\na,2001,2,1.5,1.1\na,2002,3,1.6,1.2\nb,2001,1,1.2,1\nb,2003,2,1.4,1.3\n";

    // Far from the defaults, where a search starts.
    private static readonly Dictionary<string, double> Truth = new()
    {
        ["entryCost"] = 0.4,
        ["separationRate"] = 0.25,
        ["costCurvature"] = 1.2,
        ["costScale"] = 0.5,
        ["searchCost"] = 0.9,
        ["productivityReversion"] = 0.3,
        ["productivityVolatility"] = 0.12,
    };

    private static IEnumerable<string> TrueKeys =>
        Truth.Select(pair => FormattableString.Invariant($"\"{pair.Key}\": {pair.Value}"));

    private static string TrueModel => $"{Grid}, {string.Join(", ", TrueKeys)}";

    [Fact]
    public void AScenarioThatItsChainMissesSaysSo()
    {
        using var runs = new Runs();
        runs.Run(
            "counterfactual",
            $$"""
            { "model": { {{Grid}}, "tauchenStep": 0.5 },
              "counterfactual": { "scenarios": [{ "name": "fast", "factors": { "productivityReversion": 6 } }],
                                  "horizon": 1 } }
            """
        );
        Assert.Contains(runs.Warnings, warning =>
            warning.StartsWith("Scenario \"fast\"", StringComparison.Ordinal)
            && warning.Contains("not 3 and 0.12", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void AStartValueDoesNotChangeTheUnitOfAMonteCarloTruth()
    {
        using var runs = new Runs();
        Assert.True(
            runs.Run(
                "montecarlo",
                $$"""
                { "model": { {{TrueModel}} }, "simulate": { "firms": 4000 },
                  "estimate": { "start": { "searchCost": 3 } }, "montecarlo": { "replicates": 2 } }
                """
            )
        );

        Assert.Equal(0, runs.Result("montecarlo.json").Named("parameters", "costScale").Number("bias"), 0.05);
    }

    [Fact]
    public void TargetsGiveBackAllSevenParametersFromAfar()
    {
        using var runs = new Runs();
        WriteTargets(runs, 8);
        Assert.True(
            runs.Run(
                "run",
                $$"""
                { "data": { "path": "t.csv" }, "model": { {{Grid}} },
                  "identify": { "profilePoints": 0, "scanPoints": 64, "pairs": { "searchCost": "meanPrice" } } }
                """
            )
        );

        var estimate = runs.Result("estimate.json");
        Assert.All(estimate.Items("parameters"), found =>
            Assert.Equal(1, found.Number("estimate") / Truth[(string)found["name"]!], 2e-3)
        );
        Assert.Null(estimate["j"]);
        Assert.Contains(runs.Warnings, warning =>
            warning.Contains("each counts as known to 1%", StringComparison.Ordinal)
        );
        var scan = runs.Result("identify.json")["scan"];
        Assert.Equal(
            ("entryRate", "meanPrice"),
            (
                (string?)scan.Named("parameters", "separationRate")["paired"],
                (string?)scan.Named("parameters", "searchCost")["paired"]
            )
        );
        Assert.Contains("The moment paired with costCurvature", runs.Text("report.html"), StringComparison.Ordinal);
    }

    [Fact]
    public void MomentsWithoutAUnitNameWhatTheyDoNotPinDown()
    {
        using var runs = new Runs();
        WriteTargets(runs, 7);
        Assert.True(
            runs.Run(
                "bootstrap",
                $$"""
                { "data": { "path": "t.csv" }, "model": { {{Grid}} },
                  "bootstrap": { "method": "parametric", "replicates": 2 } }
                """
            )
        );

        // With searchCost held at 0.5, money is in other units.
        var estimate = runs.Result("estimate.json");
        Assert.Contains(runs.Warnings, warning =>
            warning.StartsWith(
                "The moments do not pin down entryCost, costScale and searchCost",
                StringComparison.Ordinal
            )
        );
        Assert.True((bool)estimate.Named("parameters", "searchCost")["isFixed"]!);
        Assert.Equal(0.4 * 1.5 / 1.9, estimate.Named("parameters", "entryCost").Number("estimate"), 1e-3);
        Assert.Equal(0.25, estimate.Named("parameters", "separationRate").Number("estimate"), 1e-3);
    }

    [Fact]
    public void AFixedCostSetsTheUnitOfMoney()
    {
        using var runs = new Runs();
        WriteTargets(runs, 7, ", \"fixedCost\": 0.05");
        Assert.True(
            runs.Run("estimate", $$"""{ "data": { "path": "t.csv" }, "model": { {{Grid}}, "fixedCost": 0.05 } }""")
        );

        Assert.All(runs.Result("estimate.json").Items("parameters"), found =>
            Assert.Equal(1, found.Number("estimate") / Truth[(string)found["name"]!], 5e-3)
        );
    }

    [Fact]
    public void MissedTargetsOpenTheReportAndFollowIntoTheCounterfactuals()
    {
        using var runs = new Runs();
        runs.Folder.Write("t.csv", "moment,value\nentryRate,0.06\naverageMarkup,3\n");
        Assert.True(
            runs.Run(
                "run",
                $$"""
                { "data": { "path": "t.csv" }, "model": { {{Grid}} }, "montecarlo": { "replicates": 2 },
                  "counterfactual": { "scenarios": [{ "name": "dear", "factors": { "entryCost": 20 } }] },
                  "estimate": { "sobolPoints": 8,
                                "fixed": ["entryCost", "costCurvature", "costScale", "searchCost",
                                          "productivityReversion", "productivityVolatility"] } }
                """
            )
        );

        var warnings = runs.Result("counterfactual.json")
            .Items("warnings")
            .Select(warning => (string)warning!)
            .ToArray();
        Assert.Matches(
            @"^The model misses 1 of its 2 targets.*: averageMarkup is [\d.]+, not 3\.$",
            (string)runs.Result("estimate.json")["misfit"]!
        );
        Assert.DoesNotContain("There is no test of the model", runs.Text("report.html"), StringComparison.Ordinal);
        Assert.StartsWith("The model misses its targets", warnings[0], StringComparison.Ordinal);
        Assert.Contains(warnings, warning =>
            warning.StartsWith("Scenario \"dear\"", StringComparison.Ordinal)
            && warning.Contains("negative price", StringComparison.Ordinal)
        );
        Assert.Null(runs.Result("montecarlo.json")["jRejectionRate"]);
    }

    [Fact]
    public void ASimulatedPanelGivesBackItsParameters()
    {
        using var runs = new Runs();
        Assert.True(runs.Run("simulate", $$"""{ "model": { {{TrueModel}} }, "simulate": { "firms": 4000 } }"""));
        Assert.True(
            runs.Run(
                "run",
                $$"""
                { "data": { "path": "out/firms.csv" }, "model": { {{Grid}} },
                  "estimate": { "fixed": { "searchCost": 0.9 }, "sobolPoints": 128 },
                  "bootstrap": { "replicates": 2 }, "montecarlo": { "replicates": 2 } }
                """
            )
        );

        var free = runs.Result("estimate.json").Items("parameters").Where(found => !(bool)found["isFixed"]!).ToArray();
        Assert.Equal(6, free.Length);
        Assert.All(free, found =>
            Assert.InRange((found.Number("estimate") - Truth[(string)found["name"]!]) / found.Number("se"), -3.5, 3.5)
        );
        Assert.Contains("Mean price by size", runs.Text("report.html"), StringComparison.Ordinal);
    }

    [Fact]
    public void ScenariosAreTheModelSolvedAgain()
    {
        using var runs = new Runs();
        Assert.True(runs.Run("solve", $$"""{ "model": { {{Grid}}, "entryCost": 0.22 } }"""));
        var dearer = runs.Result("equilibrium.json")["outcomes"].Number("sellers");
        Assert.True(runs.Run("run", $$"""{ "model": { {{Grid}} }, "counterfactual": {} }"""));

        var result = runs.Result("counterfactual.json");
        Assert.Equal(dearer, result.Named("scenarios", "entryCost +10%")["outcomes"].Number("sellers"), 1e-10);
        var prices = result.Named("responses", "cost -1%")["percent"]!["meanPrice"]!
            .AsArray()
            .Select(change => (double)change!)
            .ToArray();
        Assert.InRange(prices[0], -1, -0.01);
        Assert.InRange(prices[^1], -0.01, 0.01);
        Assert.Contains("Response of average markup", runs.Text("report.html"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("\"sizes\": 3", true, "The size grid binds")]
    [InlineData("\"entryCost\": 5", true, "at a negative price")]
    [InlineData("\"tauchenStep\": 1", true, "Tauchen's chain has reversion")]
    [InlineData(
        Keen + ", \"aggregate\": { \"on\": \"cost\", \"reversion\": 0.1, \"volatility\": 0.5, \"points\": 3 }",
        true,
        "entry would have to be negative"
    )]
    [InlineData("\"costScale\": 50", false, "No equilibrium with entry")]
    public void WhatIsDoubtfulIsSaid(string keys, bool converges, string warning)
    {
        using var runs = new Runs();
        Assert.Equal(converges, runs.Run("run", $$"""{ "model": { "kind": "customer-capital", {{keys}} } }"""));
        Assert.Contains(runs.Warnings, said => said.Contains(warning, StringComparison.Ordinal));
    }

    [Fact]
    public void AShockThatWouldStopEntryHasNoPath()
    {
        using var runs = new Runs();
        Assert.False(
            runs.Run(
                "counterfactual",
                $$"""
                { "model": { "kind": "customer-capital", {{Keen}} },
                  "counterfactual": { "shocks": [{ "on": "cost", "size": -0.5, "reversion": 0.1 }] } }
                """
            )
        );
        Assert.Contains(runs.Warnings, warning =>
            warning.Contains("entry would have to be negative after 0 years", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("a,2002", "a,2001", "line 3: firm \"a\" is listed twice for period 2001")]
    [InlineData("a,2002", "a,2002.5", "line 3: period is 2002.5")]
    [InlineData("a,2002", "a,2004", "no row has period 2002")]
    [InlineData("3,1.6", "0,1.6", "line 3: customers is 0")]
    [InlineData("3,1.6", "3,-1", "line 3: price is -1, and the moments take logs")]
    [InlineData("1.6,1.2", "1.6,", "line 3")]
    [InlineData("a,", "a,", "has 1 cases of a firm in two successive periods")]
    [InlineData(Rows, "moment,value\nentry rate,0.1\n", "line 2: \"entry rate\" is not a moment")]
    [InlineData(Rows, "moment,value\nentryRate,0.1\nentryrate,0.2\n", "line 3: entryRate is listed twice")]
    [InlineData(
        Rows,
        "moment,value,stderr\nentryRate,0.1,0.01\n",
        "there is a column \"stderr\", but none named \"se\""
    )]
    [InlineData(Rows, "moment,value\nentryRate,9\n", "line 2: entryRate is 9, but must be a share")]
    [InlineData(Rows, "moment,value,se\nentryRate,0.1,0\n", "line 2: se is 0")]
    [InlineData(Rows, "moment,value\nentryRate,0.1\n", "There are 1 moments for 6 free parameters")]
    public void BadDataAreRefusedWithTheirPlace(string good, string bad, string message)
    {
        using var runs = new Runs();
        runs.Folder.Write("f.csv", Rows.Replace(good, bad, StringComparison.Ordinal));

        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() =>
                    runs.Run("estimate", $$"""{ "data": { "path": "f.csv" }, "model": { {{Grid}} } }""")
                )
                .Message,
            StringComparison.Ordinal
        );
    }

    private static void WriteTargets(Runs runs, int count, string more = "")
    {
        Assert.True(runs.Run("solve", $$"""{ "model": { {{TrueModel}}{{more}} } }"""));
        var moments = runs.Result("equilibrium.json")["moments"]!.AsObject().Take(count);
        runs.Folder.Write(
            "t.csv",
            "moment,value\n"
                + string.Concat(
                    moments.Select(moment =>
                        $"{moment.Key},{((double)moment.Value!).ToString("R", CultureInfo.InvariantCulture)}\n"
                    )
                )
        );
    }
}
