using System.Text.Json;
using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Tests;

public sealed class SettingsTests
{
    [Fact]
    public void RecordsValuesAndDefaultsAsAPipelineThatMeansTheSame()
    {
        var root = Read(
            "\uFEFF"
                + """
                { // a comment
                  "model": { "alpha": 5e1, "lambda": null, "firms": [ { "count": 8.0 }, {}, ], },
                  "estimate": { "fixed": { "costSd": 0.02 } }, /* another */
                }
                """
        );
        var expected = JsonNode.Parse(
            """
            { "model": { "alpha": 50, "lambda": 0.5, "outsideOption": false,
                         "firms": [ { "count": 8, "name": "A" }, { "count": 1, "name": "A" } ] },
              "estimate": { "optimizer": "bfgs", "fixed": { "costSd": 0.02 } }, "solve": { "costs": [1, 2] } }
            """
        );

        Assert.True(JsonNode.DeepEquals(expected, root.Resolved), root.Resolved.ToJsonString());
        Assert.Equal(root.Resolved.ToJsonString(), Read(root.Resolved.ToJsonString()).Resolved.ToJsonString());
        Assert.Equal(
            "estimate estimate.fixed estimate.fixed.* estimate.optimizer "
                + "model model.alpha model.firms model.firms[].count model.firms[].name "
                + "model.lambda model.outsideOption solve solve.costs",
            string.Join(' ', root.AskedPaths())
        );
    }

    [Fact]
    public void GettersReturnWhatWasWritten()
    {
        var root = SettingsBlock.Parse(
            """{ "a": 0.25, "b": "two", "c": [3, 4], "d": true, "e": 9007199254740993, "f": ["x"] }""",
            "p.json"
        );

        Assert.Equal(0.25, root.Number("a", 1));
        Assert.Equal(2, root.Choice("b", "one", ("one", 1), ("two", 2)));
        Assert.Equal([3, 4], root.Numbers("c"));
        Assert.True(root.Flag("d", false));
        Assert.Equal(9007199254740993, root.LongInteger("e"));
        Assert.Equal(["x"], root.Texts("f"));
        Assert.Equal(JsonValueKind.Array, root.KindOf("c"));
        Assert.Equal(JsonValueKind.Undefined, root.KindOf("z"));
        Assert.Null(root.OptionalBlock("z"));
        Assert.Null(root.OptionalNumber("z"));
    }

