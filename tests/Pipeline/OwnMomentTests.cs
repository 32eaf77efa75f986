using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests;

/// <summary>
/// Tests of restrictions, moments that are left out and weights that are given, through whole commands.
/// </summary>
public sealed class OwnMomentTests : IDisposable
{
    private const string Model = """
        "model": { "alpha": 3, "lambda": 0.5, "firms": [{ "count": 3, "cost": { "mean": 2, "sd": 0.4 } }] }
        """;

    private const string LeaveOut = """ "leaveOut": ["external offers*", "improvement: mean"] """;
    private const string Given = """ "weightMatrix": "w.csv" """;
    private const string Bootstrap = """ "bootstrap": { "replicates": 2 } """;

    // A third of the buyers are in a segment whose name needs care.
    private static readonly Lazy<string[]> Offers = new(() =>
    {
        using var source = new Runs();
        source.Run("simulate", $$"""{ {{Model}}, "simulate": { "buyers": 900 } }""");
        var lines = source.Text("offers.csv").TrimEnd().Split('\n');
        var rows = lines.Skip(1).Select((line, row) => line.TrimEnd() + (row / 3 % 3 == 0 ? ",Sur: 2-b" : ",A"));
        return [lines[0].TrimEnd() + ",channel", .. rows];
    });

    private readonly Runs runs = new();

    public OwnMomentTests() => runs.Folder.Write("offers.csv", string.Join('\n', Offers.Value));

    private JsonNode Estimate => runs.Result("estimate.json");

    [Fact]
    public void TestsAreReportedAndLeaveASavedBootstrapAlone()
    {
        Assert.True(runs.Run("bootstrap", Pipeline("", Bootstrap)));
        var job = runs.Text("bootstrap-job/job.json");
        Assert.True(runs.Run("run", Pipeline(""" "tests": ["lambda = 0.5", "lambda = 0.2"] """, Bootstrap)));

        var lambda = Estimate.Named("parameters", "lambda");
        var test = Estimate.Named("tests", "lambda = 0.5");
        Assert.Equal(Math.Pow((lambda.Number("estimate") - 0.5) / lambda.Number("se"), 2), test.Number("statistic"), 8);
        Assert.Equal(1, test.Number("df"));
        Assert.Equal(test.Number("pValue"), test.Number("differencePValue"), 0.03);
        Assert.Contains("The data reject lambda = 0.2 at 5%", runs.Text("report.html"));
        Assert.Contains("Tests of restrictions", runs.Said);
        Assert.Equal(job, runs.Text("bootstrap-job/job.json"));
    }

    [Theory]
    [InlineData(""" "tests": ["lambda 0.5"] """, "line 2: estimate.tests has \"lambda 0.5\", which has")]
    [InlineData(""" "tests": ["lamda = 0.5"] """, "The nearest is \"lambda\"")]
    [InlineData(""" "tests": ["lambda = 1.5"] """, "outside its bounds")]
    [InlineData(""" "leaveOut": ["request rat"] """, "The nearest is \"request rate\"")]
    [InlineData(""" "leaveOut": ["*"] """, "leaves 0 of")]
    [InlineData(Given, "lacks these moments: initial offers: mean;")]
    [InlineData(Given + """, "weighting": "identity" """, "has no use beside")]
    [InlineData(""" "weightMatrix": "out/estimate-weight.csv" """, "each estimate replaces")]
    public void MistakesAreRefusedBeforeTheSearch(string keys, string fault)
    {
        Directory.CreateDirectory(runs.Folder.PathOf("out"));
        runs.Folder.Write("w.csv", "moment,request rate\nrequest rate,1\n");
        File.Copy(runs.Folder.PathOf("w.csv"), runs.Folder.PathOf("out/estimate-weight.csv"));

        Assert.Contains(fault, Assert.Throws<InputException>(() => runs.Run("estimate", Pipeline(keys))).Message);
        Assert.DoesNotContain("estimate: Checking the start values", runs.Steps);
    }

    [Theory]
    [InlineData(LeaveOut)]
    [InlineData(Given)]
    public void ALikelihoodHasNoMomentsToChoose(string keys)
    {
        var pipeline = $$"""{ "model": { "kind": "perishable-goods" }, "estimate": { {{keys}} } }""";
        Assert.Contains("maximum likelihood", Assert.Throws<InputException>(() => runs.Run("run", pipeline)).Message);
    }

    [Fact]
    public void LeftOutMomentsStayOutOfEveryStage()
    {
        const string Stages = $$"""
            {{Bootstrap}}, "montecarlo": { "replicates": 2 }, "identify": { "profilePoints": 0, "scanPoints": 0 }
            """;
        Assert.True(runs.Run("run", Pipeline(LeaveOut + """, "holdOut": 0.2, "compareWeightings": true""", Stages)));

        var matched = Names(Estimate, "moments");
        var leftOut = Names(Estimate, "leftOut");
        Assert.Contains("improvement: mean", leftOut);
        Assert.Contains(leftOut, name => name.StartsWith("external offers: best", StringComparison.Ordinal));
        Assert.Empty(matched.Intersect(leftOut));
        Assert.Equal(matched.Length - Estimate.Items("parameters").Count(), Estimate["j"].Number("df"));
        Assert.Equal(matched, Names(runs.Result("identify.json"), "moments"));
        Assert.Equal(matched, Names(Estimate["validation"]!, "moments"));
        Assert.All(Estimate.Items("leftOut"), moment => Assert.InRange(moment.Number("t"), -3.5, 3.5));
        Assert.Contains(string.Join("; ", leftOut), runs.Text("report.html"));
        Assert.Contains("Moments left out of the estimate", runs.Said);
    }

