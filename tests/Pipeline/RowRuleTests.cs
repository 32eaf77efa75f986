using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests;

/// <summary>"columns", "where", "blanks" and "cluster", from the pipeline to the results.</summary>
public sealed class RowRuleTests : IDisposable
{
    private readonly Runs runs = new();

    public void Dispose() => runs.Dispose();

    [Theory]
    [InlineData("negotiated-prices", "price", "product")]
    [InlineData("perishable-goods", "searches", "market")]
    [InlineData("procurement", "basePrice", "contractType")]
    [InlineData("customer-capital", "markup", "period")]
    public void OtherNamesAndOtherRowsChangeNoFact(string kind, string oneKey, string otherKey)
    {
        var pipeline = Simulated(kind);
        var expected = Described(pipeline);

        pipeline["data"]!["columns"] = new JsonObject { [oneKey] = "one", [otherKey] = "other" };
        pipeline["data"]!["where"] = new JsonObject { ["part"] = "mine" };
        Assert.True(runs.Run("simulate", pipeline.ToJsonString()));
        var cells = runs.Cells(SmallSamples.FileOf(pipeline));
        string[] junk = [.. cells[0].Select(_ => "junk")];
        runs.Save(SmallSamples.FileOf(pipeline), [cells[0], junk, .. cells[1..], junk]);
        var found = Described(pipeline);

        Assert.Superset(new HashSet<string> { "one", "other", "part" }, cells[0].ToHashSet());
        Assert.Equal(expected["variables"]!.ToJsonString(), found["variables"]!.ToJsonString());
        Assert.Equal(2, found["selection"].Number("removedByWhere"));
        Assert.Equal(cells.Length + 1, found["selection"].Number("read"));
    }

    [Theory]
    [InlineData("negotiated-prices", "price", "2,price,blank")]
    [InlineData("perishable-goods", "price", "2,price,blank\n3,,withItsUnit")]
    [InlineData("procurement", "bids", "2,bids,blank")]
    [InlineData("customer-capital", "price", "2,price,blank")]
    public void ABlankIsRefusedUntilTheKeyThatTheErrorNamesIsSet(string kind, string column, string listed)
    {
        var pipeline = Simulated(kind);
        var whole = Described(pipeline).Items("variables").First().Number("count");
        var cells = runs.Cells(SmallSamples.FileOf(pipeline));
        runs.Save("blank.csv", cells.Select((row, line) => line == 1 ? Blanked(row, cells[0].IndexOf(column)) : row));
        var clean = SmallSamples.FileOf(pipeline);
        pipeline["data"]!["path"] = "blank.csv";

        var refusal = Assert.Throws<InputException>(() => Described(pipeline)).Message;
        Assert.Contains("blank.csv, line 2", refusal);
        Assert.Contains("\"blanks\": \"set-aside\"", refusal);

        pipeline["data"]!["blanks"] = "set-aside";
        var facts = Described(pipeline);
        var rows = listed.Split('\n').Length;
        Assert.Equal($"line,column,reason\n{listed}\n", runs.Text("blank-rows.csv"));
        Assert.Equal(whole - rows, facts.Items("variables").First().Number("count"));
        Assert.Contains($"set aside for blanks: {rows} of {cells.Length - 1}", string.Concat(facts.Items("warnings")));

        pipeline["data"]!["path"] = clean;
        Described(pipeline);
        Assert.False(File.Exists(runs.Folder.PathOf("out/blank-rows.csv")));
    }

    [Fact]
    public void BlankPricesLeaveTheEntryRateAsItWas()
    {
        var pipeline = Simulated("customer-capital");
        pipeline["data"]!["wildValues"] = "keep";
        var expected = Described(pipeline)["moments"];
        var cells = runs.Cells(SmallSamples.FileOf(pipeline));
        var random = new Random(1);
        var spoilt = cells[1..].Select(row => random.Next(5) == 0 ? Blanked(row, cells[0].IndexOf("price")) : row);
        runs.Save(SmallSamples.FileOf(pipeline), [cells[0], .. spoilt]);

        pipeline["data"]!["blanks"] = "set-aside";
        var found = Described(pipeline)["moments"];

        Assert.Equal(expected.Number("entryRate"), found.Number("entryRate"), 1e-12);
        Assert.Equal(expected.Number("pricePersistence"), found.Number("pricePersistence"), 0.05);
    }

    [Fact]
    public void OffersAccountForBuyersWithABlank()
    {
        runs.Folder.Write("o.csv", "buyer,firm,initial_offer,external_offer\n1,A,1,\n1,,2,\n2,A,1,\n2,B,2,\n");

        var facts = Described(JsonNode.Parse("""{ "data": { "path": "o.csv", "blanks": "set-aside" } }""")!);

        Assert.Equal(1, facts.Number("buyers"));
        Assert.Equal(2, facts["rows"]!["setAside"].Number("blanks"));
        Assert.Equal("line,column,reason\n2,,withItsUnit\n3,firm,blank\n", runs.Text("blank-rows.csv"));
    }

