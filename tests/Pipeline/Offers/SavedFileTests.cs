using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.Offers;

/// <summary>`describe` on files that other programs wrote, which tests/Data/Tables/Files/README.md lists.</summary>
public sealed class SavedFileTests
{
    private const string Plain = """{ "data": { "path": "x" } }""";
    private const string ProductOne = """{ "data": { "path": "x", "where": { "product": 1 } } }""";
    private const string Rounds = """{ "data": { "path": "x", "columns": { "round": "round" } } }""";
    private const string RoundsOfProductOne = """
        { "data": { "path": "x", "columns": { "round": "round" }, "where": { "product": 1 } } }
        """;

    private static readonly string Files = Path.Combine(Folders.Root, "tests/Data/Tables/Files");

    public static TheoryData<string> Programs =>
        [
            .. Directory
                .GetFiles(Path.Combine(Files, "programs"))
                .Select(path => Path.GetFileName(path))
                .Except(["source.csv", "write.py", "write.R"]),
        ];

    [Theory]
    [MemberData(nameof(Programs))]
    public void OneTableGivesOneDescriptionWhateverWroteIt(string name)
    {
        var expected = Describe("programs/source.csv", RoundsOfProductOne);

        Assert.Equal((10, 3, 30, 0.9), Counts(expected));
        Assert.Equal(expected.ToString(), Describe($"programs/{name}", RoundsOfProductOne).ToString());
    }

    [Theory]
    [InlineData("where-label-or-code.dta", ProductOne, 4)]
    [InlineData("merged-where.xlsx", ProductOne, 4)]
    [InlineData("duckdb-v2-decimal.parquet", Plain, 12)]
    [InlineData("styled-empty-sheet.xlsx", Plain, 12)]
    [InlineData("firm-padded.csv", Plain, 12)]
    [InlineData("nan.csv", Plain, 12)]
    [InlineData("r-write-table.tsv", Plain, 12)]
    [InlineData("round-iso-z.csv", Rounds, 12)]
    public void ReadsAsTheCleanFile(string name, string pipeline, int buyers)
    {
        var found = Describe($"cases/{name}", pipeline);

        Assert.Equal((buyers, 3, 3 * buyers, 1), Counts(found));
        Assert.Equal(Describe("cases/clean.csv", pipeline == Rounds ? Plain : pipeline).ToString(), found.ToString());
    }

    // This file has the clean one's initial offers, and no external ones.
    [Fact]
    public void OffersThatStataEncodedAreTheirLabels() =>
        Assert.Equal(
            Describe("cases/clean.csv", Plain)["offers"]!.ToString(),
            Describe("cases/offer-labelled.dta", Plain)["offers"]!.ToString()
        );

    [Fact]
    public void ParquetFlagsInRunsAreRead() =>
        Assert.Equal((100, 8, 800, 1), Counts(Describe("cases/bool-rle-silent.parquet", Plain)));

    [Fact]
    public void ParquetTextInDeltasKeepsItsAccents() =>
        Assert.Equal(
            ["Compañía A de Seguros", "Compañía B de Seguros", "Compañía C de Seguros"],
            Describe("cases/delta-accents.parquet", Plain).Items("byFirm").Select(firm => (string?)firm["firm"])
        );

    [Theory]
    [InlineData("firm-NA.csv", "line 2: firm is missing")]
    [InlineData("firm-error-cells.xlsx", "row 2: firm is missing: it says \"#N/A\"")]
    [InlineData("firm-uncalculated.xlsx", "row 2: firm is a formula that was never calculated")]
    [InlineData("xlsxwriter-formula.xlsx", "row 2: accepted is a formula that was never calculated")]
    public void IsRefusedAtItsRow(string name, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Describe($"cases/{name}", Plain)).Message);

    private static (double Buyers, double Firms, double Offers, double PurchaseRate) Counts(JsonNode found) =>
        (found.Number("buyers"), found.Number("firms"), found.Number("initialOffers"), found.Number("purchaseRate"));

    /// <summary>describe.json, without the fields that tell of the file and not of the table.</summary>
    private static JsonObject Describe(string name, string pipeline)
    {
        using var runs = new Runs();
        File.Copy(Path.Combine(Files, name), runs.Folder.PathOf("x"));
        runs.Run("describe", pipeline);
        var found = runs.Result("describe.json").AsObject();
        found.Remove("inputs");
        found["rows"]!.AsObject().Remove("titleAndEmpty");
        return found;
    }
}
