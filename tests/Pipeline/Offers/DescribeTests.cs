using System.Text.Json;
using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class DescribeTests : IDisposable
{
    private readonly Runs runs = new();

    public void Dispose() => runs.Dispose();

    [ReferenceFact]
    public void ReproducesTheFactsOfTheAnnuityOffers()
    {
        var expected = JsonNode.Parse(File.ReadAllText(Folders.Reference("scomp/expected.json")));
        var file = Folders.Reference("scomp/ofertas.csv");
        var path = JsonSerializer.Serialize(file);
        (string Commission, string Improvement)[] readings =
        [
            ("", "meanImprovement"),
            ("\"commissionPercent\": \"por_comision_inter_o_ext\"", "meanImprovementBeforeCommission"),
        ];
        foreach (var (commission, improvement) in readings)
        {
            runs.Run(
                "describe",
                $$"""
                { "data": { "path": {{path}}, "higherIsBetter": true, "scale": "log",
                  "where": { "ind_condicion_cobertura": "N", "por_alternativa_art6": 0, "ind_eld": ["N"] },
                  "columns": { "buyer": "id_certificado_saldo", "round": "sec_solicitud_oferta",
                               "firm": "id_participe", "offer": "val_uf_pension",
                               "isExternal": "ind_oferta_externa", {{commission}} } } }
                """
            );
            var found = runs.Result("describe.json");

            Assert.All(["buyers", "firms", "initialOffers", "externalWithoutInitial", "blankCommissions"], key =>
                Assert.Equal(expected.Number(key), found.Number(key))
            );
            Assert.Equal(expected.Number("requestRate"), found.Number("requestRate"), 5e-6);
            Assert.Equal(expected.Number(improvement), found.Number("meanImprovement"), 5e-7);
            Assert.Equal(0.01, found.Number("rounding"));
            var setAside = found["rows"]!["setAside"]!.AsObject().Sum(reason => (double)reason.Value!);
            Assert.Equal(File.ReadLines(file).Count() - 1, found["rows"].Number("used") + setAside);
            Assert.Contains(found.Items("warnings"), warning =>
                ((string)warning!).Contains("improved-only", StringComparison.Ordinal)
            );
        }
    }

    [Fact]
    public void SpeaksInTheUsersDirection()
    {
        runs.Folder.Write(
            "x.csv",
            "buyer,firm,initial_offer,external_offer,accepted\n"
                + "1,A,10,13,1\n1,=B,12,,0\n"
                + "2,A,20,,1\n2,=B,24,24,0\n2,=B,24,24,0\n"
                + "3,A,5,6,0\n3,=B,5,,0\n"
                + "4,A,7,,1\n"
        );
        runs.Run("describe", """{ "data": { "path": "x.csv", "higherIsBetter": true } }""");
        var found = runs.Result("describe.json");

        // Improvements are 3, 0 and 1, where the asked firms' advantages were −1, 2 and 0.
        (string Key, double Value)[] facts =
        [
            ("requestRate", 0.75),
            ("meanImprovement", 4.0 / 3),
            ("shareUnimproved", 1.0 / 3),
            ("improvementCorrelation", -13.0 / 14),
            ("askedRank", 1.5),
            ("chosenRank", 5.0 / 3),
            ("shareChoosingBest", 1.0 / 3),
            ("askedFirmWins", 1.0 / 3),
            ("purchaseRate", 0.75),
            ("setsOfFirms", 2),
        ];
        Assert.All(facts, fact => Assert.Equal(fact.Value, found.Number(fact.Key), 12));
        Assert.Equal(10, found["offers"].Number("median"));
        Assert.Equal(2, found["withinBuyerRange"].Number("mean"));
        Assert.Equal([1, -0.75], found.Items("byFirm").Select(firm => firm.Number("advantage")));
        Assert.Equal("line,buyer,firm,reason,setAside\n6,2,'=B,duplicate,1\n", runs.Text("irregular-rows.csv"));
        Assert.Contains("repeat another: 1, first on line 6", Assert.Single(runs.Warnings));
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("\"recorded\": \"all-requests\"", 0)]
    [InlineData("\"recorded\": \"improved-only\"", 0)]
    public void WarnsOfMissingRefusalsUntilTheUserSays(string recorded, int warnings)
    {
        runs.Folder.Write(
            "x.csv",
            "buyer,firm,initial_offer,external_offer\n"
                + string.Concat(Enumerable.Range(0, 100).Select(i => $"{i},A,5,{(i == 0 ? 5 : 4)}\n"))
        );
        runs.Run("describe", $$"""{ "data": { "path": "x.csv", {{recorded}} } }""");

        Assert.Equal(warnings, runs.Warnings.Count);
        Assert.Equal(1, runs.Result("describe.json").Number("requestRate"));
    }

    [Theory]
    [InlineData("\"controls\": [\"age\"], \"buyerEffect\": true", "data.controls add nothing")]
    [InlineData("\"categorical\": [\"age\"]", "data.categorical lists \"age\"")]
    [InlineData(
        "\"columns\": { \"offer\": \"a\", \"externalOffer\": \"b\" }",
        "data.columns.externalOffer is for one row per buyer and firm"
    )]
    [InlineData("\"columns\": { \"round\": \"firm\" }", "already the column for \"firm\"")]
    [InlineData("\"where\": { \"a\": [{}] }", "must be a text or a number")]
    [InlineData("\"where\": { \"a\": null }", "data.where.a needs a value")]
    public void RefusesSettingsThatContradict(string setting, string message)
    {
        var pipeline = $$"""{ "data": { "path": "x.csv", {{setting}} } }""";

        var error = Assert.Throws<InputException>(() => runs.Run("describe", pipeline));

        Assert.Contains(message, error.Message);
    }
}
