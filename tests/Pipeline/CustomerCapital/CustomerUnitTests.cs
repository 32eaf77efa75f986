using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.CustomerCapital;

public sealed class CustomerUnitTests
{
    private const string Grid = """ "kind": "customer-capital", "sizes": 20, "productivityPoints": 3 """;
    private const string Chosen = "One customer of the model stands for";

    // Only entryCost and separationRate are left.
    private const string Search = """
        "sobolPoints": 8,
        "fixed": ["costCurvature", "costScale", "searchCost", "productivityReversion", "productivityVolatility"]
        """;

    [Theory]
    [InlineData("")]
    [InlineData(""", "holdOut": 0.2""")]
    public void APanelInThousandsGivesTheEstimateOfThePanelInOnes(string more)
    {
        using var runs = new Runs();
        double[] Estimate(int unit)
        {
            Assert.True(
                runs.Run(
                    "simulate",
                    $$"""
                    { "model": { {{Grid}}, "entryCost": 0.4, "customerUnit": {{unit}} }, "simulate": { "firms": 500 } }
                    """
                )
            );
            File.Copy(runs.Folder.PathOf("out/firms.csv"), runs.Folder.PathOf("f.csv"), overwrite: true);
            Assert.True(
                runs.Run(
                    "estimate",
                    $$"""{ "data": { "path": "f.csv" }, "model": { {{Grid}} }, "estimate": { {{Search}}{{more}} } }"""
                )
            );
            return [.. runs.Result("estimate.json").Items("parameters").Select(found => found.Number("estimate"))];
        }

        var inOnes = Estimate(1);
        Assert.DoesNotContain(runs.Warnings, warning => warning.StartsWith(Chosen, StringComparison.Ordinal));
        var inThousands = Estimate(1000);

        Assert.All(inOnes.Zip(inThousands), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
        Assert.Equal(1000, runs.Result("estimate.json")["certificate"].Number("customerUnit"));
        Assert.Contains(runs.Warnings, warning => warning.StartsWith($"{Chosen} 1000 ", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(25000, "", $"{Chosen} 10000 ")]
    [InlineData(
        1000,
        "",
        "The average firm has 1000 customers, but the size grid ends at 20. Set \"customerUnit\": 500"
    )]
    [InlineData(25000, """, "leaveOut": ["average*"]""", "The average firm has 25000 customers")]
    [InlineData(25000, """, "moments": ["entryRate", "priceDispersion"]""", "The average firm has 25000 customers")]
    public void AUnitIsChosenOnlyWhereNoGridCouldMatchTheSize(int size, string more, string said)
    {
        using var runs = new Runs();
        runs.Folder.Write("t.csv", $"moment,value\nentryRate,0.06\npriceDispersion,0.2\naverageSize,{size}\n");
        runs.Run(
            "estimate",
            $$"""{ "data": { "path": "t.csv" }, "model": { {{Grid}} }, "estimate": { {{Search}}{{more}} } }"""
        );

        Assert.StartsWith(said, runs.Warnings.First(), StringComparison.Ordinal);
    }

    [Fact]
    public void ASearchThatChasesAMomentOutOfReachSaysWhich()
    {
        using var runs = new Runs();

        // Near the power marketers' moments: sales move far more than prices that hardly depend on size allow.
        runs.Folder.Write(
            "t.csv",
            "moment,value,se\nentryRate,0.072,0.007\npriceSalesSlope,0.022,0.004\npriceDispersion,0.276,0.008\n"
                + "salesGrowthDispersion,1.03,0.08\npricePersistence,0.9,0.009\naverageSize,2.5,0.4\n"
        );
        runs.Run(
            "estimate",
            $$"""{ "data": { "path": "t.csv" }, "model": { {{Grid}} }, "estimate": { "sobolPoints": 8 } }"""
        );

        var said = Assert.Single(runs.Warnings, warning =>
            warning.StartsWith("The search could not identify", StringComparison.Ordinal)
        );
        Assert.Matches(@"costScale.* errors: salesGrowthDispersion is 0\.\d+, not 1\.03\. No markup", said);
    }

    [Fact]
    public void SegmentsShareTheUnitThatSuitsTheSmallest()
    {
        using var runs = new Runs();
        Assert.True(
            runs.Run(
                "run",
                $$"""
                { "data": { "path": "out/firms.csv" }, "model": { {{Grid}}, "customerUnit": 1000 },
                  "simulate": { "firms": 500 }, "estimate": { {{Search}} }, "montecarlo": { "replicates": 2 } }
                """
            )
        );
        Assert.Equal(0, runs.Result("montecarlo.json").Named("parameters", "entryCost").Number("bias"), 0.05);

        // Every other firm has ten times the customers.
        var rows = File.ReadLines(runs.Folder.PathOf("out/firms.csv")).Skip(1).Select(line => line.Split(','));
        static string Row(string[] cells) =>
            cells[0][^1] % 2 == 0
                ? $"{cells[0]},{cells[1]},{cells[2]},{cells[3]},A\n"
                : $"{cells[0]},{cells[1]},{cells[2]}0,{cells[3]},B\n";
        runs.Folder.Write("f.csv", "firm,period,customers,price,kind\n" + string.Concat(rows.Select(Row)));
        string Pipeline(string unit) =>
            $$"""
                { "data": { "path": "f.csv", "segment": "kind" }, "model": { {{Grid}}{{unit}} },
                  "estimate": { {{Search}}, "vary": { "entryCost": "segment" } } }
                """;
        runs.Run("estimate", Pipeline(""));
        var refusal = Assert.Throws<InputException>(() => runs.Run("estimate", Pipeline(""", "customerUnit": 5000""")));

        var said = Assert.Single(runs.Warnings, warning => warning.StartsWith(Chosen, StringComparison.Ordinal));
        Assert.Matches($"^{Chosen} (500|1000) ", said);
        Assert.Contains("the model's smallest has one unit of 5000", refusal.Message, StringComparison.Ordinal);
    }
}
