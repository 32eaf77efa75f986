using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.CustomerCapital;

public sealed class ContractScenarioTests
{
    private const string Grid = """ "kind": "customer-capital", "sizes": 20, "productivityPoints": 3 """;

    [Fact]
    public void ALastingShockMovesEachSizeClassAsItsRowsOfTheSolutionMove()
    {
        using var runs = new Runs();
        JsonNode[] Middling(string costScale)
        {
            Assert.True(runs.Run("solve", $$"""{ "model": { {{Grid}}, "costScale": {{costScale}} } }"""));
            return [.. runs.Result("equilibrium.json").Items("pricing").Where(row => row.Number("size") is 2 or 3)];
        }

        static double MeanPrice(JsonNode[] shares, JsonNode[] prices) =>
            shares.Zip(prices, (at, then) => at.Number("share") * then.Number("price")).Sum()
            / shares.Sum(row => row.Number("share"));

        var before = Middling("0.25");
        var after = Middling("0.255");
        Assert.True(
            runs.Run(
                "run",
                $$"""
                { "model": { {{Grid}}, "customerUnit": 10 },
                  "counterfactual": { "sizeClasses": [10, 30, 500], "horizon": 150,
                                      "scenarios": [{ "name": "dear", "factors": { "costScale": 1.02 } }],
                                      "shocks": [{ "name": "up", "on": "cost", "size": 0.02, "reversion": 0 }] } }
                """
            )
        );

        // On impact the old sellers charge the new prices. In the end the sellers are the new ones too.
        const string Key = "meanPrice[size=11-30]";
        var result = runs.Result("counterfactual.json");
        var path = result.Named("responses", "up")["percent"].Items(Key).Select(percent => (double)percent).ToArray();
        var baseline = MeanPrice(before, before);
        Assert.Equal(100 * ((MeanPrice(before, after) / baseline) - 1), path[0], 1e-6);
        Assert.Equal(100 * ((MeanPrice(after, after) / baseline) - 1), path[^1], 1e-3);
        Assert.Equal(MeanPrice(after, after), result.Named("scenarios", "dear")["outcomes"].Number(Key), 1e-9);
        Assert.Null(result["baseline"]!["outcomes"]!["meanPrice[size=501+]"]);
        Assert.Contains("Response of mean price, size 11-30", runs.Text("report.html"), StringComparison.Ordinal);
    }

    [Fact]
    public void DiscriminationMovesOnlyPricesAndSwitchingMovesSellersToo()
    {
        using var runs = new Runs();
        Assert.True(
            runs.Run(
                "counterfactual",
                $$"""
                { "model": { {{Grid}} },
                  "counterfactual": { "horizon": 1,
                                      "scenarios": [{ "name": "bonus", "discrimination": "signing-bonus" },
                                                    { "name": "discount", "discrimination": "lasting-discount" },
                                                    { "name": "switch", "customerSearch": 0.01 }] } }
                """
            )
        );

        var result = runs.Result("counterfactual.json");
        var baseline = result["baseline"]!["outcomes"];
        var bonus = result.Named("scenarios", "bonus");
        var discount = result.Named("scenarios", "discount");
        var switching = result.Named("scenarios", "switch");
        Assert.Equal(1 - (0.05 * baseline.Number("inactiveValue")), bonus["outcomes"].Number("pricePaid"), 1e-9);
        Assert.Equal(
            0.18 * bonus["outcomes"].Number("signingBonus"),
            bonus["outcomes"].Number("pricePaid") - discount["outcomes"].Number("pricePaid"),
            1e-9
        );
        Assert.All([bonus, discount], scenario => Assert.Equal(0, scenario["change"].Number("welfare"), 1e-9));
        Assert.InRange(discount["outcomes"].Number("priceSdWithin"), 1e-3, discount["outcomes"].Number("priceSd"));
        Assert.InRange(
            switching["change"].Number("switchingRate"),
            10 * switching["numericalError"].Number("switchingRate"),
            1
        );
        Assert.InRange(switching["change"].Number("welfare"), 10 * switching["numericalError"].Number("welfare"), 1);
        Assert.Equal(
            baseline.Number("sellers"),
            baseline.Number("sellers[size=small]") + baseline.Number("sellers[size=large]"),
            1e-12
        );
    }

    [Theory]
    [InlineData("", """ "sizeClasses": [5, 5] """, "sizeClasses must rise")]
    [InlineData("", """ "sizeClasses": [2.5] """, "a whole number from 1")]
    [InlineData(
        "",
        """ "scenarios": [{ "name": "x", "customerSearch": 1, "discrimination": "signing-bonus" }] """,
        "cannot be combined"
    )]
    [InlineData(
        """, "aggregate": { "on": "cost", "reversion": 1, "volatility": 0.01 } """,
        """ "scenarios": [{ "name": "x", "customerSearch": 1 }] """,
        "has no stationary state under aggregate shocks"
    )]
    public void WhatCannotBeComputedIsRefused(string model, string counterfactual, string message)
    {
        using var runs = new Runs();
        var pipeline = $$"""{ "model": { {{Grid}}{{model}} }, "counterfactual": { {{counterfactual}} } }""";

        var refusal = Assert.Throws<InputException>(() => runs.Run("counterfactual", pipeline));
        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }
}
