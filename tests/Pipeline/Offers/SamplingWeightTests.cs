using System.Text.Json.Nodes;
using Counteroffer.Data;
using static System.FormattableString;
using static Counteroffer.Pipeline.Tests.Offers.OfferRows;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class SamplingWeightTests : IDisposable
{
    private const string Weighted = """ "weight": "w", """;

    // Buyers meet three firms or five, so the weights also decide what firms believe and whom a ban is averaged over.
    private static readonly Lazy<string[][]> Buyers = new(() =>
        [.. Simulate(EqualFirms(firms: 3), 400, seed: 1), .. Simulate(EqualFirms(firms: 5), 400, seed: 2)]
    );

    private readonly Runs runs = new();

    [Theory]
    [InlineData("", "")]
    [InlineData("", """ "weighting": "identity" """)]
    [InlineData(""" "segment": "kind" """, """ "vary": { "lambda": "segment" } """)]
    public void WholeNumberWeightsGiveTheFiguresOfRepeatedBuyers(string data, string estimate)
    {
        const string Ban = """ "counterfactual": { "ban": true } """;
        var (weighted, repeated) = BothWays(data, estimate, Ban);

        Assert.Equal((string?)repeated.Estimate["weightFrom"], (string?)weighted.Estimate["weightFrom"]);
        Assert.All(repeated.Estimate.Items("parameters").Zip(weighted.Estimate.Items("parameters")), pair =>
        {
            Assert.Equal(pair.First.Number("estimate"), pair.Second.Number("estimate"), 0.01 * pair.First.Number("se"));

            // Copies add no information, so the file that repeats them understates the errors.
            Assert.InRange(pair.Second.Number("se") / pair.First.Number("se"), 1.02, 1.4);
        });
        Assert.All(repeated.Estimate.Items("fit").Zip(weighted.Estimate.Items("fit")), pair =>
            Assert.Equal(pair.First.Number("data"), pair.Second.Number("data"), 1e-10)
        );
        Assert.Equal(1, weighted.Ban.Number("meanPricePaid") / repeated.Ban.Number("meanPricePaid"), 0.005);
        string[] facts = ["requestRate", "improvementCorrelation", "chosenRank", "askedFirmWins", "shareUnimproved"];
        Assert.All(facts, key => Assert.Equal(repeated.Facts.Number(key), weighted.Facts.Number(key), 1e-10));
        Assert.All(["offers", "improvements", "withinBuyerSd", "firmsPerBuyer"], quantity =>
            Assert.All(["mean", "sd", "min", "p10", "median", "p90", "max"], key =>
                Assert.Equal(repeated.Facts[quantity].Number(key), weighted.Facts[quantity].Number(key), 1e-10)
            )
        );
        Assert.All(repeated.Facts.Items("byFirm").Zip(weighted.Facts.Items("byFirm")), pair =>
            Assert.All(["presence", "advantage", "shareChosen"], key =>
                Assert.Equal(pair.First.Number(key), pair.Second.Number(key), 1e-10)
            )
        );
    }

    [Fact]
    public void TheErrorsAreThoseOfRepeatedBuyersClusteredByTheirOriginal()
    {
        var (weighted, repeated) = BothWays(""" "cluster": "original" """, """ "weighting": "identity" """);

        Assert.All(repeated.Estimate.Items("parameters").Zip(weighted.Estimate.Items("parameters")), pair =>
            Assert.Equal(1, pair.Second.Number("se") / pair.First.Number("se"), 1e-3)
        );
    }

    [Fact]
    public void TheControlsRegressionIsWeighted()
    {
        var (weighted, repeated) = BothWays(""" "controls": ["original"] """, "");

        var effect = repeated.Facts.Items("controls").Single();
        Assert.Equal(
            effect.Number("coefficient"),
            weighted.Facts.Items("controls").Single().Number("coefficient"),
            1e-12
        );
        Assert.All(repeated.Estimate.Items("parameters").Zip(weighted.Estimate.Items("parameters")), pair =>
            Assert.Equal(pair.First.Number("estimate"), pair.Second.Number("estimate"), 0.05 * pair.First.Number("se"))
        );
    }

    [Fact]
    public void WeightsUndoSamplingOnTheOutcomeAndTheBootstrapFollows()
    {
        // All who ask are in the sample, and a quarter of the others. The scale of the weights is arbitrary.
        static bool Asks(string[] rows) => rows.Any(row => !row.Contains(",,", StringComparison.Ordinal));
        var sample = Simulate(EqualFirms(lambda: 0.2), 4000).Where((rows, id) => Asks(rows) || id % 4 == 0);
        runs.Folder.Write("offers.csv", Csv("w", sample.Select(rows => (rows, Asks(rows) ? "0.0025" : "0.01"))));
        Assert.True(runs.Run("bootstrap", PipelineWith(Weighted, "", """ "bootstrap": { "replicates": 60 } """)));

        var estimate = runs.Result("estimate.json");
        var lambda = estimate.Named("parameters", "lambda");
        Assert.Equal(0.2, lambda.Number("estimate"), 3 * lambda.Number("se"));
        Assert.InRange(lambda.Number("se"), 0.005, 0.012);
        Assert.All(runs.Result("bootstrap.json").Items("parameters").Zip(estimate.Items("parameters")), pair =>
        {
            Assert.InRange(pair.First.Number("se") / pair.Second.Number("se"), 0.7, 1.4);
            Assert.InRange(pair.First.Number("bias") / pair.Second.Number("se"), -0.5, 0.5);
        });
    }

    [Theory]
    [InlineData("0", "line 5: w is 0, but a sampling weight must be above zero")]
    [InlineData("-1", "line 5: w is -1")]
    [InlineData("", "line 5: w is missing")]
    [InlineData("heavy", "line 5")]
    public void ABadWeightIsNamedByItsLine(string weight, string expected)
    {
        runs.Folder.Write("offers.csv", Csv("w", Buyers.Value.Select((rows, id) => (rows, id == 1 ? weight : "2"))));
        var refusal = Assert.Throws<InputException>(() => runs.Run("describe", PipelineWith(Weighted)));
        Assert.Contains(expected, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AWeightOfZeroCanBeSetAsideAsABlank()
    {
        runs.Folder.Write("offers.csv", Csv("w", Buyers.Value.Select((rows, id) => (rows, id == 1 ? "0" : "2"))));
        runs.Run("describe", PipelineWith(Weighted + """ "blanks": "set-aside" """));

        Assert.Equal(799, runs.Result("describe.json").Number("buyers"));
        Assert.Equal("line,column,reason\n5,w,blank\n6,w,blank\n7,w,blank\n", runs.Text("blank-rows.csv"));
    }

    public void Dispose() => runs.Dispose();

    // The weights are mild, so that J does not reject the repeated file and both take the same kind of weight.
    private static int WeightOf(int buyer) => buyer >= 400 && buyer % 4 == 0 ? 2 : 1;

    private (Results Weighted, Results Repeated) BothWays(string data, string estimate, string blocks = "")
    {
        var buyers = Buyers
            .Value.Select((rows, id) => (rows, Invariant($"{WeightOf(id)},{id},{id % 3 / 2}")))
            .ToArray();
        Results Run(IEnumerable<(string[], string)> file, string keys)
        {
            runs.Folder.Write("offers.csv", Csv("w,original,kind", file));
            var pipeline = PipelineWith(keys, estimate, blocks);
            Assert.True(runs.Run("describe", pipeline));
            Assert.True(runs.Run(blocks == "" ? "estimate" : "counterfactual", pipeline));
            var ban = blocks == "" ? null : runs.Result("counterfactual.json").Named("scenarios", "ban")["change"];
            return new Results(runs.Result("describe.json"), runs.Result("estimate.json"), ban);
        }

        var unclustered = data.Contains("cluster", StringComparison.Ordinal) ? "" : data;
        return (
            Run(buyers, Weighted + unclustered),
            Run(buyers.SelectMany((buyer, id) => Enumerable.Repeat(buyer, WeightOf(id))), data)
        );
    }

    private sealed record Results(JsonNode Facts, JsonNode Estimate, JsonNode? Ban);
}