    [Fact]
    public void TargetsCanBeRenamedAndFilteredButNotClustered()
    {
        runs.Folder.Write("t.csv", "land,name,target\nUS,entryRate,0.1\nUK,entryRate,0.2\nUK,averageSize,\n");
        var pipeline = JsonNode.Parse(
            """
            { "model": { "kind": "customer-capital" },
              "data": { "path": "t.csv", "columns": { "moment": "name", "value": "target" },
                        "where": { "land": "UK" }, "blanks": "set-aside" } }
            """
        )!;

        Assert.Equal("""{"entryRate":0.2}""", Described(pipeline)["moments"]!.ToJsonString());
        pipeline["data"]!["cluster"] = "land";
        Assert.Contains("no firms to cluster", Assert.Throws<InputException>(() => Described(pipeline)).Message);
    }

    /// <summary>Three copies of each unit tell no more than one, which only clusters can know.</summary>
    [Theory]
    [InlineData("negotiated-prices", "market")]
    [InlineData("perishable-goods", "market")]
    [InlineData("procurement", null)]
    [InlineData("customer-capital", "firm")]
    public void CopiesInOneClusterDoNotShrinkStandardErrors(string kind, string? unit)
    {
        var pipeline = Simulated(kind);
        pipeline["data"]!["wildValues"] = "keep";
        var file = SmallSamples.FileOf(pipeline);
        var cells = runs.Cells(file);
        var place = cells[0].IndexOf(unit);

        // Copies of a purchase stay in its market, whose cluster also holds the projects that bought nothing.
        var hasOutside = kind == "negotiated-prices";
        var renamed = hasOutside ? -1 : place;
        var copies = cells[1..].SelectMany((row, line) => Enumerable.Range(0, 3).Select(copy => Copy(row, line, copy)));
        pipeline["data"]!["cluster"] = unit;
        var once = StandardErrors(pipeline);

        runs.Save(
            file,
            [
                [.. cells[0], "original"],
                .. copies,
            ]
        );
        pipeline["data"]!["cluster"] = "original";
        if (hasOutside)
        {
            TripleOutsideCounts();
        }

        var ratios = StandardErrors(pipeline).Zip(once, (clustered, plain) => clustered / plain).Order().ToArray();

        // Without clusters the ratio would be 0.58.
        Assert.InRange(ratios[ratios.Length / 2], 0.85, 1.15);

        string[] Copy(string[] row, int line, int copy) =>
            [.. row.Select((cell, k) => k == renamed ? $"{cell}-{copy}" : cell), place < 0 ? $"{line}" : row[place]];
    }

    [ReferenceFact]
    public void TheRealContractsAreDescribedOnceBlanksAreSetAside()
    {
        var path = Folders.Reference("markets/contracts.csv");
        var rows = File.ReadLines(path).Skip(1).Select(line => line.Split(','));
        var pipeline = new JsonObject
        {
            ["data"] = new JsonObject
            {
                ["path"] = path,
                ["blanks"] = "set-aside",
                ["wildValues"] = "keep",
            },
            ["model"] = new JsonObject { ["kind"] = "procurement" },
        };

        Assert.Equal(rows.Count(row => !row.Contains("") && row[1] != "0"), Described(pipeline).Number("contracts"));
    }

    private static string[] Blanked(string[] row, int column) => [.. row.Select((cell, k) => k == column ? "" : cell)];

    private void TripleOutsideCounts()
    {
        var markets = runs.Cells("out/markets.csv");
        var outside = markets[0].IndexOf("outside");
        foreach (var row in markets.Skip(1))
        {
            row[outside] = $"{3 * int.Parse(row[outside], System.Globalization.CultureInfo.InvariantCulture)}";
        }

        runs.Save("out/markets.csv", markets);
    }

    private JsonNode Simulated(string kind)
    {
        var pipeline = SmallSamples.Pipeline(kind);
        Assert.True(runs.Run("simulate", pipeline.ToJsonString()));
        return pipeline;
    }

    private JsonNode Described(JsonNode pipeline)
    {
        Assert.True(runs.Run("describe", pipeline.ToJsonString()));
        return runs.Result("describe.json");
    }

    private double[] StandardErrors(JsonNode pipeline)
    {
        Assert.True(runs.Run("estimate", pipeline.ToJsonString()), string.Join('\n', runs.Warnings));
        var parameters = runs.Result("estimate.json").Items("parameters");
        return
        [
            .. parameters.Where(parameter => parameter["se"] is not null).Select(parameter => parameter.Number("se")),
        ];
    }
}
