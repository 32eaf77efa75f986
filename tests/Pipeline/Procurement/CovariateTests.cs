using System.Globalization;
using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Procurement;

namespace Counteroffer.Pipeline.Tests.Procurement;

/// <summary>Covariates and slopes of costs, from the pipeline to the results.</summary>
public sealed class CovariateTests : IDisposable
{
    private const string Rows =
        "solicited,bids,contract_type,base_price,outcome,adjustment,x\n1,3,fixed,10,ok,0,yes\n0,1,other,12,late,3,0\n";

    private readonly Runs runs = new();

    public void Dispose() => runs.Dispose();

    [Fact]
    public void TheTableOfProjectsFollowsFromTheEstimate()
    {
        var pipeline = Simulated();
        Assert.True(runs.Run("estimate", pipeline.ToJsonString()));

        var estimate = runs.Result("estimate.json");
        double Value(string name) => estimate.Named("parameters", name).Number("estimate");
        var services = runs.Cells("out/contracts.csv").Count(row => row[^1] == "1") / 3000.0;
        var difference =
            Value("searchCost") * (Math.Exp(Value("scaleEffect[service]") + Value("searchEffect[service]")) - 1);
        double Figure(string statistic) =>
            double.Parse(
                runs.Cells("out/estimate-projects.csv").Single(row => row[0] == "search cost" && row[1] == statistic)[
                    2
                ],
                CultureInfo.InvariantCulture
            );

        Assert.Equal(3, Value("scaleEffect[service]"), 0.05);
        Assert.Equal(difference, Figure("service: 1 against 0"), 1e-8);
        Assert.Equal(Value("searchCost") + (services * difference), Figure("mean"), 1e-8);
        Assert.Equal(Value("searchCost"), Figure("median"), 1e-8);
        Assert.Equal(difference * Math.Sqrt(services * (1 - services)), Figure("sd"), 1e-8);
        var price = estimate.Named("fit", "final price");
        Assert.Equal(price.Number("data"), price.Number("model"), 0.02 * price.Number("data"));

        // The table of an earlier estimate must not pass for one without covariates.
        pipeline["data"]!.AsObject().Remove("covariates");
        Assert.Contains(
            "which is not read",
            Assert.Throws<InputException>(() => runs.Run("estimate", pipeline.ToJsonString())).Message
        );
        pipeline["model"]!.AsObject().Remove("covariates");
        pipeline["estimate"] = new JsonObject { ["maxIterations"] = 1 };
        runs.Run("estimate", pipeline.ToJsonString());
        Assert.False(File.Exists(runs.Folder.PathOf("out/estimate-projects.csv")));
    }

    [Fact]
    public void SegmentsWeightsClustersAndHeldOutContractsWorkWithCovariates()
    {
        var pipeline = Simulated();
        var cells = runs.Cells("out/contracts.csv");
        string[] Further(int i) =>
            i == 0 ? ["part", "w", "office"] : [i % 2 == 0 ? "A" : "B", $"{1 + (i % 3)}", $"{i / 5}"];
        runs.Save("c.csv", cells.Select(string[] (row, i) => [.. row, .. Further(i)]));
        pipeline["data"] = JsonNode.Parse(
            """{ "path": "c.csv", "covariates": ["service"], "segment": "part", "weight": "w", "cluster": "office" }"""
        );
        pipeline["estimate"] = JsonNode.Parse("""{ "holdOut": 0.2, "vary": { "scaleEffect": "segment" } }""");
        pipeline["bootstrap"] = new JsonObject { ["replicates"] = 2 };
        Assert.True(runs.Run("bootstrap", pipeline.ToJsonString()), string.Join('\n', runs.Warnings));

        var estimate = runs.Result("estimate.json");
        Assert.Equal(3, estimate.Named("parameters", "scaleEffect[service][B]").Number("estimate"), 0.05);
        Assert.All(estimate["validation"].Items("moments"), moment => Assert.InRange(moment.Number("t"), -4.5, 4.5));
        Assert.Equal(["segment", "A", "B"], runs.Cells("out/estimate-projects.csv").Select(row => row[^1]).Distinct());
    }