    [Fact]
    public void AStudyWithoutDataChecksAndListsTheNamesToo()
    {
        string Study(string name) =>
            $$"""
                { {{Model}}, "simulate": { "buyers": 500 }, "montecarlo": { "replicates": 2 },
                  "estimate": { "draws": 256, "leaveOut": ["{{name}}"] } }
                """;

        Assert.Throws<InputException>(() => runs.Run("montecarlo", Study("improvement")));
        Assert.True(runs.Run("montecarlo", Study("improvement: mean")));
        Assert.Contains("Each estimate leaves out these moments: improvement: mean.", runs.Said);
    }

    [Fact]
    public void TheWeightThatWasWrittenGivesTheEstimateBack()
    {
        const string Keys = """
            "vary": { "lambda": "segment" }, "tests": ["lambda[A] = lambda[Sur: 2-b]"],
            "leaveOut": ["improvement: mean", "segment A: choice*"]
            """;
        const string BySegment = """, "segment": "channel" """;
        Assert.True(runs.Run("estimate", Pipeline(Keys, data: BySegment)));
        var first = Estimate;
        runs.Folder.Write("w.csv", runs.Text(WeightFile.FileName));
        Assert.True(runs.Run("estimate", Pipeline($"{Keys}, {Given}", data: BySegment)));

        Assert.Contains("segment Sur: 2-b: improvement: mean", Names(first, "leftOut"));
        Assert.Contains("segment A: choice: asked firm wins", Names(first, "leftOut"));
        Assert.Contains("segment Sur: 2-b: choice: asked firm wins", Names(first, "moments"));
        Assert.All(first.Items("parameters").Zip(Estimate.Items("parameters")), pair =>
            Assert.Equal(pair.First.Number("estimate"), pair.Second.Number("estimate"), 0.01 * pair.First.Number("se"))
        );
        Assert.Equal("file", (string?)Estimate["weightFrom"]);
        Assert.InRange(Estimate.Items("tests").Single().Number("differencePValue"), 0.001, 1);
    }

    [Fact]
    public void AWeightCountsByItsContents()
    {
        runs.Run("estimate", Pipeline(""));
        var weight = runs.Text(WeightFile.FileName);
        runs.Folder.Write("w.csv", weight);
        Assert.True(runs.Run("bootstrap", Pipeline($"{Given}, {LeaveOut}", Bootstrap)));

        runs.Folder.Write("moved.csv", weight);
        var moved = Pipeline($""" "weightMatrix": "moved.csv", {LeaveOut}""", Bootstrap);
        Assert.True(runs.Run("bootstrap", moved));

        runs.Folder.Write("moved.csv", weight + "\n");
        var refusal = Assert.Throws<InputException>(() => runs.Run("bootstrap", moved));
        Assert.Contains("estimate.weightMatrix was", refusal.Message);
        runs.Steps.Clear();
        runs.Run("identify", moved.Replace(Bootstrap, """ "identify": { "scanPoints": 0, "profilePoints": 0 } """));
        Assert.Contains("estimate: Checking the start values", runs.Steps);
    }

    [Theory]
    [InlineData("\"\",\"a, b\",\"=c\"\r\n\"=c\",-1,3\r\n\"a, b\",2,-1\r\n")]
    [InlineData(",\"a, b\",'=c\n\"a, b\",2.0,-1.0\n'=c,-1.0,3e0\n")]
    [InlineData("moment;a, b;=c\na, b;2,0;-1,0\n=c;-1,0;3,0\n")]
    public void AWeightIsReadAsOtherProgramsWriteIt(string text) =>
        Assert.Equal(
            new[,]
            {
                { 3.0, -1 },
                { -1, 2 },
            },
            WeightFile.Read(runs.Folder.Write("w.csv", text)).Among(["=c", "a, b"])
        );

    [Theory]
    [InlineData("m,a,b\na,1,0\n", "no row for \"b\"")]
    [InlineData("m,a,b\na,1,0\na,0,1\n", "line 3: \"a\" has a row already")]
    [InlineData("m,a,b\na,1,0\nc,0,1\n", "\"c\" has no column")]
    [InlineData("m,a,a\na,1,0\na,0,1\n", "more than one column")]
    [InlineData("m,a,b\na,1,\nb,0,1\n", "line 2: b is empty")]
    [InlineData("m,a,b\na,1,0.5\nb,0,1\n", "Make it symmetric")]
    [InlineData("m,a,b\na,1,2\nb,2,1\n", "not positive semidefinite")]
    public void ATableThatIsNoWeightIsRefused(string text, string fault) =>
        Assert.Contains(
            fault,
            Assert.Throws<InputException>(() => WeightFile.Read(runs.Folder.Write("w.csv", text))).Message
        );

    public void Dispose() => runs.Dispose();

    private static string[] Names(JsonNode result, string key) =>
        [.. result.Items(key).Select(moment => (string)moment["name"]!)];

    private static string Pipeline(string estimate, string others = """ "seed": 1 """, string data = "") =>
        $$"""
            { "data": { "path": "offers.csv" {{data}} }, {{others}},
              "estimate": { "draws": 256 {{(estimate == "" ? "" : ",")}} {{estimate}} } }
            """;
}
