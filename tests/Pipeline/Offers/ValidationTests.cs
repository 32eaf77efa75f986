using System.Text.Json.Nodes;
using Counteroffer.Data.Rows;
using Counteroffer.Pipeline.Segments;
using static Counteroffer.Pipeline.Tests.Offers.OfferRows;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class ValidationTests : IDisposable
{
    private const string HoldOutSome = """ "holdOut": 0.3 """;

    private readonly Runs runs = new();

    private JsonNode Estimate => runs.Result("estimate.json");

    [Fact]
    public void TheEstimateIgnoresThoseHeldOutAndTheirFitShowsWhetherTheyDiffer()
    {
        var usual = Simulate(EqualFirms(), 2000);
        var keener = Simulate(EqualFirms(lambda: 0.9), 2000, seed: 2);
        var (kept, heldOut) = HoldOut.Split(2000, UnitTraits.None, 0.3, seed: 1);
        JsonNode Run(IEnumerable<string[]> buyers, string estimate)
        {
            runs.Folder.Write("offers.csv", Csv("x", buyers.ToArray().With("1")));
            Assert.True(runs.Run("estimate", PipelineWith("", estimate)));
            return Estimate;
        }

        var alike = Run(usual, HoldOutSome);
        var different = Run(usual.Select((rows, id) => heldOut.Contains(id) ? keener[id] : rows), HoldOutSome);
        var restAlone = Run(kept.Select(id => usual[id]), "");

        Assert.Equal(restAlone["parameters"]!.ToJsonString(), alike["parameters"]!.ToJsonString());
        Assert.Equal(restAlone["parameters"]!.ToJsonString(), different["parameters"]!.ToJsonString());
        Assert.Equal((1400, 600), (alike.Number("observations"), alike["validation"].Number("observations")));
        Assert.All(alike["validation"].Items("moments"), moment => Assert.InRange(moment.Number("t"), -3.5, 3.5));

        // The request rate is λ itself, whose variance is known in both samples.
        var rate = different["validation"].Named("moments", "request rate");
        var lambda = different.Named("parameters", "lambda");
        var variance = (rate.Number("data") * (1 - rate.Number("data")) / 600) + Math.Pow(lambda.Number("se"), 2);
        Assert.Equal(0.9, rate.Number("data"), 0.04);
        Assert.Equal(
            1,
            rate.Number("t") * Math.Sqrt(variance) / (rate.Number("data") - lambda.Number("estimate")),
            0.01
        );
        var taking = different["validation"].Named("fit", "shareTakingExternal");
        Assert.InRange(taking.Number("data") / taking.Number("model"), 1.3, 2.5);
    }

    [Fact]
    public void SegmentsAreValidatedAndAFirmThatTheEstimateNeverMetIsNamed()
    {
        string[][] buyers =
        [
            .. Simulate(EqualFirms(lambda: 0.2), 600),
            .. Simulate(EqualFirms(lambda: 0.8), 400, seed: 2),
        ];
        var stranger = HoldOut.Split(buyers.Length, UnitTraits.None, 0.3, seed: 1).HeldOut[0];
        buyers[stranger] = [.. buyers[stranger], "New,2.9,,0"];
        runs.Folder.Write("offers.csv", Csv("kind", buyers.Select((rows, id) => (rows, id < 600 ? "a" : "b"))));
        const string Vary = """, "vary": { "lambda": "segment", "costMean": "firm" }""";
        Assert.True(runs.Run("estimate", PipelineWith(""" "segment": "kind" """, HoldOutSome + Vary)));

        var validation = Estimate["validation"];
        Assert.Equal(300 - 1, validation.Number("observations"));
        Assert.Equal(
            Estimate.Named("parameters", "lambda[b]").Number("estimate"),
            validation.Named("moments", "segment b: request rate").Number("model"),
            1e-9
        );
        Assert.Contains(runs.Warnings, warning =>
            warning.Contains("met a firm that was not estimated", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void WholeClustersAreHeldOut()
    {
        var traits = new UnitTraits([.. Enumerable.Range(0, 200).Select(unit => unit % 20)]);
        var (kept, heldOut) = HoldOut.Split(200, traits, 0.25, seed: 7);

        Assert.Equal(50, heldOut.Length);
        Assert.Empty(kept.Select(unit => unit % 20).Intersect(heldOut.Select(unit => unit % 20)));
    }

    public void Dispose() => runs.Dispose();
}
