using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.Procurement;

public sealed class ProcurementStudyTests
{
    private const string Model = """
        "model": { "kind": "procurement", "lowCostShare": 0.4, "lowCost": 7, "costGap": 3, "liquidity": 1,
          "searchCost": 0.3, "solicitationCost": 1.5,
          "outcomes": [{ "name": "a", "costChange": 0, "highCostChance": 0.3, "lowCostChance": 0.5 },
                       { "name": "=b, \"late\"", "costChange": 1, "highCostChance": 0.4, "lowCostChance": 0.35 },
                       { "name": "c", "costChange": 3, "highCostChance": 0.3, "lowCostChance": 0.15 }] }
        """;

    private const string Rows =
        "solicited,bids,contract_type,base_price,outcome,adjustment\n"
        + "1,3,fixed,10,ok,0\nno,2,Cost plus,12,late,3\n0,1,FFP,11,late,1\n";
    private const string OnRows = """{ "data": { "path": "c.csv" }, "model": { "kind": "procurement" } }""";

    [Fact]
    public void AFixedParameterHasTheValueThatWasMeant()
    {
        using var runs = new Runs();
        var market = Model.Replace(
            "\"solicitationCost\": 1.5",
            "\"solicitationCost\": 1.5, \"solicitationCostSd\": 1",
            StringComparison.Ordinal
        );
        double Held(string keys, string name)
        {
            runs.Run(
                "estimate",
                $$"""
                { "data": { "path": "out/contracts.csv" }, {{market}},
                  "estimate": { "maxIterations": 1, {{keys}} } }
                """
            );
            return runs.Result("estimate.json").Named("parameters", name).Number("estimate");
        }

        Assert.True(runs.Run("simulate", $$"""{ {{market}}, "simulate": { "contracts": 2000 } }"""));
        Assert.Equal(0.3, Held(""" "fixed": ["searchCost"] """, "searchCost"));
        Assert.Equal(1, Held(""" "fixed": { "costChange": 1 }, "start": { "costChange[c]": 5 } """, "costChange[c]"));
    }

    [Fact]
    public void AnEarlierResultLeavesNoTableBehind()
    {
        using var runs = new Runs();
        string[] Files(string pattern) =>
            [
                .. Directory
                    .GetFiles(runs.Folder.PathOf("out"), pattern)
                    .Select(path => Path.GetFileName(path))
                    .Order(StringComparer.Ordinal),
            ];
        Assert.True(runs.Run("counterfactual", $$"""{ {{Model}} }"""));
        File.WriteAllText(runs.Folder.PathOf("out/counterfactual-2024.csv"), "mine");
        Assert.True(
            runs.Run(
                "counterfactual",
                $$"""{ {{Model}}, "counterfactual": { "scenarios": [{ "name": "only", "mandate": true }] } }"""
            )
        );

        Assert.Equal(
            [
                "counterfactual-1.csv",
                "counterfactual-1.tex",
                "counterfactual-2024.csv",
                "counterfactual-summary.csv",
                "counterfactual-summary.tex",
            ],
            Files("counterfactual-*")
        );
    }

    [Fact]
    public void TheUsualScenariosHaveTheirClosedForms()
    {
        using var runs = new Runs();
        Assert.True(runs.Run("run", $$"""{ {{Model}}, "counterfactual": {} }"""));

        // Soliciting saves 1.411941 and costs 1.5, so nobody does, until it is halved or required.
        var solved = runs.Result("equilibrium.json");
        var result = runs.Result("counterfactual.json");
        double Change(string scenario, string outcome) => result.Named("scenarios", scenario)["change"].Number(outcome);
        Assert.Equal(10.134231, solved.Number("otherBasePrice"), 5e-7);
        Assert.Equal(11.065191, result["baseline"]!["outcomes"].Number("totalCost"), 5e-7);
        Assert.Equal(3.677501, Change("mandate", "bids"), 5e-7);
        Assert.Equal(1.5 - 1.411941, Change("mandate", "totalCost"), 5e-7);
        Assert.Equal(0.75 - 1.411941, Change("solicitation cost halved", "totalCost"), 5e-7);
        Assert.Equal(3.677501 + (Math.Log(2) / 0.4), Change("search cost halved", "bids"), 5e-7);
        Assert.Equal(7.8 + (0.6 * 3.5) + (0.4 * 3) - 11.065191, Change("fixed prices only", "transfer"), 5e-7);
        Assert.Equal(Math.Log(0.4 * (11.065191 - 7.8 + 3.5) / 0.3) / 0.4, Change("cost gap doubled", "bids"), 5e-7);
        Assert.Contains("Expected transfer at the median share", runs.Text("report.html"), StringComparison.Ordinal);
    }

