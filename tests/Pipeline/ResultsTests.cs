using System.Globalization;
using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Tests;

public sealed class ResultsTests : IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void AFrameHoldsEveryKindOfNumber()
    {
        Cell[] cells = [double.PositiveInfinity, double.NegativeInfinity, double.NaN, 3, 0.1];
        var table = new Table("t.csv", "", ["x"], cells.Select(cell => new[] { cell }));

        var column = TableFrame.Of(table).Columns["x"].Cast<double?>();

        Assert.Equal([double.PositiveInfinity, double.NegativeInfinity, null, 3, 0.1], column);
    }

    [Theory]
    [InlineData(50.12345, 0.634, "50.12")]
    [InlineData(0.02, 0.00012, "0.02000")]
    [InlineData(12345.678, 250.0, "12346")]
    [InlineData(-0.0001, 0.5, "0.00")]
    [InlineData(1.23456e-12, 2e-14, "1.235e-12")]
    [InlineData(1.23456789, double.NaN, "1.23457")]
    [InlineData(0.010000000000002, 3e-11, "0.01")]
    [InlineData(0.01, 3e-8, "0.01")]
    [InlineData(200.0, 3e-8, "200")]
    [InlineData(0.0123456789012, 3e-11, "0.012345678901")]
    [InlineData(2e-6, 3e-14, "2e-06")]
    [InlineData(0.0, 3e-14, "0")]
    [InlineData(0.5, null, "0.5")]
    [InlineData(12345678.9, null, "12345679")]
    [InlineData(3.2e-11, null, "3.2e-11")]
    [InlineData(double.NaN, null, "n/a")]
    [InlineData(0.999999999999993, 3e-15, "1")]
    public void TheStandardErrorDecidesTheDigits(double value, double? se, string shown) =>
        Assert.Equal(shown, Cell.Number(value, se).Shown);

    [Fact]
    public void CsvKeepsEveryDigitAndRunsNoFormula()
    {
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = "," } };
        Cell[][] rows =
        [
            ["=1+1", -3, Cell.Number(0.1 + 0.2, 1)],
            ["a,\"b\"", Cell.Missing, -1.5],
            ["-2+3", 0, double.NaN],
        ];
        RunFolder.Open(temp.Root).WriteTable(new Table("t.csv", "T", ["firm", "@n", "x"], rows));

        Assert.Equal(
            "firm,'@n,x\n'=1+1,-3,0.30000000000000004\n\"a,\"\"b\"\"\",,-1.5\n'-2+3,0,\n",
            File.ReadAllText(temp.PathOf("t.csv"))
        );
        Assert.Equal(["t.csv", "t.tex"], Directory.GetFiles(temp.Root).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void AResultIsReusedOnlyWithTheSameInputs()
    {
        var folder = RunFolder.Open(temp.PathOf("new/out"));
        folder.WriteResult("r.json", new JTest(0.1 + 0.2, 3, double.PositiveInfinity), "abc");

        Assert.Equal(
            """{"version":1,"inputs":"abc","statistic":0.30000000000000004,"df":3,"pValue":null}""",
            JsonNode.Parse(File.ReadAllText(folder.PathOf("r.json")))!.ToJsonString()
        );
        Assert.Equal(new JTest(0.1 + 0.2, 3, double.NaN), folder.TryReuse<JTest>("r.json", "abc"));
        Assert.Null(folder.TryReuse<JTest>("r.json", "abd"));
        Assert.Null(folder.TryReuse<JTest>("absent.json", "abc"));
    }

    [Theory]
    [InlineData("""{"version":1,"inputs":"abc","statistic":1""")]
    [InlineData("""{"version":1,"inputs":"abc","statistic":1}""")]
    [InlineData("""{"version":1,"inputs":"abc","statistic":"1","df":1,"pValue":1}""")]
    [InlineData("""{"version":1,"version":1}""")]
    [InlineData("[]")]
    public void ADamagedResultIsNotReused(string json)
    {
        temp.Write("r.json", json);
        Assert.Null(RunFolder.Open(temp.Root).TryReuse<JTest>("r.json", "abc"));
    }

    [Fact]
    public void TheFolderOfANewerVersionIsRefused()
    {
        temp.Write("manifest.json", """{"version":2}""");
        Assert.Contains("has version 2", Assert.Throws<InputException>(() => RunFolder.Open(temp.Root)).Message);
    }

    [Fact]
    public void AFailedWriteIsOneMessageAndLeavesNoDraft()
    {
        Directory.CreateDirectory(temp.PathOf("taken"));
        Assert.Contains(
            "taken cannot be written",
            Assert.Throws<InputException>(() => RunFolder.Open(temp.Root).WriteInput("taken", "x")).Message
        );
        Assert.Empty(Directory.GetFiles(temp.Root));
        Assert.Contains("--out", Assert.Throws<InputException>(() => RunFolder.Open(temp.Write("file", ""))).Message);
    }

    [Fact]
    public void AFingerprintFollowsValuesAndTheirOrder()
    {
        var print = Fingerprint.Of(JsonNode.Parse("""{"a":1,"b":[{"c":2,"d":3}]}"""), 7UL);

        Assert.Equal(print, Fingerprint.Of(JsonNode.Parse("""{ "a": 1, "b": [{ "c": 2, "d": 3 }] }"""), 7UL));
        Assert.NotEqual(print, Fingerprint.Of(JsonNode.Parse("""{"b":[{"d":3,"c":2}],"a":1}"""), 7UL));
        Assert.NotEqual(print, Fingerprint.Of(JsonNode.Parse("""{"a":1,"b":[{"c":2,"d":4}]}"""), 7UL));
        Assert.NotEqual(print, Fingerprint.Of(JsonNode.Parse("""{"a":1,"b":[{"c":2,"d":3}]}"""), 8UL));
    }

    [Fact]
    public void TheDataHashIsSha256() =>
        Assert.Equal(
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
            InputFile.Hash(temp.Write("abc", "abc"))
        );

    [Fact]
    public void TheManifestMergesCommandsAndSaysWhichResultsAreOlder()
    {
        var folder = RunFolder.Open(temp.Root);
        Manifest After(string stage, string? hash)
        {
            folder.WriteManifest(
                new JsonObject { ["alpha"] = 0.5 },
                1,
                hash,
                new Dictionary<string, double> { [stage] = 2 }
            );
            return folder.TryRead<Manifest>("manifest.json")!;
        }

        After("estimate", "old");
        var merged = After("solve", null);
        Assert.Equal(["estimate", "solve"], merged.Timings.Keys);
        Assert.Equal("old", merged.DataHash);
        Assert.Empty(merged.EarlierInputs);

        Assert.Equal("old", After("bootstrap", "new").EarlierInputs["estimate"].DataHash);
        Assert.DoesNotContain("estimate", After("estimate", "new").EarlierInputs.Keys);
    }
}
