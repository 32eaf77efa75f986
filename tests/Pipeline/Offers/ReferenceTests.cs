using System.Text.Json.Nodes;

namespace Counteroffer.Pipeline.Tests.Offers;

/// <summary>The commands, with default settings, against answers from outside the project.</summary>
public sealed class ReferenceTests : IDisposable
{
    private readonly Runs runs = new();

    [Theory]
    [InlineData("duopoly-one-stage")]
    [InlineData("duopoly")]
    [InlineData("three-firms-small-spread")]
    [InlineData("four-firms-outside-option")]
    [InlineData("eight-firms-one-stage")]
    [InlineData("eight-firms")]
    [InlineData("eight-firms-always-asked")]
    [InlineData("eight-firms-large-spread")]
    [InlineData("unequal-firms")]
    [InlineData("unequal-firms-outside-option")]
    [InlineData("four-firms-shoppers")]
    [InlineData("eleven-firms-shoppers")]
    public void SolveMatchesTheIndependentSolver(string name)
    {
        var expected = Case(name);
        var costs = new JsonArray([
            .. expected
                .Items("pricing")
                .Select(point => point.Number("cost"))
                .Distinct()
                .Select(cost => (JsonNode)cost),
        ]);

        Assert.True(runs.Run("solve", $$"""{ "model": {{expected["model"]}}, "solve": { "costs": {{costs}} } }"""));
        var result = runs.Result("equilibrium.json");
        var tolerance = name == "eleven-firms-shoppers" ? 1e-3 : 3e-4;
        foreach (var point in expected.Items("pricing"))
        {
            var cost = point.Number("cost");
            var found = result
                .Items("pricing")
                .Single(other => other.Number("cost") == cost && (string?)other["firm"] == (string?)point["firm"]);
            Assert.Equal(1, (found.Number("price") - cost) / (point.Number("price") - cost), tolerance);
        }

        foreach (var (outcome, value) in expected["outcomes"]?.AsObject() ?? [])
        {
            Assert.Equal(
                1,
                result["outcomes"].Number(outcome) / value!.GetValue<double>(),
                outcome is "meanImprovement" or "shareImproved" ? 1e-2 : 1e-3
            );
        }
    }

    [ReferenceTheory]
    [InlineData("offers-eight-firms.csv.gz", 0.02)]
    [InlineData("offers-four-firms-no-choices.csv.gz", 0.05)]
    public void APathAloneGivesBackTheTruth(string file, double alphaPrecision)
    {
        Assert.True(runs.RunFile("estimate", Folders.Reference(file)));

        var (result, truth) = (
            runs.Result("estimate.json"),
            JsonNode.Parse(File.ReadAllText(Folders.Reference("offers-truth.json")))![file]!
        );
        Assert.Equal(
            ["alpha", "lambda", "costMean", "costSd"],
            result.Items("parameters").Select(p => (string?)p["name"])
        );
        Assert.All(result.Items("parameters"), p =>
            Assert.Equal(truth.Number((string)p["name"]!), p.Number("estimate"), 3 * p.Number("se"))
        );
        Assert.InRange(result.Named("parameters", "alpha").Number("se"), 0, alphaPrecision * truth.Number("alpha"));
        Assert.InRange(result["j"].Number("pValue"), 0.001, 1);
    }

    public void Dispose() => runs.Dispose();

    internal static JsonNode Case(string name)
    {
        var file = name.EndsWith("shoppers", StringComparison.Ordinal) ? "equilibria-shoppers.json" : "equilibria.json";
        return JsonNode.Parse(File.ReadAllText(Path.Combine(Folders.Root, "tests/Pipeline/Offers", file)))![name]!;
    }
}