    [Fact]
    public void AMinimumSearchBindsOnlyAboveTheBuyersOwn()
    {
        using var runs = new Runs();
        Assert.True(
            runs.Run(
                "counterfactual",
                $$"""
                { {{Model}},
                  "counterfactual": { "scenarios": [{ "name": "slack", "mandate": true, "minimumSearch": 2 },
                                                    { "name": "binding", "mandate": true, "minimumSearch": 5 }] } }
                """
            )
        );

        Assert.Equal(
            [3.677501, 5],
            runs.Result("counterfactual.json")
                .Items("scenarios")
                .Select(scenario => Math.Round(scenario["change"].Number("bids"), 6))
        );
    }

    [Fact]
    public void SimulatedContractsAreEstimatedAndFitted()
    {
        using var runs = new Runs();
        var model = Model.Replace(
            "\"solicitationCost\": 1.5",
            "\"solicitationCost\": 1.2, \"solicitationCostSd\": 0.5, \"lowCostShareSpread\": 0.6",
            StringComparison.Ordinal
        );
        Assert.True(
            runs.Run(
                "run",
                $$"""
                { {{model}}, "data": { "path": "out/contracts.csv" },
                  "simulate": { "contracts": 8000, "projectCostSd": 0.5, "costChangeSd": 0.1 },
                  "bootstrap": { "replicates": 2 }, "montecarlo": { "replicates": 2 } }
                """
            )
        );

        var estimate = runs.Result("estimate.json");
        var gap = estimate.Named("parameters", "costGap");
        Assert.Equal(3, gap.Number("estimate"), 3.5 * gap.Number("se"));
        Assert.Equal(12, estimate.Items("fit").Count());
        Assert.All(estimate.Items("fit"), row =>
            Assert.InRange(row.Number("model"), row.Number("lower") + 1e-5, row.Number("upper") - 1e-5)
        );
        var solicited = estimate.Named("fit", "share solicited");
        Assert.Equal(runs.Result("describe.json").Number("solicited") / 8000, solicited.Number("data"), 1e-12);
        Assert.Equal(
            2 * 1.96 * Math.Sqrt(solicited.Number("data") * (1 - solicited.Number("data")) / 8000),
            solicited.Number("upper") - solicited.Number("lower"),
            2e-3
        );
    }

