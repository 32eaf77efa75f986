using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class CounterfactualTests : IDisposable
{
    private const string Model = """
        "model": { "alpha": 3, "lambda": 0.5, "firms": [{ "count": 4, "cost": { "mean": 2, "sd": 0.4 } }] }
        """;

    private const string Estimated = """
        "simulate": { "buyers": 1500 }, "estimate": { "draws": 1024 }
        """;

    private readonly Runs runs = new();

    private JsonNode Result => runs.Result("counterfactual.json");

    [Fact]
    public void ChangesInLambdaMatchTheIndependentSolver()
    {
        var before = ReferenceTests.Case("eight-firms-one-stage");
        var pipeline = $$"""{ "model": {{before["model"]}}, "counterfactual": { "lambda": [0.6, 1] } }""";

        Assert.True(runs.Run("counterfactual", pipeline));
        foreach (var (scenario, name) in Result.Items("scenarios").Zip(["eight-firms", "eight-firms-always-asked"]))
        {
            var after = ReferenceTests.Case(name);
            Assert.All(["industryProfit", "buyerSurplus"], key =>
            {
                var expected = after["outcomes"].Number(key) - before["outcomes"].Number(key);
                Assert.Equal(1, scenario["change"].Number(key) / expected, 0.03);
            });
        }
    }

    [Fact]
    public void WithoutShoppersABanIsALambdaOfZero()
    {
        Assert.True(
            runs.Run("counterfactual", $$"""{ {{Model}}, "counterfactual": { "lambda": [0], "ban": true } }""")
        );

        Assert.All(["meanInitialPrice", "meanPricePaid", "industryProfit", "buyerSurplus", "totalWelfare"], key =>
            Assert.Equal(Scenario("lambda = 0")["change"].Number(key), Scenario("ban")["change"].Number(key), 1e-10)
        );
    }

    [Fact]
    public void TheDirectEffectIsTheAskersGainAndTheResponseIsTheRest()
    {
        runs.Run("counterfactual", $$"""{ {{Model}}, "counterfactual": { "lambda": [0.9] } }""");
        var baseline = Result["baseline"]!["outcomes"];
        var scenario = Scenario("lambda = 0.9");

        // With offers fixed, 0.4 more of the buyers get what askers get.
        Assert.Equal(
            0.4 * (baseline.Number("buyerSurplus[asking]") - baseline.Number("buyerSurplus[notAsking]")),
            scenario["direct"].Number("buyerSurplus"),
            1e-12
        );
        Assert.Equal(0, scenario["direct"].Number("meanInitialPrice"));
        Assert.All(scenario["change"]!.AsObject(), pair =>
        {
            var parts = scenario["direct"].Number(pair.Key) + scenario["response"].Number(pair.Key);
            Assert.Equal(pair.Value!.GetValue<double>(), parts, 1e-14);
        });
    }

    [Theory]
    [InlineData("""{ "add": 1 }""", """[{ "count": 5, "cost": { "mean": 2, "sd": 0.4 } }]""")]
    [InlineData(
        """{ "name": "A", "count": 3, "cost": { "sd": 0.2 } }""",
        """[{ "count": 3, "cost": { "mean": 2, "sd": 0.2 } }]"""
    )]
    [InlineData(
        """{ "only": 1, "cost": { "shift": -0.3 } }""",
        """[{ "count": 3, "cost": { "mean": 2, "sd": 0.4 } }, { "cost": { "mean": 1.7, "sd": 0.4 } }]"""
    )]
    public void ANamedScenarioIsTheModelThatItDescribes(string change, string firms)
    {
        runs.Run(
            "counterfactual",
            $$"""
            { {{Model}}, "counterfactual": { "scenarios": [{ "name": "x", "alpha": 4, "firms": [{{change}}] }] } }
            """
        );
        runs.Run("solve", $$"""{ "model": { "alpha": 4, "lambda": 0.5, "firms": {{firms}} } }""");

        var asScenario = Scenario("x")["outcomes"];
        var asModel = runs.Result("equilibrium.json")["outcomes"];
        Assert.All(["industryProfit", "buyerSurplus", "meanPricePaid"], key =>
            Assert.Equal(1, asScenario.Number(key) / asModel.Number(key), 1e-4)
        );
        Assert.Equal(1, asScenario.Number("share[A]"), 1e-10);
    }

    [Fact]
    public void AChangeThatIsOnlyNoiseIsMarked()
    {
        // Splitting a group changes nothing but the draws that each firm sees.
        runs.Run(
            "counterfactual",
            $$"""
            { {{Model}},
              "counterfactual": { "scenarios": [{ "name": "same", "firms": [{ "only": 1 }] }], "ban": true } }
            """
        );

        Assert.Contains("industryProfit", Scenario("same").Items("withinNumericalError").Select(key => (string?)key));
        Assert.DoesNotContain(
            "industryProfit",
            Scenario("ban").Items("withinNumericalError").Select(key => (string?)key)
        );
    }

    [Fact]
    public void BootstrapAndDeltaIntervalsAgree()
    {
        double Width(string more, string method)
        {
            runs.Run(
                "run",
                $$"""
                { {{Model}}, {{Estimated}}, "data": { "path": "out/offers.csv" },
                  "counterfactual": { "lambda": [0] }{{more}} }
                """
            );
            var interval = Scenario("lambda = 0")["interval"]!["buyerSurplus"];
            Assert.Equal(method, (string?)Result["intervals"]);
            Assert.InRange(
                Scenario("lambda = 0")["change"].Number("buyerSurplus"),
                interval.Number("lower"),
                interval.Number("upper")
            );
            return interval.Number("upper") - interval.Number("lower");
        }

        var byDelta = Width("", "delta");
        var byBootstrap = Width(""", "bootstrap": { "replicates": 150 }""", "bootstrap");

        Assert.Equal(1, byDelta / byBootstrap, 0.25);
    }

    [Fact]
    public void OnlyWhatIsIdentifiedIsReportedAndInTheUsersDirection()
    {
        runs.Run(
            "run",
            $$"""
            { "model": { "alpha": 2, "lambda": 0.6, "shoppers": { "alpha": 5, "askedFirmBonus": 1 },
                         "firms": [{ "count": 4, "cost": { "mean": -9, "sd": 0.3 } }] },
              {{Estimated}}, "data": { "path": "out/offers.csv", "higherIsBetter": true, "buyerEffect": true },
              "counterfactual": { "lambda": [0], "ban": true } }
            """
        );
        var ban = Scenario("ban");
        var none = Scenario("lambda = 0");

        Assert.All(["meanPricePaid", "meanOfferAccepted", "buyerSurplus"], key => Assert.Null(ban["outcomes"]![key]));
        Assert.Equal(-ban["change"].Number("meanPricePaid"), ban["change"].Number("meanOfferAccepted"));
        Assert.NotNull(ban["change"]!["buyerSurplus"]);
        Assert.Null(none["change"]!["buyerSurplus"]);
        Assert.NotNull(none["change"]!["buyerSurplus[notAsking]"]);
        Assert.Contains(runs.Said, line => line.Contains("also changes tastes", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("""{ "name": "x", "firms": [{ "name": "B", "add": 1 }] }""", "no firm or group")]
    [InlineData("""{ "name": "x", "firms": [{ "count": 1 }] }""", "with 1 firms")]
    [InlineData("""{ "name": "x" }, { "name": "x" }""", "used twice")]
    public void ImpossibleScenariosAreRefused(string scenarios, string message)
    {
        var pipeline = $$"""{ {{Model}}, "counterfactual": { "scenarios": [{{scenarios}}] } }""";

        var error = Assert.Throws<InputException>(() => runs.Run("counterfactual", pipeline));

        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }

    public void Dispose() => runs.Dispose();

    private JsonNode Scenario(string name) => Result.Named("scenarios", name);
}