    [Theory]
    [InlineData(
        "{'model': {'alpha': 1,\n\n'lambda': 1.5}}",
        "line 3: model.lambda is 1.5, but must be between 0 and 1."
    )]
    [InlineData("{'model': {'alpha': 0}}", "line 1: model.alpha is 0, but must be above 0.")]
    [InlineData("{'model': {'alpha': '5'}}", "line 1: model.alpha is \"5\", but must be a number, without quotes.")]
    [InlineData("{'model': {'alpha': 1e999}}", "line 1: model.alpha is 1e999, but must be a finite number.")]
    [InlineData("{\n'model': {}}", "line 2: model.alpha is missing. Add \"alpha\" under model.")]
    [InlineData("{'model': {'lambda': 1,\n'alpah': 1}}", "line 2: model.alpah looks like a misspelling of \"alpha\"")]
    [InlineData(
        "{'model': {'alpha': 1,\n'lamda': 1}}",
        "line 2: model.lamda is not a known key. The nearest known one is \"lambda\"."
    )]
    [InlineData(
        "{'model': {'alpha': 1, 'firms': [{},\n{'cuont': 1}]}}",
        "line 2: model.firms[1].cuont is not a known key. The nearest known one is \"count\"."
    )]
    [InlineData(
        "{'model': {'alpha': 1, 'firms': [{'count': 2.5}]}}",
        "line 1: model.firms[0].count is 2.5, but must be a whole number."
    )]
    [InlineData(
        "{'model': {'alpha': 1, 'firms': [{'count': 0}]}}",
        "line 1: model.firms[0].count is 0, but must be at least 1."
    )]
    [InlineData(
        "{'model': {'alpha': 1, 'firms': [{'count': 1e40}]}}",
        "line 1: model.firms[0].count is 1e40, but must be at most 2147483647."
    )]
    [InlineData("{'model': {'alpha': 1, 'firms': []}}", "line 1: model.firms is an empty list.")]
    [InlineData(
        "{'model': {'alpha': 1, 'outsideOption': 1}}",
        "line 1: model.outsideOption is 1, but must be true or false."
    )]
    [InlineData(
        "{'model': {'alpha': 1}, 'estimate': {'optimizer': 'x'}}",
        "line 1: estimate.optimizer is \"x\", but must be one of \"bfgs\", \"nelder-mead\"."
    )]
    [InlineData(
        "{'model': {'alpha': 1}, 'solve': {'costs': [1,\n-1]}}",
        "line 2: solve.costs[1] is -1, but must be at least 0."
    )]
    [InlineData("{'model': {'alpha': 1,\n'alpha': 2}}", "line 2: model.alpha is given twice, here and on line 1.")]
    [InlineData("{'model': {}\n'solve': {}}", "line 2: this is not valid JSON.")]
    [InlineData("{}\n{}", "line 2: this is not valid JSON.")]
    [InlineData("{'model': {", "line 1: this is not valid JSON.")]
    [InlineData("// nothing", "line 1: this is not valid JSON.")]
    [InlineData("{'a': '\\ud800'}", "line 1: a \\u escape")]
    [InlineData("[]", "line 1: the pipeline is a list, but must be a block in { }.")]
    public void ErrorsNameTheLineAndTheKey(string json, string start) =>
        Assert.StartsWith(
            "pipeline.json, " + start,
            Assert.Throws<InputException>(() => Read(json.Replace('\'', '"'))).Message
        );

    [Fact]
    public void PathsAreRelativeToThePipeline()
    {
        using var folder = new TempFolder();
        var file = PipelineFile.Load(
            folder.Write("p.json", """{ "$schema": "s.json", "seed": 7, "output": "results" }""")
        );
        file.Root.RejectUnknownKeys();

        Assert.Equal(7UL, file.Seed);
        Assert.Equal(folder.PathOf("results"), file.Output);
        Assert.Equal(folder.PathOf("a.csv"), file.Resolve("a.csv"));
    }

    [Fact]
    public void ADataFileStandsForAPipelineOfDefaults()
    {
        using var folder = new TempFolder();
        var path = folder.Write("ofertas año.csv", "");
        var file = PipelineFile.Load(path);

        Assert.Equal(1UL, file.Seed);
        Assert.Equal("out", file.Output);
        Assert.Equal(path, file.Resolve(file.Root.Block("data").Text("path")));
    }

    [Theory]
    [InlineData("""{ "seed": "new kind", "version": 2 }""", "Update Counteroffer")]
    [InlineData(" ", "is empty")]
    public void RefusesAFileThatItCannotRead(string json, string expected)
    {
        using var folder = new TempFolder();
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => PipelineFile.Load(folder.Write("p.json", json))).Message
        );
    }

    private static SettingsBlock Read(string json)
    {
        var root = SettingsBlock.Parse(json, "pipeline.json");
        var model = root.Block("model");
        model.Number("alpha", NumberRange.Positive);
        model.Number("lambda", 0.5, NumberRange.Share);
        model.Flag("outsideOption", false);
        foreach (var firm in model.Blocks("firms"))
        {
            firm.Integer("count", 1, min: 1);
            firm.Text("name", "A");
        }

        root.Block("estimate").Choice("optimizer", "bfgs", ("bfgs", 1), ("nelder-mead", 2));
        var held = root.Block("estimate").Block("fixed");
        foreach (var name in held.Keys())
        {
            held.Number(name);
        }

        root.Block("solve").Numbers("costs", [1, 2], NumberRange.NotNegative);
        root.RejectUnknownKeys();
        return root;
    }
}