    [Fact]
    public void AWildValueIsNamed()
    {
        using var runs = new Runs();
        runs.Folder.Write(
            "c.csv",
            Rows
                + string.Concat(Enumerable.Range(0, 300).Select(i => $"1,1,fixed,{10 + (i % 5)},ok,{i % 3}\n"))
                + "1,1,fixed,3000000,ok,0\n"
        );
        Assert.True(runs.Run("describe", OnRows));

        Assert.Contains(
            "where base_price is 3000000 and about 12 is usual",
            Assert.Single(runs.Warnings, warning => warning.Contains("Wild values", StringComparison.Ordinal)),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void BoundsAloneAskForTheLowestMargin()
    {
        using var runs = new Runs();
        var model = Model.Replace(
            "\"solicitationCost\": 1.5",
            "\"solicitationCost\": 1.2, \"solicitationCostSd\": 0.5, \"lowCostShareSpread\": 0.6, "
                + "\"lowestMargin\": -0.5",
            StringComparison.Ordinal
        );
        Assert.True(
            runs.Run(
                "simulate",
                $$"""{ {{model}}, "simulate": { "contracts": 20000, "projectCostSd": 0.2, "costChangeSd": 0.05 } }"""
            )
        );
        Assert.True(
            runs.Run(
                "estimate",
                """
                { "data": { "path": "out/contracts.csv" }, "model": { "kind": "procurement" },
                  "estimate": { "bounds": { "lowestMargin": [-2, 0] } } }
                """
            )
        );

        var margin = runs.Result("estimate.json").Named("parameters", "lowestMargin");
        Assert.Equal(-0.5, margin.Number("estimate"), Math.Min(0.2, 3.5 * margin.Number("se")));
    }

    [Fact]
    public void WhereAllSolicitItsCostMustBeFixed()
    {
        using var runs = new Runs();
        var model = Model.Replace("\"solicitationCost\": 1.5", "\"lowCostShareSpread\": 0.6", StringComparison.Ordinal);
        string Pipeline(string estimate) =>
            $$"""
                { {{model}}, "simulate": { "projectCostSd": 0.2, "costChangeSd": 0.05 },
                  "data": { "path": "out/contracts.csv" }, "estimate": { {{estimate}} } }
                """;

        Assert.Contains(
            "without a solicitation, so its cost is not identified",
            Assert.Throws<InputException>(() => runs.Run("run", Pipeline(""))).Message,
            StringComparison.Ordinal
        );
        Assert.True(
            runs.Run("estimate", Pipeline(""" "fixed": { "solicitationCost": 0, "solicitationCostSd": 0 } """))
        );
        Assert.Contains(
            "add up to 1 or more",
            Assert
                .Throws<InputException>(() =>
                    runs.Run(
                        "estimate",
                        Pipeline(
                            """ "fixed": { "solicitationCost": 0, "solicitationCostSd": 0, "lowCostChance": 0.6 } """
                        )
                    )
                )
                .Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void SimulatedDataThatAreAbsentOrOutOfDateAreSaidToBe()
    {
        using var runs = new Runs();
        var pipeline = $$"""{ {{Model}}, "simulate": { "contracts": 50 }, "data": { "path": "out/contracts.csv" } }""";

        Assert.Contains(
            "does not exist yet",
            Assert.Throws<InputException>(() => runs.Run("describe", pipeline)).Message,
            StringComparison.Ordinal
        );
        Assert.True(runs.Run("simulate", pipeline));
        Assert.True(runs.Run("describe", pipeline));
        Assert.Empty(runs.Warnings);
        Assert.True(
            runs.Run("describe", pipeline.Replace("\"lowCost\": 7", "\"lowCost\": 8", StringComparison.Ordinal))
        );
        Assert.Contains("was simulated with other settings", Assert.Single(runs.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void InitKnowsAFileOfContracts()
    {
        using var runs = new Runs();
        Assert.True(runs.RunFile("init", runs.Folder.Write("c.csv", Rows)));
        Assert.True(runs.RunFile("describe", runs.Folder.PathOf("out/pipeline.json")));
        Assert.Equal(3, runs.Result("describe.json").Number("contracts"));
    }

    [Fact]
    public void DescribeKeepsEveryRowAndNamesTheOddOnes()
    {
        using var runs = new Runs();
        runs.Folder.Write("c.csv", Rows);
        Assert.True(runs.Run("describe", OnRows));

        var facts = runs.Result("describe.json");
        Assert.Equal((3, 1, 2), (facts.Number("contracts"), facts.Number("solicited"), facts.Number("fixedPrice")));
        Assert.Equal(3, facts.Named("outcomes", "late").Number("otherAdjustment"));
        Assert.Contains(
            "1 contracts had several bids without a solicitation",
            Assert.Single(runs.Warnings),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void OutcomesThatLookAlikeAreMergedOrNamed()
    {
        using var runs = new Runs();
        runs.Folder.Write("c.csv", Rows + "1,1,fixed,9,on time,0\n1,1,fixed,9,on\u00a0time,0\n1,1,fixed,9,Late,0\n");
        Assert.True(runs.Run("describe", OnRows));

        Assert.Equal(2, runs.Result("describe.json").Named("outcomes", "on time").Number("fixedPrice"));
        Assert.Contains(runs.Warnings, warning =>
            warning.StartsWith("\"late\" and \"Late\" count as different", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("no,2", "maybe,2", "line 3: solicited is \"maybe\"")]
    [InlineData("no,2", ",2", "line 3: solicited is")]
    [InlineData("no,2", "no,0", "line 3: bids is 0")]
    [InlineData("no,2", "no,1.5", "line 3: bids is 1.5")]
    [InlineData("Cost plus", "hourly", "line 3: contract_type is \"hourly\"")]
    [InlineData("12,late", "12,", "line 3: outcome is missing")]
    [InlineData("12,late", "x,late", "line 3")]
    [InlineData("late,3", "late,", "line 3")]
    [InlineData("base_price", "price", "base_price")]
    [InlineData("ok", "ok", "has 1 fixed-price contracts with outcome \"late\"")]
    public void BadContractsAreRefusedWithTheirPlace(string good, string bad, string message)
    {
        using var runs = new Runs();
        runs.Folder.Write("c.csv", Rows.Replace(good, bad, StringComparison.Ordinal));

        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => runs.Run("estimate", OnRows)).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("0.15", "0.2", "add up to 1 for high-cost sellers and 1.05 for low-cost ones")]
    [InlineData("\"costChange\": 0,", "\"costChange\": 30,", "the low-cost type is the dearer in all")]
    [InlineData("\"liquidity\": 1,", "", "model.liquidity")]
    [InlineData("\"lowCostShare\": 0.4", "\"lowCostShare\": 1", "model.lowCostShare is 1")]
    [InlineData("\"name\": \"c\"", "\"name\": \"a\"", "which is used twice")]
    public void BadModelsAreRefused(string good, string bad, string message)
    {
        using var runs = new Runs();
        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() =>
                    runs.Run("solve", $"{{ {Model.Replace(good, bad, StringComparison.Ordinal)} }}")
                )
                .Message,
            StringComparison.Ordinal
        );
    }
}
