using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Pipeline.Init;

namespace Counteroffer.Pipeline.Tests;

/// <summary>Files on which names alone mislead <c>init</c>, and files of the other models.</summary>
public sealed class InitGuessTests : IDisposable
{
    private readonly Runs runs = new();

    private string Pipeline => runs.Folder.PathOf("guess.json");

    private string Warnings => string.Join('\n', runs.Warnings);

    public void Dispose() => runs.Dispose();

    [Fact]
    public void AnIntermediaryIsNotTheFirm()
    {
        var data = Init(Case("init-two-participe.csv"))["data"]!;

        Assert.Equal("id_participe", (string?)data["columns"]!["firm"]);
        Assert.Equal(3, Described().Number("firms"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void AWideRegistryIsReadWholeWhateverTheOrderOfItsColumns(int seed)
    {
        var registry = WideRegistry.Draw(buyers: 150, seed);
        File.WriteAllBytes(runs.Folder.PathOf("registry.dta"), registry.Save("dta118"));

        var data = Init(runs.Folder.PathOf("registry.dta"))["data"]!;

        const string Expected = """
            { "buyer": "id_certificado_saldo", "firm": "id_participe", "offer": "val_uf_pension",
              "isExternal": "ind_oferta_externa", "accepted": "accepted", "round": "sec_solicitud_oferta",
              "commissionPercent": "por_comision" }
            """;
        Assert.Equal(64, registry.Header.Length);
        Assert.Equal(JsonNode.Parse(Expected)!.ToJsonString(), data["columns"]!.ToJsonString());
        Assert.Equal("{}", data["where"]!.ToJsonString());
        Assert.Equal(registry.Rows.Length, Described()["rows"].Number("used"));
    }

    [ReferenceFact]
    public void NeitherYearNorChannelIsFilteredOn()
    {
        var where = Init(Folders.Reference("scomp/ofertas-canal.csv"))["data"]!["where"]!;

        Assert.Equal(
            ["ind_condicion_cobertura", "por_alternativa_art6", "ind_eld"],
            where.AsObject().Select(e => e.Key)
        );
    }

    [Fact]
    public void AFilterThatWouldDropMostRowsIsLeftToTheUser()
    {
        var rows =
            from buyer in Enumerable.Range(0, 20)
            from firm in Enumerable.Range(0, 3)
            from plan in Enumerable.Range(0, 3)
            select $"{buyer},F{firm},{10 + firm + plan}.5,,{plan}\n";
        var path = runs.Folder.Write("o.csv", "buyer,firm,initial_offer,external_offer,plan\n" + string.Concat(rows));

        Assert.Equal("{}", Init(path)["data"]!["where"]!.ToJsonString());
        Assert.Contains("\"plan\" seems to tell products apart", Warnings);
    }

    [Fact]
    public void ATraitOfBuyersIsNotTheBuyer()
    {
        var rows =
            from buyer in Enumerable.Range(0, 60)
            from firm in Enumerable.Range(0, 4)
            select $"{buyer},{30 + (buyer % 20)},F{firm},{10 + firm}.5,,{(firm == buyer % 3 ? 1 : 0)}\n";
        var path = runs.Folder.Write(
            "o.csv",
            "folio,buyer_age,firm,price,external_price,chosen\n" + string.Concat(rows)
        );

        Assert.Equal("folio", (string?)Init(path)["data"]!["columns"]!["buyer"]);
    }

    [Fact]
    public void AnEncodingIsAskedForAsAnOptionAndKeptInThePipeline()
    {
        var refusal = Assert.Throws<InputException>(() => Init(Case("init-cp1252.csv"))).Message;
        Assert.Contains("--encoding windows-1252", refusal);
        Assert.DoesNotContain("under \"data\"", refusal);

        Init(Case("init-cp1252.csv"), new InitOptions(Encoding: "windows-1252"));
        Assert.Contains("Peña", Described().Items("byFirm").Select(firm => (string?)firm["firm"]));
    }

    [Fact]
    public void AColumnThatCannotBeReadIsPassedOver()
    {
        var offers = TestTable.FromCsv(Case("init-two-participe.csv"));
        var uncalculated = new XlsxWriter.Raw("t=\"str\"", "<f>X</f>");
        object?[][] rows =
        [
            [.. offers.Header, "note"],
            .. offers.Rows.Select(row => row.Append(uncalculated).ToArray()),
        ];
        var path = runs.Folder.PathOf("book.xlsx");
        File.WriteAllBytes(path, XlsxWriter.Write(("Rows", rows)));

        Init(path);

        Assert.Equal(12, Described().Number("buyers"));
    }

    [Fact]
    public void ASheetIsAskedForAsAnOptionAndKeptInThePipeline()
    {
        var offers = TestTable.FromCsv(Case("init-two-participe.csv"));
        var path = runs.Folder.PathOf("book.xlsx");
        File.WriteAllBytes(
            path,
            XlsxWriter.Write(
                (
                    "Notes",
                    [
                        ["a", "b"],
                        [1, 2],
                    ]
                ),
                ("Rows", [offers.Header, .. offers.Rows])
            )
        );

        Assert.Contains("--sheet", Assert.Throws<InputException>(() => Init(path)).Message);
        Init(path, new InitOptions(Sheet: "Rows"));
        Assert.Equal(12, Described().Number("buyers"));
    }

    [Theory]
    [InlineData("negotiated-prices")]
    [InlineData("perishable-goods")]
    [InlineData("procurement")]
    [InlineData("customer-capital")]
    public void EachSamplesOwnDataGetAPipelineOfItsKind(string kind)
    {
        var sample = SmallSamples.Pipeline(kind);
        Assert.True(runs.Run("simulate", sample.ToJsonString()));
        Assert.True(runs.Run("describe", sample.ToJsonString()));
        var expected = runs.Result("describe.json")["variables"]!.ToJsonString();
        runs.Warnings.Clear();

        var guessed = Init(runs.Folder.PathOf(SmallSamples.FileOf(sample)));

        Assert.Equal("", Warnings);
        Assert.Equal(kind, (string?)guessed["model"]!["kind"]);
        Assert.Equal(expected, Described()["variables"]!.ToJsonString());
    }

    [Theory]
    [InlineData("market,day,product,firm,price,stock\nm,0,A,F,1,2", null, "perishable-goods", "\"bookings\"")]
    [InlineData("buyer,market,product,price,quantity,x,y\nb,m,A,1,1,0,0", null, "negotiated-prices", "file of markets")]
    [InlineData("Company,Year,Clients,Price\na,1,2,3", null, "customer-capital", "\"Year\" was taken for \"period\"")]
    [InlineData("firm,period,customers,price\na,1,2,", null, "customer-capital", "\"blanks\": \"set-aside\"")]
    [InlineData("a,b\n1,2", "procurement", "procurement", "No column was found for \"basePrice\"")]
    [InlineData("firm,period,customers,price\na,1,2,3", "external-offers", null, "choose it with --kind")]
    public void SaysWhatAFileOfAnotherModelLacks(string text, string? asked, string? kind, string warning)
    {
        var guessed = Init(runs.Folder.Write("data.csv", text), new InitOptions(asked));

        Assert.Equal(kind, (string?)guessed["model"]!["kind"]);
        Assert.Contains(warning, Warnings);
    }

    [Theory]
    [InlineData("product,seller,x,y\nA,S,0,0", null, null, "looks like the file of products")]
    [InlineData("a,b\n1,2", "auction", null, "must be one of external-offers, negotiated-prices")]
    [InlineData("a,b\n1,2", null, "klingon", "not a known encoding")]
    [InlineData(null, "procurement", null, "describe a data file")]
    public void WritesNothingOnBadInput(string? text, string? kind, string? encoding, string message)
    {
        var path = text is null ? null : runs.Folder.Write("data.csv", text);

        var refusal = Assert.Throws<InputException>(() => Init(path, new InitOptions(kind, Encoding: encoding)));

        Assert.Contains(message, refusal.Message);
        Assert.False(File.Exists(Pipeline));
    }

    private static string Case(string name) => Path.Combine(Folders.Root, "tests", "Pipeline", "Cases", "init", name);

    private JsonNode Init(string? data, InitOptions? options = null)
    {
        InitCommand.Run(data, Pipeline, runs, CancellationToken.None, options);
        return SmallSamples.Parse(Pipeline);
    }

    private JsonNode Described()
    {
        Assert.True(runs.RunFile("describe", Pipeline));
        return runs.Result("describe.json");
    }
}
