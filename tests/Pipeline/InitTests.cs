using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests;

public sealed class InitTests : IDisposable
{
    private readonly Runs runs = new();

    private string Pipeline => runs.Folder.PathOf("pipeline.json");

    public void Dispose() => runs.Dispose();

    [ReferenceFact]
    public void GuessesTheAnnuityFile()
    {
        var data = Init(Folders.Reference("scomp/ofertas.csv"));
        data.Remove("path");

        const string Expected = """
            {
              "columns": {
                "buyer": "id_certificado_saldo", "firm": "id_participe", "offer": "val_uf_pension",
                "isExternal": "ind_oferta_externa", "accepted": "accepted", "round": "sec_solicitud_oferta",
                "commissionPercent": "por_comision_inter_o_ext"
              },
              "where": { "ind_condicion_cobertura": "N", "por_alternativa_art6": "0", "ind_eld": "N" },
              "higherIsBetter": true, "scale": "log", "buyerEffect": true, "recorded": "taken-only"
            }
            """;
        Assert.Equal(JsonNode.Parse(Expected)!.ToJsonString(), data.ToJsonString());
        Assert.Empty(runs.Warnings);
    }

    [Fact]
    public void GuessesThePlainSample()
    {
        var data = Init(Path.Combine(Folders.Root, "samples", "offers.csv"));

        Assert.Equal("external_offer", (string?)data["columns"]!["externalOffer"]);
        Assert.False((bool?)data["higherIsBetter"]);
        Assert.Equal("level", (string?)data["scale"]);
        Assert.False((bool?)data["buyerEffect"]);
        Assert.Equal("all-requests", (string?)data["recorded"]);
    }

    [Fact]
    public void FiltersOnlyOnProductsAndKeepsUsersTextAsText()
    {
        // Some names and values hold quotes, line breaks and brackets, which could end a comment or a block.
        const string Header = "CustomerId,\"sex\"\" */\",Compañía,Price,Negotiated,plan\n";
        string[] offers = ["A,10,no,basic", "B,11,no,basic", "A,12,no,\"x\"\"\n}\"", "B,9,yes,basic"];
        var rows =
            from buyer in Enumerable.Range(0, 30)
            from offer in offers
            select $"{buyer},\"{buyer % 2}\n]\",{offer}\n";
        var data = Init(runs.Folder.Write("my offers.csv", Header + string.Concat(rows)));

        Assert.Equal("""{"plan":"basic"}""", data["where"]!.ToJsonString());
        runs.RunFile("describe", Pipeline);
        var described = runs.Result("describe.json");
        Assert.Equal(60, described.Number("initialOffers"));
        Assert.Equal(2, described.Number("meanImprovement"));
    }

    [Fact]
    public void SaysWhatItCouldNotGuess()
    {
        var rows = Enumerable.Range(0, 30).Select(i => $"{i / 3},{i % 3},{i}.5\n");
        var data = Init(runs.Folder.Write("x.csv", "p,q,z\n" + string.Concat(rows)));

        Assert.Equal("""{"buyer":"p","firm":"q","offer":"z"}""", data["columns"]!.ToJsonString());
        Assert.All(["\"isExternal\" could not be guessed", "from its contents alone", "higherIsBetter"], text =>
            Assert.Contains(text, string.Concat(runs.Warnings))
        );
    }

    [Fact]
    public void TheSampleMakesItsOwnDataAndIsNeverReplaced()
    {
        Init(null);
        runs.RunFile("simulate", Pipeline);
        runs.RunFile("describe", Pipeline);
        File.WriteAllText(Pipeline, "mine");

        Assert.Equal(0.6, runs.Result("describe.json").Number("requestRate"), 0.04);
        Assert.Contains("left alone", Assert.Throws<InputException>(() => Init(null)).Message);
        Assert.Equal("mine", File.ReadAllText(Pipeline));
    }

    private JsonObject Init(string? data)
    {
        PipelineRunner.Run(new RunRequest("init", data, runs.Folder.Root), runs, CancellationToken.None);
        return SmallSamples.Parse(Pipeline)["data"]!.AsObject();
    }
}
