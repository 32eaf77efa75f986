using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Cli.Tests.Compatibility;

/// <summary>
/// What a user of release 1.0.0 has on disk: pipelines, and a run folder whose bootstrap has 6 of its 12 replicates.
/// Every release must open and finish them. Never edit or remake version-1/ to make a test pass.
/// </summary>
public sealed class VersionOneTests : IDisposable
{
    private static readonly string Stored = Path.Combine(Folders.Root, "tests", "Cli", "Compatibility", "version-1");
    private readonly TempFolder copy = new(Stored);

    [Fact]
    public void StoredResultsOpenWhole()
    {
        var folder = RunFolder.Open(copy.PathOf("run"));

        Assert.Equal("1.0.0", folder.TryRead<Manifest>("manifest.json")!.ToolVersion.Split('+')[0]);
        Assert.Equal(4, folder.TryRead<EstimateResult>("estimate.json")!.Covariance!.Length);
        Assert.Equal(4, folder.TryRead<IdentifyResult>("identify.json")!.Parameters.Count);
        Assert.Equal("lambda = 0", folder.TryRead<CounterfactualResult>("counterfactual.json")!.Scenarios[0].Name);
        Assert.Equal(["offers.csv"], folder.TryRead<SimulationResult>("simulate.json")!.Hashes.Keys);
    }

    [Fact]
    public void AHalfFinishedBootstrapIsResumedWithItsSavedReplicates()
    {
        var saved = Replicates(Stored);
        Succeed("bootstrap");

        var rows = File.ReadAllLines(copy.PathOf("run/bootstrap-replicates.csv"))
            .Select(line => line.Split(','))
            .ToArray();
        Assert.Equal((6, 12, 13), (saved.Length, Replicates(copy.Root).Length, rows.Length));
        Assert.All(saved, replicate =>
            Assert.Equal(
                (double)replicate["values"]![0]!,
                (double)JsonNode.Parse(rows[(int)replicate["index"]! + 1][Array.IndexOf(rows[0], "alpha")])!
            )
        );
    }

    [Fact]
    public void ItsReplicatesAreThoseOfTheEstimatorThatBeganIt()
    {
        Array.ForEach(Directory.GetFiles(copy.PathOf("run/bootstrap-job"), "*.log"), File.Delete);

        var said = Succeed("bootstrap");

        Assert.Contains("begun with the estimator of release 1.0.0", said, StringComparison.Ordinal);
        var again = Replicates(copy.Root).ToDictionary(replicate => (int)replicate["index"]!);
        Assert.All(Replicates(Stored), saved =>
        {
            var values = again[(int)saved["index"]!]["values"]!.AsArray();
            Assert.All(saved["values"]!.AsArray().Zip(values), pair =>
                Assert.Equal(1, (double)pair.Second! / (double)pair.First!, 1e-5)
            );
        });
    }

    [Fact]
    public void ItsShardsShareTheEstimateThatAClustersFirstJobMakes()
    {
        Succeed("bootstrap", "--estimate-only");

        Assert.Contains("estimate: reusing", Succeed("bootstrap", "--shard", "12/12"), StringComparison.Ordinal);
    }

    [Fact]
    public void ARestartMovesOnToTodaysEstimator()
    {
        var said = Succeed("bootstrap", "--restart") + Succeed("bootstrap");

        Assert.DoesNotContain("release 1.0.0", said, StringComparison.Ordinal);
        Assert.Equal("model", RunFolder.Open(copy.PathOf("run")).TryRead<EstimateResult>("estimate.json")!.WeightFrom);
    }

    [Fact]
    public void EveryResultFileAndFieldIsStillWritten()
    {
        Succeed("run", "--out", copy.PathOf("again"), "--data", copy.PathOf("run/offers.csv"));

        Assert.All(Directory.GetFiles(Path.Combine(Stored, "run")), file =>
        {
            var today = copy.PathOf(Path.Combine("again", Path.GetFileName(file)));
            Assert.True(File.Exists(today), today);
            Assert.Empty(Fields(file).Except(Fields(today)));
        });
    }

    [Fact]
    public void EveryPipelineLoadsAndEveryKeyIsStillKnown()
    {
        var schema = JsonNode.Parse(
            File.ReadAllText(Path.Combine(Folders.Root, "src", "Pipeline", "pipeline.schema.json"))
        )!;

        Assert.Equal(
            5,
            Directory
                .GetFiles(Stored, "*.json")
                .Select(file => new PipelineSettings(PipelineFile.Load(file)).Study.GetType())
                .Distinct()
                .Count()
        );
        Assert.Empty(File.ReadAllLines(Path.Combine(Stored, "keys.txt")).Except(SchemaKeys.Of(schema)));
    }

    public void Dispose() => copy.Dispose();

    private static JsonNode[] Replicates(string root) =>
        [
            .. Directory
                .GetFiles(Path.Combine(root, "run", "bootstrap-job"), "*.log")
                .SelectMany(File.ReadAllLines)
                .Select(line => JsonNode.Parse(line[line.IndexOf('{')..])!),
        ];

    // A table's columns, or the paths in a result. The manifest's history of commands differs from run to run.
    private static IEnumerable<string> Fields(string file) =>
        Path.GetExtension(file) switch
        {
            ".csv" => File.ReadLines(file).First().Split(','),
            ".json" => Paths(JsonNode.Parse(File.ReadAllText(file)), "")
                .Where(path => !path.StartsWith("/earlierInputs/", StringComparison.Ordinal)),
            _ => [],
        };

    private static IEnumerable<string> Paths(JsonNode? node, string path) =>
        node switch
        {
            JsonObject fields => fields.SelectMany(field =>
                Paths(field.Value, $"{path}/{field.Key}").Prepend($"{path}/{field.Key}")
            ),
            JsonArray items => items.SelectMany(item => Paths(item, path)),
            _ => [],
        };

    private string Succeed(string command, params string[] flags)
    {
        using var said = new StringWriter();
        var code = new App(said, said).Run([command, copy.PathOf("pipeline.json"), .. flags]);
        Assert.True(code == 0, said.ToString());
        return said.ToString();
    }
}
