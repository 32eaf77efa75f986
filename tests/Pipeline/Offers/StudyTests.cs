using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class StudyTests : IDisposable
{
    private const string Model = """
        "model": { "alpha": 3, "lambda": 0.5, "firms": [{ "count": 4, "cost": { "mean": 2, "sd": 0.4 } }] }
        """;

    private const string Whole = $$"""
        { {{Model}}, "simulate": { "buyers": 800 }, "data": { "path": "out/offers.csv" },
          "estimate": { "draws": 1024 }, "bootstrap": { "replicates": 6 }, "counterfactual": { "lambda": [0, 1] } }
        """;

    private readonly Runs runs = new();

    [Fact]
    public void ARunGivesTheSameFilesOnAnyNumberOfThreads()
    {
        using var other = new Runs();

        Assert.True(runs.Run("run", Whole, threads: 1));
        Assert.True(other.Run("run", Whole, threads: 3));
        Assert.All(["offers.csv", "estimate.json", "bootstrap.json", "counterfactual.json"], file =>
            Assert.Equal(runs.Text(file), other.Text(file))
        );
        var alpha = runs.Result("estimate.json").Named("parameters", "alpha");
        Assert.Equal(3, alpha.Number("estimate"), 3.5 * alpha.Number("se"));
    }

    [Fact]
    public void AStageReusesTheEstimateUntilItsInputsChange()
    {
        runs.Run("simulate", Whole);
        runs.Run("estimate", Whole);
        bool Reuses(string pipeline)
        {
            runs.Steps.Clear();
            runs.Run(
                "counterfactual",
                pipeline.Replace("\"bootstrap\": { \"replicates\": 6 },", "", StringComparison.Ordinal)
            );
            return runs.Steps.Any(step => step.StartsWith("estimate: reusing", StringComparison.Ordinal));
        }

        Assert.True(Reuses(Whole.Replace("[0, 1]", "[0.2]", StringComparison.Ordinal)));
        Assert.False(Reuses(Whole.Replace("1024", "512", StringComparison.Ordinal)));
    }

    [Fact]
    public void AnUnfinishedSearchIsMarkedAndNothingIsBuiltOnIt()
    {
        var pipeline = Whole.Replace(
            "\"draws\": 1024",
            "\"maxIterations\": 1, \"start\": { \"costMean\": 9 }",
            StringComparison.Ordinal
        );

        Assert.False(runs.Run("run", pipeline));
        Assert.False((bool)runs.Result("estimate.json")["converged"]!);
        Assert.Null(runs.Result("estimate.json").Named("parameters", "alpha")["se"]);
        Assert.False(File.Exists(runs.Folder.PathOf("out/bootstrap.json")));
    }

    [Fact]
    public void SimulateNeverReplacesAFileThatItDidNotMake()
    {
        runs.Run("simulate", Whole);
        runs.Run("simulate", Whole);
        runs.Folder.Write("out/offers.csv", "mine");

        Assert.Throws<InputException>(() => runs.Run("simulate", Whole));
        Assert.Equal("mine", runs.Text("offers.csv"));
    }

    [Theory]
    [InlineData("solve", """{ "model": { "lambda": 1.5 } }""", "model.lambda")]
    [InlineData("solve", """{ "model": { "lambda": 1 } }""", "model.alpha is missing")]
    [InlineData("solve", """{ "estimate": { "optimiser": "bfgs" } }""", "\"optimizer\"")]
    [InlineData(
        "solve",
        """{ "model": { "alpha": 1, "lambda": 0, "firms": [{ "cost": { "mean": 1, "sd": 1 } }] } }""",
        "lone firm"
    )]
    [InlineData("estimate", "{}", "needs data")]
    public void MistakesAreNamed(string command, string pipeline, string message)
    {
        var error = Assert.Throws<InputException>(() => runs.Run(command, pipeline));

        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }

    public void Dispose() => runs.Dispose();
}
