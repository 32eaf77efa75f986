using System.Globalization;
using System.Text.Json.Nodes;

namespace Counteroffer.Cli.Tests;

/// <summary>The compare command, against what each pipeline gives alone.</summary>
public sealed class CompareTests : IDisposable
{
    // This model is the quickest to estimate.
    private const string Procurement = """
        { "data": { "path": "out/contracts.csv" },
          "model": {
            "kind": "procurement", "lowCostShare": 0.55, "lowCostShareSpread": 0.8,
            "lowCost": 300, "costGap": 60, "liquidity": 0.04,
            "outcomes": [
              { "name": "on time", "costChange": 0, "highCostChance": 0.45, "lowCostChance": 0.6 },
              { "name": "late", "costChange": 20, "highCostChance": 0.3, "lowCostChance": 0.28 },
              { "name": "redesigned", "costChange": 70, "highCostChance": 0.25, "lowCostChance": 0.12 }],
            "searchCost": 12, "solicitationCost": 14, "solicitationCostSd": 8 },
          "simulate": { "contracts": 4000, "projectCostSd": 40, "costChangeSd": 5 } }
        """;

    private const string Restricted = """{ "estimate": { "fixed": ["liquidity"] } }""";
    private const string WithBootstrap = """{ "bootstrap": { "replicates": 2 }, "counterfactual": {} }""";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void PipelinesThatShareAFolderGetTheirOwnFiguresAndLeaveItsResultsAlone()
    {
        var free = Write("free", WithBootstrap);
        var restricted = Write("restricted", Restricted);
        Succeed("simulate", free);
        Succeed("counterfactual", free);
        var before = Directory.GetFiles(folder.PathOf("out"), "*", SearchOption.AllDirectories);
        var texts = before.Select(File.ReadAllText).ToArray();

        var said = Compare(free, restricted);

        Assert.Equal(texts, before.Select(File.ReadAllText));
        Assert.Contains("free: estimate: reusing", said);
        Assert.Contains("free: counterfactual: reusing", said);
        Assert.Contains("its own weight matrix", said);
        Assert.Contains("(fixed)", said);
        var copiedJob = Path.Combine((string)Specification(0)["folder"]!, "bootstrap-job");
        Assert.Equal(NamesIn(folder.PathOf("out/bootstrap-job")), NamesIn(copiedJob));

        Succeed("estimate", restricted, "--out", folder.PathOf("alone"));
        foreach (var (place, alone) in new[] { Json("out/estimate.json"), Json("alone/estimate.json") }.Index())
        {
            Assert.Equal(alone["parameters"]!.ToJsonString(), Specification(place)["parameters"]!.ToJsonString());
            Assert.Equal(alone["j"]!.ToJsonString(), Specification(place)["j"]!.ToJsonString());
            Assert.Equal(alone["fit"]!.ToJsonString(), Specification(place)["fit"]!.ToJsonString());
        }

        var scenario = Json("out/counterfactual.json")["scenarios"]![0]!;
        var change = Specification(0)["counterfactual"]!["changes"]![0]!;
        Assert.Equal((double)scenario["change"]![(string)change["outcome"]!]!, (double)change["change"]!);
        Assert.Null(Specification(1)["counterfactual"]);

        var firstRow = File.ReadLines(folder.PathOf("paper/compare-parameters.csv")).ElementAt(1).Split(',');
        var estimate = (double)Json("out/estimate.json")["parameters"]![0]!["estimate"]!;
        Assert.Equal(estimate, double.Parse(firstRow[2], CultureInfo.InvariantCulture));
    }

    [Fact]
    public void ASecondComparisonComputesNothing()
    {
        string[] paths = [Write("a", """{ "counterfactual": {} }"""), Write("b", """{ "seed": 2 }""")];
        var first = Compare(paths);
        var page = File.ReadAllText(folder.PathOf("paper/compare.html"));

        var second = Compare(paths);

        Assert.Contains("b: simulate: starting", first);
        Assert.DoesNotContain("starting", second);
        Assert.Equal(page, File.ReadAllText(folder.PathOf("paper/compare.html")));
        Assert.Contains("cannot be compared, because they rest on different data (a against b)", second);
    }

