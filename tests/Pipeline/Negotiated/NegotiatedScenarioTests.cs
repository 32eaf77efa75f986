using Counteroffer.Data;
using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Negotiated;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests.Negotiated;

public sealed class NegotiatedScenarioTests
{
    private static readonly Population Market = new(
        new Industry
        {
            Products = [new("a1", 0, 0, 0, []), new("a2", 0, 1, 0, []), new("b1", 1, 0, 1, []), new("c1", 2, 1, 1, [])],
            Sellers = [new("A", 2), new("B", 0), new("C", 1)],
            Projects = [new(0, 1, 0.1, 0.2, 0), new(0, 3, 0.9, 0.6, 1)],
            Traits = [],
            Tastes = [],
            Transport = [new("distance", [1, 1], [1, 1, 1, 1], DistancePower: 1)],
            Costs = [new("constant", [1, 1], [1, 1, 1, 1])],
        },
        new Primitives
        {
            Bargain = new(Protocol.OutsideOption, 4, 0.6),
            MeanUtilities = [2.4, 2.4, 2, 2.4],
            Tastes = [],
            Transport = [0.5],
            Costs = [2],
            TraitSds = [],
            CostSd = 0.1,
        },
        [1, 2]
    );

    [Fact]
    public void ByDefaultTheLargestSellersMergeUnderBothWaysOfPricing()
    {
        var set = Set("{}");
        var values = set.Evaluate(null, Precision.Quick).Select(scenario => scenario.Outcomes!).ToArray();
        Assert.Contains("The largest merger is of A and C.", set.Notes);
        Assert.Equal(double.NaN, values[1]["offsettingSaving"]);
        Assert.All(set.Outcomes.Except(ChangeOutcomes.Savings), outcome =>
            Assert.All(values, scenario => Assert.InRange(scenario[outcome.Key], double.MinValue, double.MaxValue))
        );
        Assert.Equal(values[0]["welfare"], values[2]["welfare"], 1e-12);
        Assert.Equal(values[3]["meanPrice"] - values[1]["meanPrice"], values[3]["meanPriceAtSamePricing"]);
        AssertBelow(values[3]["welfareAtSamePricing"], 0);
    }

    [Fact]
    public void NamedScenariosChangeOwnersAndCosts()
    {
        var set = Set(
            """
            { "scenarios": [
                { "name": "split", "demerge": "A" },
                { "name": "sale", "divest": ["a2"] },
                { "name": "saving", "merge": ["B", "C"], "efficiency": 0.05 }] }
            """
        );
        var values = set.Evaluate(null, Precision.Quick).Select(scenario => scenario.Outcomes!).ToArray();
        var baseline = values[0];
        var split = values[1];
        var sale = values[2];
        var saving = values[3];
        AssertBelow(split["profit[A]"], baseline["profit[A]"]);
        Assert.Equal(split["profit[A]"], sale["profit[A]"], 1e-12);
        AssertBelow(baseline["welfare"], saving["welfare"]);
        AssertBelow(saving["share[A]"], baseline["share[A]"]);
    }

    [Theory]
    [InlineData("negotiated")]
    [InlineData("take-it-or-leave-it")]
    [InlineData("uniform")]
    public void AMergerWithItsOffsettingSavingKeepsTheMeanPrice(string pricing)
    {
        IReadOnlyDictionary<string, double> Merger(double efficiency)
        {
            var keys = FormattableString.Invariant($"\"pricing\": \"{pricing}\", \"efficiency\": {efficiency}");
            var set = Set($$"""{ "scenarios": [{ "name": "x", "merge": ["A", "C"], "divest": "a1", {{keys}} }] }""");
            return set.Evaluate(null, Precision.Quick)[1].Outcomes!;
        }

        var plain = Merger(0);
        var offset = Merger(plain["offsettingSaving"]);

        AssertBelow(1e-3, plain["meanPriceAtSamePricing"]);
        Assert.Equal(0, offset["meanPriceAtSamePricing"], 1e-6);
        Assert.Equal(plain["offsettingSaving"], offset["offsettingSaving"], 1e-6);
        Assert.Equal(2 * plain["offsettingSaving"], plain["offsettingSavingPerUnit"], 1e-12);
    }

