using System.Text.Json.Nodes;
using Counteroffer.Data;
using static Counteroffer.Pipeline.Tests.Offers.OfferRows;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class SegmentTests : IDisposable
{
    private const string ByChannel = """ "segment": "channel" """;
    private const string VaryTastes = """ "vary": { "alpha": "segment", "lambda": "segment" } """;

    // The first segment has the name of the group of firms, which must not confuse their outcomes.
    private static readonly Lazy<string> ThreeSegments = new(() =>
        Csv(
            "channel",
            [
                .. Simulate(EqualFirms(alpha: 2, lambda: 0.2), 1500, seed: 1).With("A"),
                .. Simulate(EqualFirms(alpha: 6, lambda: 0.8, firms: 3), 1000, seed: 2).With("P"),
                .. Simulate(EqualFirms(alpha: 3, lambda: 0.5, firms: 5), 500, seed: 3).With("S"),
            ]
        )
    );

    private readonly Runs runs = new();

    private JsonNode Estimate => runs.Result("estimate.json");

    [Fact]
    public void ThreeSegmentsGiveBackTheirParameters()
    {
        runs.Folder.Write("offers.csv", ThreeSegments.Value);
        Assert.True(runs.Run("run", PipelineWith(ByChannel, VaryTastes, """ "bootstrap": { "replicates": 30 } """)));

        AssertRecovers(
            ("alpha[A]", 2),
            ("alpha[P]", 6),
            ("alpha[S]", 3),
            ("lambda[A]", 0.2),
            ("lambda[P]", 0.8),
            ("lambda[S]", 0.5),
            ("costMean", 2),
            ("costSd", 0.4)
        );
        Assert.InRange(Estimate["j"].Number("pValue"), 0.01, 1);
        Assert.All(runs.Result("bootstrap.json").Items("parameters"), parameter =>
            Assert.InRange(
                parameter.Number("se") / Estimate.Named("parameters", (string)parameter["name"]!).Number("se"),
                0.6,
                1.6
            )
        );

        // Every offer has its implied cost, under one header.
        Assert.Equal(ThreeSegments.Value.Count('\n'), runs.Text("implied-costs.csv").Count('\n'));

        // The figures over all segments are those that describe computes without segments.
        var facts = runs.Result("describe.json");
        var overall = Estimate
            .Items("fit")
            .Where(row => row["segment"] is null)
            .ToDictionary(row => (string)row["name"]!);
        Assert.Equal(facts.Number("chosenRank"), overall["chosenRank"].Number("data"), 1e-12);
        Assert.Equal(facts["withinBuyerSd"].Number("mean"), overall["withinBuyerSd"].Number("data"), 1e-12);
        Assert.Equal([4, 3, 5], facts.Items("bySegment").Select(segment => segment.Number("firms")));
        Assert.Contains("segment S", runs.Text("report.html"), StringComparison.Ordinal);
    }

    [Fact]
    public void SimulatedSegmentsGiveBackTheirParametersInASecondRound()
    {
        const string Pipeline = """
            { "data": { "path": "out/offers.csv", "segment": "channel", "recorded": "taken-only" },
              "model": { "protocol": "second-round", "alpha": 3, "lambda": 0.5, "costNews": 0.2,
                         "firms": [{ "count": 4, "cost": { "mean": 2, "sd": 0.4 } }] },
              "simulate": { "buyers": 6000, "segments": [
                  { "name": "A", "share": 2 }, { "name": "P", "alpha": 6 },
                  { "name": "S", "lambda": 0.8, "firms": [{ "add": -1 }] }] },
              "estimate": { "draws": 1024, "vary": { "alpha": "segment", "lambda": "segment" } } }
            """;
        Assert.True(runs.Run("simulate", Pipeline));
        Assert.True(runs.Run("estimate", Pipeline));

        AssertRecovers(
            ("alpha[A]", 3),
            ("alpha[P]", 6),
            ("alpha[S]", 3),
            ("lambda[A]", 0.5),
            ("lambda[P]", 0.5),
            ("lambda[S]", 0.8),
            ("costMean", 2),
            ("costSd", 0.4),
            ("costNews", 0.2)
        );
    }

    [Fact]
    public void BuyersWhoAreSetAsideDoNotCountForTheirSegment()
    {
        var lone = Enumerable.Repeat<string[]>(["A1,2.5,,1"], 300).ToArray();
        var rare = Simulate(EqualFirms(lambda: 0.2), 500).With("a");
        var common = Simulate(EqualFirms(lambda: 0.8), 500, seed: 2).With("b");
        runs.Folder.Write("offers.csv", Csv("channel", [.. rare, .. lone.With("a"), .. common]));
        Assert.True(runs.Run("estimate", PipelineWith(ByChannel, """ "vary": { "lambda": "segment" } """)));

        var shares = Estimate.Items("fit").Where(row => (string?)row["name"] == "shareTakingExternal");
        var of = shares.ToDictionary(row => (string?)row["segment"] ?? "all", row => row.Number("data"));
        Assert.Equal((of["a"] + of["b"]) / 2, of["all"], 1e-12);
        Assert.Contains(runs.Warnings, warning =>
            warning.StartsWith("Segment a: 300 buyers are set aside", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void OneSegmentEqualsNoSegments()
    {
        runs.Folder.Write("offers.csv", Csv("channel", Simulate(EqualFirms(), 800).With("A")));
        const string Ban = """ "counterfactual": { "ban": true } """;
        double[] Figures(string data, string estimate)
        {
            Assert.True(runs.Run("counterfactual", PipelineWith(data, estimate, Ban)));
            var ban = runs.Result("counterfactual.json").Named("scenarios", "ban");
            return
            [
                .. Estimate.Items("parameters").SelectMany(one => new[] { one.Number("estimate"), one.Number("se") }),
                Estimate["j"].Number("statistic"),
                ban["change"].Number("meanPricePaid"),
                ban["interval"]!["buyerSurplus"].Number("upper"),
            ];
        }

        Assert.Equal(Figures("", ""), Figures(ByChannel, VaryTastes), (a, b) => Math.Abs((a / b) - 1) < 1e-9);
    }

    [Fact]
    public void SegmentsThatShareNothingEqualSeparateEstimates()
    {
        runs.Folder.Write("offers.csv", ThreeSegments.Value);
        const string VaryAll = """
            "vary": { "alpha": "segment", "lambda": "segment", "costMean": "segment", "costSd": "segment" }
            """;
        Assert.True(runs.Run("estimate", PipelineWith(ByChannel, VaryAll)));
        var together = Estimate;
        Assert.True(runs.Run("estimate", PipelineWith(""" "where": { "channel": "P" } """)));

        Assert.All(Estimate.Items("parameters"), alone =>
        {
            var joint = together.Named("parameters", $"{alone["name"]}[P]");
            Assert.Equal(alone.Number("estimate"), joint.Number("estimate"), 0.05 * alone.Number("se"));
            Assert.Equal(1, joint.Number("se") / alone.Number("se"), 0.02);
        });
    }

    [Theory]
    [InlineData("\"firm\"", "delta[C]", "delta[D]")]
    [InlineData("[\"firm\", \"segment\"]", "delta[C][north]", "delta[D][south]")]
    public void FirmsMayBeAbsentFromASegment(string vary, string ofC, string ofD)
    {
        static string Market(params (string Name, string Delta)[] firms) =>
            $$"""
            { "alpha": 3, "lambda": 0.5, "firms": [{{string.Join(",", firms.Select(firm =>
                $$"""{ "name": "{{firm.Name}}", "delta": {{firm.Delta}}, "cost": { "mean": 2, "sd": 0.4 } }"""))}}] }
            """;

        // A is the largest firm, and so the base, but it is not in the south.
        var north = Simulate(Market(("A", "0"), ("B", "-0.4"), ("C", "-0.8")), 2000, seed: 1);
        var east = Simulate(Market(("A", "0"), ("D", "-0.2")), 1500, seed: 2);
        var south = Simulate(Market(("B", "-0.4"), ("C", "-0.8"), ("D", "-0.2")), 1000, seed: 3);
        runs.Folder.Write(
            "offers.csv",
            Csv("channel", [.. north.With("north"), .. east.With("east"), .. south.With("south")])
        );
        Assert.True(runs.Run("estimate", PipelineWith(ByChannel, $$""" "vary": { "delta": {{vary}} } """)));

        // Where δ varies by segment, the south has a base of its own: D, which sells most there.
        var isByBoth = vary.Contains("segment", StringComparison.Ordinal);
        AssertRecovers(("alpha", 3), (ofC, -0.8), isByBoth ? ("delta[C][south]", -0.6) : (ofD, -0.2));
        Assert.Equal(isByBoth, (bool)Estimate.Named("parameters", ofD)["isFixed"]!);
        Assert.DoesNotContain("delta[A][south]", Estimate.Items("parameters").Select(one => (string?)one["name"]));
    }

    [Fact]
    public void AScenarioCanChangeOneSegmentAndOutcomesAddUp()
    {
        runs.Folder.Write("offers.csv", ThreeSegments.Value);
        const string Scenarios = """
            "counterfactual": { "ban": true, "scenarios": [{ "name": "P alone", "segment": "P", "ban": true }] }
            """;
        Assert.True(runs.Run("counterfactual", PipelineWith(ByChannel, VaryTastes, Scenarios)));
        var result = runs.Result("counterfactual.json");
        var everywhere = result.Named("scenarios", "ban")["change"];
        var inP = result.Named("scenarios", "P alone")["change"];

        Assert.Equal(0, inP.Number("industryProfit[segment=A]"));
        Assert.Equal(everywhere.Number("industryProfit[segment=P]"), inP.Number("industryProfit[segment=P]"), 1e-9);
        Assert.Equal(inP.Number("industryProfit[segment=P]") / 3, inP.Number("industryProfit"), 1e-12);

        // A mean over those who ask weights each segment by its askers.
        var baseline = result["baseline"]!["outcomes"];
        (string Name, int Buyers)[] segments = [("A", 1500), ("P", 1000), ("S", 500)];
        double Askers((string Name, int Buyers) one) =>
            one.Buyers * Estimate.Named("parameters", $"lambda[{one.Name}]").Number("estimate");
        var total = segments.Sum(one => Askers(one) * baseline.Number($"meanImprovement[segment={one.Name}]"));
        Assert.Equal(total / segments.Sum(Askers), baseline.Number("meanImprovement"), 1e-12);
    }

    [Fact]
    public void OneSegmentsParameterCanBeFixedAndTheSamplesCanBeRedrawn()
    {
        runs.Folder.Write("offers.csv", ThreeSegments.Value);
        const string Fixed = VaryTastes + """, "fixed": { "lambda[P]": 0.8 }""";
        Assert.True(runs.Run("montecarlo", PipelineWith(ByChannel, Fixed, """ "montecarlo": { "replicates": 4 } """)));

        Assert.Equal(
            ["lambda[P]"],
            Estimate.Items("parameters").Where(one => (bool)one["isFixed"]!).Select(one => (string?)one["name"])
        );
        var alpha = Estimate.Named("parameters", "alpha[P]");
        var redrawn = runs.Result("montecarlo.json").Named("parameters", "alpha[P]");
        Assert.InRange(Math.Abs(redrawn.Number("bias")), 1e-9, 2 * alpha.Number("se"));
    }

    [Theory]
    [InlineData("", VaryTastes, "", "estimate.vary.alpha speaks of segments")]
    [InlineData(ByChannel, """ "vary": { "lamda": "segment" } """, "", "lamda is not a parameter")]
    [InlineData(ByChannel, VaryTastes + """, "start": { "lambda[Q]": 0.5 }""", "", "lambda[Q]")]
    [InlineData(ByChannel, """ "start": { "lambda[P]": 0.5 } """, "", "lambda[P]")]
    [InlineData(
        ByChannel,
        "",
        """ "counterfactual": { "scenarios": [{ "name": "x", "segment": "Q" }] } """,
        "They are A, P, S"
    )]
    [InlineData(""" "segment": "buyer" """, "", "", "3000 segments")]
    [InlineData(""" "segment": "firm" """, "", "", "line 3")]
    public void SlipsAreRefused(string data, string estimate, string blocks, string expected)
    {
        runs.Folder.Write("offers.csv", ThreeSegments.Value);
        var refusal = Assert.Throws<InputException>(() => runs.Run("estimate", PipelineWith(data, estimate, blocks)));
        Assert.Contains(expected, refusal.Message, StringComparison.Ordinal);
    }

    public void Dispose() => runs.Dispose();

    private void AssertRecovers(params (string Name, double Truth)[] parameters) => Assert.All(parameters, parameter =>
        {
            var found = Estimate.Named("parameters", parameter.Name);
            Assert.Equal(parameter.Truth, found.Number("estimate"), 3 * found.Number("se"));
            Assert.InRange(found.Number("se"), 0, Math.Max(0.1, 0.15 * Math.Abs(parameter.Truth)));
        });
}
