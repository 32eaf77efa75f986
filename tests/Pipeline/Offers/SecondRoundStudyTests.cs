using Counteroffer.Data;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests.Offers;

/// <summary>Every command under the second round, on data that it makes itself.</summary>
public sealed class SecondRoundStudyTests : IDisposable
{
    private const string Model = """
        "model": {
          "protocol": "second-round", "alpha": 5, "lambda": 0.7, "costNews": 0.25, "shoppers": { "alpha": 3 },
          "firms": [{ "count": 4, "cost": { "mean": 2, "sd": 0.4 } }]
        }
        """;

    private readonly Runs runs = new();

    [Fact]
    public void AWholeStudyRunsAndComesNearTheTruth()
    {
        runs.Run("counterfactual", $$"""{ {{Model}}, "counterfactual": { "ban": true, "lambda": [0.3] } }""");
        var truth = runs.Result("counterfactual.json");

        var converged = runs.Run(
            "run",
            $$"""
            { {{Model}}, "simulate": { "buyers": 3000 }, "data": { "path": "out/offers.csv" },
              "estimate": { "draws": 1024 }, "bootstrap": { "replicates": 40 },
              "montecarlo": { "replicates": 4 }, "identify": {}, "counterfactual": { "ban": true, "lambda": [0.3] } }
            """
        );

        Assert.True(converged);
        var found = runs.Result("counterfactual.json");
        Assert.Equal("bootstrap", (string?)found["intervals"]);
        Assert.All(["ban", "lambda = 0.3"], name =>
        {
            // A 95% interval is about four standard errors wide.
            var scenario = found.Named("scenarios", name);
            var interval = scenario["interval"]!["meanInitialPrice"];
            var width = interval.Number("upper") - interval.Number("lower");
            var change = truth.Named("scenarios", name)["change"].Number("meanInitialPrice");
            Assert.InRange(width, 0, Math.Abs(change) / 2);
            Assert.Equal(change, scenario["change"].Number("meanInitialPrice"), width);
        });
        Assert.All(runs.Result("estimate.json").Items("fit"), row =>
            Assert.Equal(row.Number("data"), row.Number("model"), 3.5 * row.Number("se"))
        );
        Assert.Contains("costNews", runs.Text("report.html"), StringComparison.Ordinal);
    }

    [Fact]
    public void InitAndTheOtherProtocolBothSeeThatExternalOffersAreTheOnesTaken()
    {
        runs.Run("simulate", $$"""{ {{Model}}, "simulate": { "buyers": 600 } }""");
        var data = runs.Folder.PathOf("out/offers.csv");
        var guessed = runs.Folder.PathOf("guessed.json");

        PipelineRunner.Run(new RunRequest("init", data, guessed), runs, CancellationToken.None);
        runs.Run("estimate", """{ "data": { "path": "out/offers.csv" }, "estimate": { "draws": 256 } }""");

        Assert.Contains("Buyers took 100% of the recorded", File.ReadAllText(guessed), StringComparison.Ordinal);
        Assert.Contains(runs.Warnings, line => line.Contains("\"second-round\"", StringComparison.Ordinal));
        Assert.True(runs.RunFile("estimate", guessed));
        var news = runs.Result("estimate.json").Named("parameters", "costNews");
        Assert.Equal(0.25, news.Number("estimate"), 3.5 * news.Number("se"));
    }

    [Theory]
    [InlineData("""{ "model": { "protocol": "second-round", "lambda": 1 } }""", "lambda cannot be 1")]
    [InlineData(
        """{ "model": { "protocol": "second-round" }, "counterfactual": { "lambda": [1] } }""",
        "counterfactual.lambda cannot be 1"
    )]
    [InlineData(
        """{ "model": { "protocol": "second-round" }, "estimate": { "fixed": { "lambda": 1 } } }""",
        "estimate.fixed holds lambda"
    )]
    [InlineData("""{ "model": { "protocol": "second-round", "costCorrelation": 0.2 } }""", "one-request protocol")]
    [InlineData(
        """{ "model": { "protocol": "second-round", "shoppers": { "askedFirmBonus": 1 } } }""",
        "one-request protocol"
    )]
    [InlineData("""{ "model": { "costNews": 0.2 } }""", "second-round protocol")]
    [InlineData("""{ "estimate": { "vary": { "costNews": "firm" } } }""", "is not a parameter of this model")]
    public void WhatAProtocolCannotMeanIsRefused(string pipeline, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => runs.Run("solve", pipeline)).Message);

    public void Dispose() => runs.Dispose();
}