    [Fact]
    public void ManyValuesMayAffectOnlyTheScaleAsTheRefusalSays()
    {
        var pipeline = Simulated();
        var cells = runs.Cells("out/contracts.csv");
        runs.Save("c.csv", cells.Select(string[] (row, i) => [.. row, i == 0 ? "day" : $"{i % 200}"]));
        pipeline["data"] = JsonNode.Parse("""{ "path": "c.csv", "covariates": ["service", "day"] }""");
        var refusal = Assert.Throws<InputException>(() => runs.Run("estimate", pipeline.ToJsonString())).Message;

        Assert.Contains("400 combinations", refusal);
        var advice = refusal[refusal.IndexOf('{')..(refusal.IndexOf('}') + 1)];
        pipeline["estimate"] = new JsonObject { ["fixed"] = JsonNode.Parse(advice) };
        Assert.True(runs.Run("estimate", pipeline.ToJsonString()));
        var effect = runs.Result("estimate.json").Named("parameters", "scaleEffect[day]");
        Assert.Equal(0, effect.Number("estimate"), 3.5 * effect.Number("se"));
    }

    [Theory]
    [InlineData("\"y\"", "yes", "Correct \"covariates\"")]
    [InlineData("\"base_price\"", "yes", "base_price is a result of the procurement")]
    [InlineData("\"x\", \"X\"", "yes", "names x twice")]
    [InlineData("\"x\"", "Navy", "make a column of 0 and 1")]
    [InlineData("\"x\"", "", "\"blanks\": \"set-aside\"")]
    public void BadCovariatesAreRefused(string names, string cell, string message)
    {
        runs.Folder.Write("c.csv", Rows.Replace("yes", cell, StringComparison.Ordinal));
        var pipeline =
            $$"""{ "data": { "path": "c.csv", "covariates": [{{names}}] }, "model": { "kind": "procurement" } }""";

        Assert.Contains(message, Assert.Throws<InputException>(() => runs.Run("describe", pipeline)).Message);
    }

    [Fact]
    public void ACovariateThatFollowsFromAnotherIsRefused()
    {
        var pipeline = Simulated();
        string Goods(string service) =>
            service == "service" ? "goods"
            : service == "1" ? "no"
            : "yes";
        runs.Save("c.csv", runs.Cells("out/contracts.csv").Select(string[] (row) => [.. row, Goods(row[^1])]));
        pipeline["data"] = JsonNode.Parse("""{ "path": "c.csv", "covariates": ["service", "goods"] }""");

        Assert.Contains(
            "a covariate, goods, that is constant or follows",
            Assert.Throws<InputException>(() => runs.Run("estimate", pipeline.ToJsonString())).Message
        );
    }

    [Fact]
    public void AScenarioDoublesTheGapAtEveryShare()
    {
        var project = new Project(7, 3, 1, [new("a", 0, 0.3, 0.6), new("b", 2, 0.7, 0.4)]);
        var market = new Purchasing(project, 0.4, 1, 0.3, 1, 1) { Slopes = new CostSlopes(0.4, -1, -2, 0) };
        var changed = new ProcurementScenario("x") { CostGapFactor = 2, LowCostShare = 0.5 }.Apply(market);
        static double Gap(Project at) => at.HighExpectedCost - at.LowExpectedCost;

        Assert.All([0.1, 0.4, 0.9], share =>
            Assert.Equal(2 * Gap(market.ProjectAt(share)), Gap(changed.ProjectAt(share)), 1e-12)
        );
    }

    // Services are a third of all projects, and 20 times as large.
    private JsonNode Simulated()
    {
        var pipeline = SmallSamples.Pipeline("procurement");
        pipeline["data"]!["covariates"] = new JsonArray("service");
        pipeline["model"]!["covariates"] = JsonNode.Parse(
            """[{ "name": "service", "values": [0, 0, 1], "scaleEffect": 3, "shareEffect": -0.5 }]"""
        );
        Assert.True(runs.Run("simulate", pipeline.ToJsonString()));
        return pipeline;
    }
}
