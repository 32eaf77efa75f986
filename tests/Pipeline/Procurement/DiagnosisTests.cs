using System.Text.Json.Nodes;

namespace Counteroffer.Pipeline.Tests.Procurement;

/// <summary>Contracts that cannot identify a parameter, and the remedies that the message gives.</summary>
public sealed class DiagnosisTests : IDisposable
{
    private readonly Runs runs = new();

    private string Status => (string)runs.Result("estimate.json")["status"]!;

    public void Dispose() => runs.Dispose();

    [Fact]
    public void ContractsWithoutMarginsCannotIdentifyLiquidity()
    {
        var pipeline = SmallSamples.Pipeline("procurement");
        Assert.True(runs.Run("simulate", pipeline.ToJsonString()));
        var cells = runs.Cells("out/contracts.csv");
        runs.Save("c.csv", [cells[0], .. cells[1..].Select(string[] (row) => [.. row[..^1], "0"])]);
        pipeline["data"]!["path"] = "c.csv";
        pipeline["estimate"] = new JsonObject { ["maxIterations"] = 40 };

        Assert.False(runs.Run("estimate", pipeline.ToJsonString()));
        Assert.Contains("these data cannot identify liquidity. ", Status);
    }

    [Fact]
    public void ASearchThatIsCutShortBlamesNoData()
    {
        var pipeline = SmallSamples.Pipeline("procurement");
        pipeline["estimate"] = new JsonObject { ["maxIterations"] = 1 };
        Assert.True(runs.Run("simulate", pipeline.ToJsonString()));
        pipeline["model"] = new JsonObject { ["kind"] = "procurement" };

        Assert.False(runs.Run("estimate", pipeline.ToJsonString()));
        Assert.Contains("reached its limit of 1 iterations", Status);
    }

    [ReferenceFact]
    public void DefenceContractsAreEstimatedOnceTheMessageIsFollowed()
    {
        var pipeline = JsonNode.Parse(
            """
            { "data": { "blanks": "set-aside", "where": { "base_price": { "min": 150, "max": 1000 } } },
              "model": { "kind": "procurement" } }
            """
        )!;
        pipeline["data"]!["path"] = Folders.Reference("markets/contracts.csv");
        Assert.False(runs.Run("estimate", pipeline.ToJsonString()));
        Assert.Contains("cannot identify liquidity or solicitationCostSd", Status);
        Assert.Contains("set \"lowestMargin\": 0", Status);

        pipeline["model"]!["lowestMargin"] = 0;
        pipeline["estimate"] = JsonNode.Parse("""{ "fixed": { "solicitationCostSd": 100 } }""");
        Assert.True(runs.Run("estimate", pipeline.ToJsonString()));
        var estimate = runs.Result("estimate.json");
        Assert.Equal(389, estimate.Number("observations"));
        Assert.Equal(147.0 / 389, estimate.Named("fit", "share solicited").Number("model"), 0.01);
    }
}