    [Fact]
    public void TakeItOrLeaveItGivesTheIndustryThatHadThatProtocolAllAlong()
    {
        var values = Set("""{ "scenarios": [{ "name": "x", "pricing": "take-it-or-leave-it" }] }""")
            .Evaluate(null, Precision.Quick);
        var offers = Market with
        {
            Primitives = Market.Primitives with { Bargain = new(Protocol.TakeItOrLeaveIt, 4, 0.6) },
        };
        var sample = NegotiatedScenarios.Sample(offers, Precision.Quick, seed: 1);
        var expected = NegotiatedOutcomes.Of(offers.Industry, Trade.Negotiated(sample, Ownership.Of(offers.Industry)));

        Assert.All(expected, outcome => Assert.Equal(outcome.Value, values[1].Outcomes![outcome.Key], 1e-10));
        Assert.Equal(values[0].Outcomes!["welfare"], values[1].Outcomes!["welfare"], 1e-10);
        Assert.Equal(0, values[1].Outcomes!["priceFalls"]);
        AssertBelow(0.5, values[1].Outcomes!["priceRises"]);
    }

    [Fact]
    public void AnEntrantIsUnknownToBuyersWhoDoNotConsiderWhatItIsLike()
    {
        var projects = Market.Industry.Projects.Select(project => project with { ExcludedSellers = [1] });
        var set = Set(
            """
            { "scenarios": [{ "name": "x", "firms": [{ "name": "N", "like": "B" }] },
                            { "name": "y", "firms": [{ "name": "N", "like": "C" }] }] }
            """,
            Market with
            {
                Industry = Market.Industry with { Projects = [.. projects] },
            }
        );

        var values = set.Evaluate(null, Precision.Quick).Select(scenario => scenario.Outcomes!).ToArray();

        Assert.Equal((0, 0), (values[1]["share[N]"], values[1]["priceFalls"]));
        Assert.Equal(values[2]["share[C]"], values[2]["share[N]"], 1e-12);
        AssertBelow(0.1, values[2]["priceFalls"]);
    }

    [Fact]
    public void EntryGivesTheIndustryThatHadTheSellerAllAlong()
    {
        var entered = Set(
                """
                { "scenarios": [{ "name": "x", "firms": [{ "name": "N", "like": "b1", "x": 0.5, "size": 3,
                                                           "deltaShift": 0.3, "cost": { "shift": -0.2 } }] }] }
                """
            )
            .Evaluate(null, Precision.Quick);
        var larger = Market with
        {
            Industry = Market.Industry with
            {
                Products = [.. Market.Industry.Products, new("n1", 3, 0.5, 1, [])],
                Sellers = [.. Market.Industry.Sellers, new("N", 3)],
                Transport = [new("distance", [1, 1], [1, 1, 1, 1, 1], DistancePower: 1)],
                Costs = [new("constant", [1, 1], [1, 1, 1, 1, 0.9])],
            },
            Primitives = Market.Primitives with { MeanUtilities = [2.4, 2.4, 2, 2.4, 2.3] },
        };
        var sample = NegotiatedScenarios.Sample(larger, Precision.Quick, seed: 1);
        var expected = NegotiatedOutcomes.Of(larger.Industry, Trade.Negotiated(sample, Ownership.Of(larger.Industry)));

        Assert.All(expected, outcome => Assert.Equal(outcome.Value, entered[1].Outcomes![outcome.Key], 1e-10));
        Assert.Equal(0, entered[0].Outcomes!["profit[N]"]);
    }

    [Theory]
    [InlineData("\"merge\": [\"A\", \"D\"]", "not a seller")]
    [InlineData("\"merge\": [\"A\", \"A\"]", "two different")]
    [InlineData("\"divest\": \"A\"", "not a product")]
    [InlineData(""" "firms": [{ "name": "A", "like": "B" }] """, "a seller already")]
    [InlineData(""" "firms": [{ "name": "N", "like": "D" }] """, "no seller or product")]
    [InlineData("\"demerge\": \"A\", \"efficiency\": 0.1", "none merge")]
    [InlineData("\"pricing\": \"negotiated\"", "changes nothing")]
    [InlineData(""" "pricing": "take-it-or-leave-it", "merge": ["A", "B"], "size": 1 """, "no new seller bargains")]
    public void ScenariosThatMakeNoSenseAreRefused(string keys, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => Set($$"""{ "scenarios": [{ "name": "x", {{keys}} }] }""")).Message,
            StringComparison.Ordinal
        );

    private static void AssertBelow(double value, double limit) =>
        Assert.True(value < limit, $"{value} is not below {limit}.");

    private static NegotiatedScenarios Set(string json, Population? market = null)
    {
        using var runs = new Runs();
        var context = new RunContext(
            PipelineFile.Load(runs.Folder.Write("pipeline.json", "{}")),
            null!,
            null,
            1,
            runs,
            CancellationToken.None
        );
        return new NegotiatedScenarios(
            new Stage("counterfactual", "", "", false, context),
            new NegotiatedScenarioSettings(SettingsBlock.Parse(json, "pipeline.json")),
            _ => market ?? Market
        );
    }
}
