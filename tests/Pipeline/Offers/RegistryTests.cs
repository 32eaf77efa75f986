using System.Text.Json;
using System.Text.Json.Nodes;

namespace Counteroffer.Pipeline.Tests.Offers;

/// <summary>Estimation from offers as the annuity registry records them.</summary>
public sealed class RegistryTests : IDisposable
{
    private static readonly string EqualFirms = Path.Combine(Folders.Root, "samples", "annuities", "equal.json");
    private readonly Runs runs = new();

    // Most improvements here are below a cent, so rounding decides which requests are recorded.
    [Fact]
    public void RoundedPensionsWithUnrecordedRefusalsGiveBackTheTruth()
    {
        var withComments = new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip };
        var data = JsonNode.Parse(File.ReadAllText(EqualFirms), documentOptions: withComments)!["data"]!;
        data["path"] = "out/offers.csv";
        data["rounding"] = 0.01;
        var lineups = string.Join(
            ", ",
            new[] { 2, 5, 8, 11, 15 }.Select(firms => $$"""{ "share": {{firms}}, "firms": { "A": {{firms}} } }""")
        );
        runs.Run(
            "simulate",
            $$"""
            { "data": {{data}}, "simulate": { "buyers": 6000, "buyerEffectSd": 0.6 }, "solve": { "accuracy": 0.01 },
              "model": { "alpha": 60, "lambda": 0.8, "firms": [{ "cost": { "mean": -2.3, "sd": 0.019 } }],
                         "lineups": [{{lineups}}] } }
            """
        );
        data.AsObject().Remove("rounding");

        Assert.True(runs.Run("estimate", $$"""{ "data": {{data}} }"""));
        var result = runs.Result("estimate.json");
        (string Name, double Value)[] truths = [("alpha", 60), ("lambda", 0.8), ("costSd", 0.019)];
        Assert.All(truths, truth =>
        {
            var parameter = result.Named("parameters", truth.Name);
            Assert.Equal(truth.Value, parameter.Number("estimate"), 3.5 * parameter.Number("se"));
        });
        Assert.InRange(result["j"].Number("pValue"), 0.001, 1);
        Assert.Null(result["otherWeighting"]);
    }

    [ReferenceFact]
    public void ThePlainGameIsRejectedInWords()
    {
        Assert.True(runs.RunFile("estimate", EqualFirms, data: Folders.Reference("scomp/ofertas.csv")));

        Assert.Contains(runs.Said, line => line.StartsWith("The data reject this model:", StringComparison.Ordinal));
        Assert.Contains(runs.Said, line =>
            line.Contains("the worst being choice: asked firm wins", StringComparison.Ordinal)
        );
        Assert.Contains(runs.Warnings, line => line.Contains("times too small", StringComparison.Ordinal));
        Assert.Contains(runs.Warnings, line => line.Contains("hard to believe", StringComparison.Ordinal));
        Assert.StartsWith(
            "parameter,efficient,efficient se,diagonal,diagonal se",
            runs.Text("estimate-weightings.csv"),
            StringComparison.Ordinal
        );
    }

    public void Dispose() => runs.Dispose();
}
