using System.Globalization;
using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests;

/// <summary>Ranges under "where".</summary>
public sealed class WhereRangeTests : IDisposable
{
    private readonly Runs runs = new();

    public void Dispose() => runs.Dispose();

    [Theory]
    [InlineData("""{ "min": 0.1, "max": 150 }""", 3)]
    [InlineData("""{ "above": 0.1, "max": 150 }""", 2)]
    [InlineData("""{ "above": 0.1, "below": 150 }""", 1)]
    [InlineData("""{ "min": 150, "max": 150 }""", 1)]
    [InlineData("""{ "min": 150 }""", 2)]
    [InlineData("""{ "below": 0 }""", 1)]
    public void EachEndKeepsItsRowsAndMissingValuesAreCounted(string range, int kept)
    {
        var facts = Described(range, "-3", "0.1", "20", "1.5e2", "1e40", "", "NA");

        Assert.Equal(kept, facts.Number("contracts"));
        Assert.Equal(7 - kept, facts["selection"].Number("removedByWhere"));
    }

    [Theory]
    [InlineData("{ }", "5", "data.where.size is a range without an end")]
    [InlineData("""{ "mni": 1 }""", "5", "The nearest known one is \"min\"")]
    [InlineData("""{ "min": "1" }""", "5", "a number, without quotes")]
    [InlineData("""{ "min": 1, "above": 2 }""", "5", "both give one end")]
    [InlineData("""{ "min": 2, "below": 2 }""", "5", "at least 2 and below 2, and there is none")]
    [InlineData("""{ "above": 9 }""", "5", "size is never above 9. Its numbers run from 3 to 5.")]
    [InlineData("""{ "min": 1 }""", "$200", "c.csv, line 3")]
    [InlineData("""{ "min": 1 }""", "#DIV/0!", "c.csv, line 3")]
    public void BadRangesAndCellsAreRefused(string range, string cell, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Described(range, "3", cell)).Message);

    [Fact]
    public void TextIsNoFaultOnARowThatAnotherConditionRemoves() =>
        Assert.Equal(1, Described("""{ "min": 1 }, "row": 1""", "large", "3", "small").Number("contracts"));

    [Theory]
    [InlineData("negotiated-prices", 2, 3)]
    [InlineData("perishable-goods", -0.5, 0.5)]
    [InlineData("procurement", 0.1, 0.2)]
    [InlineData("customer-capital", 2000, 2020)]
    public void EveryModelSimulatesAndReadsARange(string kind, double above, double below)
    {
        var pipeline = SmallSamples.Pipeline(kind);
        pipeline["data"]!["where"] = new JsonObject
        {
            ["part"] = new JsonObject { ["above"] = above, ["below"] = below },
        };
        Assert.True(runs.Run("simulate", pipeline.ToJsonString()));
        var cells = runs.Cells(SmallSamples.FileOf(pipeline));
        string[] outside = [.. cells[0].Select(_ => below.ToString(CultureInfo.InvariantCulture))];
        runs.Save(SmallSamples.FileOf(pipeline), [.. cells, outside]);
        Assert.True(runs.Run("describe", pipeline.ToJsonString()));

        Assert.Equal(1, runs.Result("describe.json")["selection"].Number("removedByWhere"));
    }

    [Fact]
    public void OffersAreSimulatedAndReadWithinARange()
    {
        const string Pipeline = """
            { "data": { "path": "out/offers.csv", "where": { "year": { "above": 2000 } } },
              "model": { "alpha": 1, "lambda": 0.5, "firms": [{ "count": 2, "cost": { "mean": 5, "sd": 1 } }] },
              "simulate": { "buyers": 50 } }
            """;
        Assert.True(runs.Run("simulate", Pipeline));
        var cells = runs.Cells("out/offers.csv");
        string[] outside = [.. cells[0].Select(_ => "2000")];
        runs.Save("out/offers.csv", [.. cells, outside]);
        Assert.True(runs.Run("describe", Pipeline));

        Assert.Equal(1, runs.Result("describe.json")["selection"].Number("removedByWhere"));
    }

    private JsonNode Described(string range, params string[] sizes)
    {
        var rows = sizes.Select((size, row) => $"1,2,fixed,10,ok,0,{size},{row}\n");
        runs.Folder.Write(
            "c.csv",
            "solicited,bids,contract_type,base_price,outcome,adjustment,size,row\n" + string.Concat(rows)
        );
        runs.Run(
            "describe",
            $$"""{ "data": { "path": "c.csv", "where": { "size": {{range}} } }, "model": { "kind": "procurement" } }"""
        );
        return runs.Result("describe.json");
    }
}
