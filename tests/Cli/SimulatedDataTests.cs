using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Counteroffer.Cli.Tests;

/// <summary>A run uses the data that it simulated, wherever its results go.</summary>
public sealed class SimulatedDataTests : IDisposable
{
    private const string Offers = """
        { "data": { "path": "out/offers.csv" },
          "model": { "alpha": 3, "lambda": 0.5, "firms": [{ "count": 3, "cost": { "mean": 2, "sd": 0.4 } }] },
          "simulate": { "buyers": 400 }, "estimate": { "draws": 256, "simulationReplicates": 4 } }
        """;

    private readonly TempFolder folder = new();
    private JsonObject pipeline = Sample("procurement");

    private string Elsewhere => folder.PathOf("elsewhere");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("external-offers", "offers.csv")]
    [InlineData("procurement", "contracts.csv")]
    [InlineData("perishable-goods", "bookings.csv")]
    [InlineData("customer-capital", "firms.csv")]
    [InlineData("negotiated-prices", "purchases.csv", "products.csv", "markets.csv")]
    public void EverySampleRunsWithAnotherFolder(string kind, params string[] files)
    {
        pipeline = Sample(kind);

        var said = Succeed("run", "--out", Elsewhere);

        Assert.Equal(HashOf([.. files.Select(file => $"elsewhere/{file}")]), DataHash("elsewhere"));
        Assert.True(File.Exists(folder.PathOf("elsewhere/report.html")), said);
        Assert.False(Directory.Exists(folder.PathOf("out")), "The pipeline's own folder was touched.");
        Assert.DoesNotContain("simulated with other settings", said);
    }

    [Theory]
    [InlineData("procurement")]
    [InlineData("negotiated-prices")]
    public void LaterCommandsReadTheNewSimulationAndNotAStaleOne(string kind)
    {
        pipeline = Sample(kind);
        Succeed("simulate");
        pipeline["seed"] = 2;
        Succeed("simulate", "--out", Elsewhere);

        var said = Succeed("describe", "--out", Elsewhere);

        Succeed("simulate");
        Succeed("describe");
        Assert.Equal(Text("out/describe.json"), Text("elsewhere/describe.json"));
        Assert.DoesNotContain("simulated", said);
    }

    [Fact]
    public void AnEstimateAfterASimulationIsThatOfAWholeRun()
    {
        Succeed("run", "--out", folder.PathOf("whole"));

        Succeed("simulate", "--out", Elsewhere);
        Succeed("estimate", "--out", Elsewhere + Path.DirectorySeparatorChar);

        Assert.Equal(Text("whole/estimate.json"), Text("elsewhere/estimate.json"));
    }

    [Fact]
    public void AFolderWithoutASimulationReadsThePipelinesOwnAndSaysIfItIsStale()
    {
        var absent = Run("describe", "--out", Elsewhere);
        Assert.Equal(2, absent.Code);
        Assert.Contains($"the simulate command makes the data in {Elsewhere}", absent.Said);

        Succeed("simulate");
        Assert.DoesNotContain("warning", Succeed("describe", "--out", Elsewhere));
        Assert.Equal(HashOf("out/contracts.csv"), DataHash("elsewhere"));

        pipeline["seed"] = 2;
        Assert.Contains("was simulated with other settings", Succeed("describe", "--out", Elsewhere));
    }

    [Theory]
    [InlineData("procurement", "contracts.csv")]
    [InlineData("negotiated-prices", "purchases.csv", "products.csv", "markets.csv")]
    public void AFileGivenWithDataIsReadAsItIsWithItsOwnFurtherFiles(string kind, params string[] files)
    {
        pipeline = Sample(kind);
        Succeed("simulate");
        pipeline["seed"] = 2;
        Succeed("simulate", "--out", Elsewhere);

        foreach (var place in (string[])["out", "elsewhere"])
        {
            Succeed("describe", "--out", Elsewhere, "--data", folder.PathOf($"{place}/{files[0]}"));

            Assert.Equal(HashOf([.. files.Select(file => $"{place}/{file}")]), DataHash("elsewhere"));
        }
    }

    [Theory]
    [InlineData("out", "out/contracts.csv", "elsewhere/contracts.csv", "The data are the simulated")]
    [InlineData("out", "out/real.csv", "out/real.csv", null)]
    [InlineData("out", "contracts.csv", "contracts.csv", null)]
    [InlineData(".", "contracts.csv", "contracts.csv", "and not the simulated")]
    public void AFileThatNoSimulationMadeIsNeverPassedOverInSilence(
        string output,
        string path,
        string read,
        string? warning
    )
    {
        Succeed("simulate", "--out", folder.PathOf("source"));
        Directory.CreateDirectory(folder.PathOf(output));
        File.Copy(folder.PathOf("source/contracts.csv"), folder.PathOf(path));
        pipeline["seed"] = 2;
        pipeline["output"] = output;
        pipeline["data"]!["path"] = path;
        Succeed("simulate", "--out", Elsewhere);

        var said = Succeed("describe", "--out", Elsewhere);

        Assert.Equal(HashOf(read), DataHash("elsewhere"));
        Assert.Equal(warning is not null, said.Contains(warning ?? "warning", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("out", "./out/../out/made.csv", "made.csv")]
    [InlineData("results/a/", "results/a/data/made.csv", "data/made.csv")]
    [InlineData(".", "made.csv", "made.csv")]
    public void AnySpellingOfThePipelinesOwnFolderMoves(string output, string path, string file)
    {
        pipeline = Sample("external-offers");
        pipeline["output"] = output;
        pipeline["data"]!["path"] = path;
        pipeline["simulate"]!["file"] = file;

        Succeed("simulate", "--out", Elsewhere);
        Succeed("describe", "--out", Elsewhere);

        Assert.Equal(HashOf($"elsewhere/{file}"), DataHash("elsewhere"));
    }

    [Fact]
    public void WithoutASimulateBlockOnlyThePipelinesOwnSimulationCounts()
    {
        pipeline.Remove("simulate");
        Succeed("simulate", "--out", Elsewhere);
        Succeed("describe", "--out", Elsewhere);
        Assert.Equal(HashOf("elsewhere/contracts.csv"), DataHash("elsewhere"));

        pipeline["seed"] = 2;
        Succeed("simulate");
        Assert.Contains("and not the simulated", Succeed("describe", "--out", Elsewhere));
        Assert.Equal(HashOf("out/contracts.csv"), DataHash("elsewhere"));
    }

    [Fact]
    public void AMisspeltFileIsToldFromOneNotYetSimulated()
    {
        pipeline["data"]!["path"] = "out/contract.csv";

        var (code, said) = Run("run", "--out", Elsewhere);

        Assert.Equal(2, code);
        Assert.Contains($"the simulation's data are {Path.Combine(Elsewhere, "contracts.csv")}", said);
    }

    [Theory]
    [InlineData("out")]
    [InlineData("elsewhere")]
    public void ARunWhoseSimulationFailsDoesNotGoOnWithOldData(string output)
    {
        pipeline = Sample("external-offers");
        Succeed("simulate");
        pipeline["solve"] = JsonNode.Parse(
            """{ "method": "reference", "maxIterations": 1, "nodes": 5, "draws": 20 }"""
        );

        var (code, said) = Run("run", "--out", folder.PathOf(output));

        Assert.Equal((3, false), (code, File.Exists(folder.PathOf($"{output}/describe.json"))));
        Assert.Contains("the simulation made no data", said);
    }

    [Fact]
    public void ASimulationThatIsBlockedHalfWayIsMarkedAndCanBeRepeated()
    {
        pipeline = Sample("perishable-goods");
        Directory.CreateDirectory(folder.PathOf("out/true-parameters.csv"));

        var (code, said) = Run("run");

        Assert.Equal(2, code);
        Assert.Contains("true-parameters.csv cannot be written", said);
        Assert.Contains("the last simulation failed", Succeed("describe"));
        Directory.Delete(folder.PathOf("out/true-parameters.csv"));
        Succeed("simulate");
    }

    /// <summary>A sample pipeline with its paths as they are, made small and without its later stages.</summary>
    private static JsonObject Sample(string kind)
    {
        if (kind == "external-offers")
        {
            return JsonNode.Parse(Offers)!.AsObject();
        }

        var text = File.ReadAllText(Path.Combine(Folders.Root, "samples", kind, "pipeline.json"));
        var sample = JsonNode.Parse(text, null, new() { CommentHandling = JsonCommentHandling.Skip })!.AsObject();
        Array.ForEach(["bootstrap", "identify", "counterfactual"], block => sample.Remove(block));
        switch (kind)
        {
            case "procurement":
                sample["simulate"]!["contracts"] = 4000;
                break;
            case "perishable-goods":
                sample["simulate"]!["markets"] = 100;
                sample["model"]!["products"]![0]!["capacity"] = 4;
                sample["model"]!["products"]![1]!["capacity"] = 3;
                sample["model"]!["horizon"] = 6;
                sample["model"]!["periods"] = 60;
                sample["estimate"]!["alphaDays"] = 2;
                break;
            case "customer-capital":
                sample["simulate"]!["firms"] = 2000;
                sample["model"]!["sizes"] = 30;
                sample["model"]!["productivityPoints"] = 3;
                sample["estimate"]!["sobolPoints"] = 16;
                break;
            default:
                sample["model"]!["industry"] = JsonNode.Parse(
                    """{ "products": 4, "sellers": 2, "plants": 2, "markets": 4, "projects": 300 }"""
                );
                sample["model"]!["tastes"] = new JsonObject { ["near"] = 0.04 };
                sample["model"]!["transport"] = new JsonObject { ["distance"] = 0.116 };
                sample["model"]!["costs"] = new JsonObject { ["constant"] = 0.75, ["gas"] = 0.88 };
                sample["estimate"]!["draws"] = 10;
                break;
        }

        return sample;
    }

    private (int Code, string Said) Run(string command, params string[] flags)
    {
        using var said = new StringWriter();
        var path = folder.Write("pipeline.json", pipeline.ToJsonString());
        return (new App(said, said).Run([command, path, .. flags]), said.ToString());
    }

    private string Succeed(string command, params string[] flags)
    {
        var (code, said) = Run(command, flags);
        Assert.True(code == 0, said);
        return said;
    }

    private string Text(string name) => File.ReadAllText(folder.PathOf(name));

    private string? DataHash(string output) => (string?)JsonNode.Parse(Text($"{output}/manifest.json"))!["dataHash"];

    private string HashOf(params string[] names)
    {
        var hashes = names.Select(name => SHA256.HashData(File.ReadAllBytes(folder.PathOf(name))));
        return string.Join('+', hashes.Select(Convert.ToHexStringLower));
    }
}