    [Fact]
    public void APipelineUsesItsOwnFolderUnlessThatHoldsOtherWork()
    {
        Succeed("simulate", Write("source"));
        var a = Write("a", """{ "output": "a" }""");
        var b = Write("b", """{ "output": "b" }""");
        Succeed("estimate", Write("other", Restricted), "--out", folder.PathOf("b"));
        var others = File.ReadAllText(folder.PathOf("b/estimate.json"));

        Compare(a, b, "--data", folder.PathOf("out/contracts.csv"));
        Compare(a, b, "--data", folder.PathOf("out/contracts.csv"));

        Assert.Equal(folder.PathOf("a"), (string?)Specification(0)["folder"]);
        Assert.Equal(others, File.ReadAllText(folder.PathOf("b/estimate.json")));
        Assert.Equal(Specification(0)["parameters"]!.ToJsonString(), Specification(1)["parameters"]!.ToJsonString());
    }

    [Fact]
    public void ASearchThatDidNotConvergeShowsNoNumbers()
    {
        var stuck = Write("stuck", """{ "estimate": { "maxIterations": 1 }, "counterfactual": {} }""");

        var (code, said) = Run("compare", Write("good"), stuck, "--out", folder.PathOf("paper"));

        Assert.True(code == 3, said);
        Assert.Contains("not converged", said);
        Assert.Empty(Specification(1)["parameters"]!.AsArray());
        Assert.Null(Specification(1)["j"]);
        Assert.Empty(Specification(1)["fit"]!.AsArray());
        Assert.NotEmpty(Specification(0)["parameters"]!.AsArray());
    }

    [Theory]
    [InlineData("""{ "estimat": {} }""", "estimat")]
    [InlineData("""{ "data": { "path": "absent.csv" } }""", "absent.csv")]
    [InlineData("""{ "estimate": { "fixed": ["nonsense"] } }""", "nonsense")]
    public void ASlipInTheLastPipelineStopsAllWork(string slip, string expected)
    {
        var good = Write("good");
        Succeed("simulate", good);

        var (code, said) = Run("compare", good, Write("bad", slip), "--out", folder.PathOf("paper"));

        Assert.True(code == 2, said);
        Assert.Contains(expected, said);
        Assert.Empty(Directory.GetFiles(folder.Root, "estimate.json", SearchOption.AllDirectories));
    }

    [Fact]
    public void AFileOfTheUsersIsNotReplaced()
    {
        var pipeline = Write("compare", """{ "version": 1 }""");
        var text = File.ReadAllText(pipeline);

        var (code, said) = Run("compare", pipeline, Write("b"), "--out", folder.Root);

        Assert.True(code == 2, said);
        Assert.Equal(text, File.ReadAllText(pipeline));
    }

    [Theory]
    [InlineData("two pipelines or more", "compare")]
    [InlineData("two pipelines or more", "compare", "a.json")]
    [InlineData("'--thread' is not a known option", "compare", "a.json", "b.json", "--thread")]
    public void BadArgumentsAreBadInput(string expected, params string[] args)
    {
        var (code, said) = Run(args);

        Assert.True(code == 2, said);
        Assert.Contains(expected, said);
    }

    private static string[] NamesIn(string path) => [.. Directory.GetFiles(path).Select(Path.GetFileName).Order()!];

    private static (int Code, string Said) Run(params string[] args)
    {
        using var said = new StringWriter();
        return (new App(said, said).Run(args), said.ToString());
    }

    private static string Succeed(params string[] args)
    {
        var (code, said) = Run(args);
        Assert.True(code == 0, said);
        return said;
    }

    private string Compare(params string[] args) => Succeed(["compare", .. args, "--out", folder.PathOf("paper")]);

    private JsonNode Json(string name) => JsonNode.Parse(File.ReadAllText(folder.PathOf(name)))!;

    private JsonNode Specification(int place) => Json("paper/compare.json")["specifications"]![place]!;

    private string Write(string name, string changes = "{}")
    {
        var pipeline = JsonNode.Parse(Procurement)!;
        foreach (var (key, value) in JsonNode.Parse(changes)!.AsObject())
        {
            pipeline[key] = value!.DeepClone();
        }

        return folder.Write($"{name}.json", pipeline.ToJsonString());
    }
}
