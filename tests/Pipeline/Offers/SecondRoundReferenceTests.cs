using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests.Offers;

/// <summary>The second round against an independent solver, that solver's sample, and real offers.</summary>
public sealed class SecondRoundReferenceTests : IDisposable
{
    private static readonly JsonObject Cases = JsonNode
        .Parse(File.ReadAllText(Path.Combine(Folders.Root, "tests/Pipeline/Offers/equilibria-second-round.json")))!
        .AsObject();

    private readonly Runs runs = new();

    public static TheoryData<string> Names { get; } = [.. Cases.Select(pair => pair.Key)];

    [Theory]
    [MemberData(nameof(Names))]
    public void SolveMatchesTheIndependentSolver(string name)
    {
        var expected = Cases[name]!;
        var costs = new JsonArray([.. expected.Items("pricing").Select(point => point["cost"]!.DeepClone())]);

        Assert.True(runs.Run("solve", $$"""{ "model": {{expected["model"]}}, "solve": { "costs": {{costs}} } }"""));

        var result = runs.Result("equilibrium.json");
        foreach (var point in expected.Items("pricing"))
        {
            var cost = point.Number("cost");
            var found = result
                .Items("pricing")
                .First(other => other.Number("cost") == cost && (string?)other["firm"] == (string?)point["firm"]);
            double Ratio(string key) => (found.Number(key) - cost) / (point.Number(key) - cost);
            Assert.Equal(1, Ratio("price"), 3e-4);
            Assert.Equal(point["reply"] is null, found["reply"] is null);
            if (point["reply"] is not null)
            {
                Assert.Equal(1, Ratio("reply"), 3e-4);
            }
        }

        foreach (var (outcome, value) in expected["outcomes"]!.AsObject())
        {
            var wanted = value!.GetValue<double>();
            Assert.Equal(wanted, result["outcomes"].Number(outcome), 2e-3 * Math.Abs(wanted));
        }
    }

    [Fact]
    public void ABanAsAScenarioIsTheChangeBetweenTwoSolutions()
    {
        var allowed = Cases["eight-firms"]!;
        var banned = Cases["eight-firms-ban"]!;

        runs.Run("counterfactual", $$"""{ "model": {{allowed["model"]}}, "counterfactual": { "ban": true } }""");

        var change = runs.Result("counterfactual.json").Named("scenarios", "ban")["change"];
        Assert.All(["meanInitialPrice", "meanPricePaid", "industryProfit", "buyerSurplus"], key =>
            Assert.Equal(banned["outcomes"].Number(key) - allowed["outcomes"].Number(key), change.Number(key), 2e-6)
        );
    }

    [ReferenceFact]
    public void TheIndependentSampleGivesBackItsTruth()
    {
        const string Sample = "offers-second-round.csv.gz";
        var pipeline = runs.Folder.Write("p.json", """{ "model": { "protocol": "second-round", "shoppers": {} } }""");

        Assert.True(runs.RunFile("estimate", pipeline, data: Folders.Reference(Sample)));

        var result = runs.Result("estimate.json");
        var truth = JsonNode.Parse(File.ReadAllText(Folders.Reference("offers-second-round-truth.json")))![Sample]!;
        foreach (var (name, value) in truth.AsObject())
        {
            var parameter = result.Named("parameters", name);
            Assert.Equal(value!.GetValue<double>(), parameter.Number("estimate"), 3 * parameter.Number("se"));
        }

        Assert.InRange(result["j"].Number("pValue"), 0.001, 1);
    }

    [ReferenceFact]
    public void InitAndRunComeCloseToRealOffersWithoutBounds()
    {
        var request = new RunRequest("init", Folders.Reference("scomp/ofertas.csv"), runs.Folder.Root);
        PipelineRunner.Run(request, runs, CancellationToken.None);

        Assert.True(runs.RunFile("run", runs.Folder.PathOf("pipeline.json")));

        var result = runs.Result("estimate.json");
        Assert.DoesNotContain(result.Items("parameters"), parameter => (bool)parameter["atBound"]!);
        Assert.Equal(4, result.Items("starts").Count(start => (bool)start["reachedBest"]!));
        Assert.All(["shareTakingExternal", "meanImprovementTaken", "chosenRank", "withinBuyerSd"], name =>
            Assert.Equal(1, result.Named("fit", name).Number("model") / result.Named("fit", name).Number("data"), 0.08)
        );
        Assert.Contains(runs.Said, line => line.StartsWith("The data reject this model:", StringComparison.Ordinal));
    }

    public void Dispose() => runs.Dispose();
}
