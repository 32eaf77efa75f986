using System.Text.Json;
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

        Assert.Equal(
            JsonNode
                .Parse(
                    """
                    { "columns": { "buyer": "id_certificado_saldo", "firm": "id_participe", "offer": "val_uf_pension", "isExternal": "ind_oferta_externa",
                                   "accepted": "accepted", "round": "sec_solicitud_oferta", "commissionPercent": "por_comision_inter_o_ext" },
                      "where": { "ind_condicion_cobertura": "N", "por_alternativa_art6": "0", "ind_eld": "N" },
                      "higherIsBetter": true, "scale": "log", "buyerEffect": true, "recorded": "taken-only" }
                    """
                )!
                .ToJsonString(),
            data.ToJsonString()
        );
        Assert.Empty(runs.Warnings);
    }

    [Fact]
    public void GuessesThePlainSample()
    {
        var data = Init(Path.Combine(Folders.Root, "samples", "offers.csv"));

        Assert.Equal(
            "external_offer false level false all-requests",
            $"{data["columns"]!["externalOffer"]} {data["higherIsBetter"]} {data["scale"]} {data["buyerEffect"]} {data["recorded"]}"
        );
    }

    [Fact]
    public void FiltersOnlyOnProductsAndKeepsUsersTextAsText()
    {
        var rows = Enumerable
            .Range(0, 30)
            .SelectMany(i =>
                ((string[])[$"A,10,no,basic", "B,11,no,basic", "A,12,no,\"x\"\"\n}\"", "B,9,yes,basic"]).Select(row =>
                    $"{i},\"{i % 2}\n]\",{row}\n"
                )
            );
        var data = Init(
            runs.Folder.Write(
                "my offers.csv",
                "CustomerId,\"sex\"\" */\",Compañía,Price,Negotiated,plan\n" + string.Concat(rows)
            )
        );

        Assert.Equal("""{"plan":"basic"}""", data["where"]!.ToJsonString());
        runs.RunFile("describe", Pipeline);
        Assert.Equal(
            (60, 2),
            (
                runs.Result("describe.json").Number("initialOffers"),
                runs.Result("describe.json").Number("meanImprovement")
            )
        );
    }

    [Fact]
    public void SaysWhatItCouldNotGuess()
    {
        var data = Init(
            runs.Folder.Write(
                "x.csv",
                "p,q,z\n" + string.Concat(Enumerable.Range(0, 30).Select(i => $"{i / 3},{i % 3},{i}.5\n"))
            )
        );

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
        var options = new JsonDocumentOptions
        {
            CommentHandling = JsonCommentHandling.Skip,
            AllowTrailingCommas = true,
        };
        return JsonNode.Parse(File.ReadAllText(Pipeline), documentOptions: options)!["data"]!.AsObject();
    }
}
