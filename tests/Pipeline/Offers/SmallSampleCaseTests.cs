using System.Text.Json.Nodes;

namespace Counteroffer.Pipeline.Tests.Offers;

/// <summary>Samples of 1,000 buyers on which large-sample methods, or a single search, give wrong numbers.</summary>
public sealed class SmallSampleCaseTests : IDisposable
{
    private readonly Runs runs = new();

    [Fact]
    public void RareRequestsGiveTheirOwnRate()
    {
        var result = Run("estimate", "rare-requests");

        // 21 buyers ask, so the binomial standard error is √(0.021 × 0.979/1000).
        var lambda = result.Named("parameters", "lambda");
        Assert.Equal(0.021, lambda.Number("estimate"), 0.001);
        Assert.Equal(0.00453, lambda.Number("se"), 0.0003);
        Assert.Equal("model", (string?)result["weightFrom"]);
        Assert.Contains(runs.Warnings, warning => warning.Contains("only 21 buyers", StringComparison.Ordinal));
    }

    [Fact]
    public void ALocalMinimumIsNotTakenForARejection()
    {
        var result = Run("estimate", "no-choices-local-minimum");

        Assert.Equal(6.86, result.Named("parameters", "alpha").Number("estimate"), 0.1);
        Assert.Equal(11.8, result["j"].Number("statistic"), 1.5);
    }

    [Fact]
    public void SixteenClustersGiveAnEstimateButNoTest()
    {
        var result = Run("estimate", "few-clusters-refused");

        Assert.Equal(15, result.Number("degreesOfFreedom"), 0.1);
        Assert.Null(result["j"]);
        Assert.Contains(runs.Warnings, warning =>
            warning.StartsWith("The model is not tested", StringComparison.Ordinal)
        );
        Assert.All(
            [("alpha", 50), ("lambda", 0.6), ("costMean", 1), ("costSd", 0.02)],
            ((string Name, double Value) truth) =>
            {
                var parameter = result.Named("parameters", truth.Name);
                Assert.Equal(truth.Value, parameter.Number("estimate"), 2.131 * parameter.Number("se"));
            }
        );
    }

    [Fact]
    public void TheBootstrapOfFewClustersAgreesWithTheFormula()
    {
        var bootstrap = Run("bootstrap", "few-clusters-bootstrap");

        Assert.Equal(0, bootstrap.Number("failed"));
        Assert.Equal(2.3, bootstrap.Named("parameters", "alpha").Number("se"), 0.4);
        Assert.Equal(2.3, runs.Result("estimate.json").Named("parameters", "alpha").Number("se"), 0.4);
    }

    public void Dispose() => runs.Dispose();

    private JsonNode Run(string command, string name)
    {
        var pipeline = Path.Combine(Folders.Root, "tests", "Pipeline", "Cases", name, "pipeline.json");
        Assert.True(runs.RunFile(command, pipeline), string.Join('\n', runs.Warnings));
        return runs.Result($"{command}.json");
    }
}
