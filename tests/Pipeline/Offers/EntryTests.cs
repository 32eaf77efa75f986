using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class EntryTests : IDisposable
{
    private const string Incumbents = """{ "name": "A", "count": 3, "cost": { "mean": 2, "sd": 0.4 } }""";
    private const string Newcomer = """{ "name": "New", "delta": -0.5, "cost": { "mean": 1.8, "sd": 0.3 } }""";

    private readonly Runs runs = new();

    [Theory]
    [InlineData("", Newcomer)]
    [InlineData("", """{ "name": "New", "like": "A", "delta": -0.5, "cost": { "shift": -0.2, "sd": 0.3 } }""")]
    [InlineData(""" "protocol": "second-round", "costNews": 0.2, """, Newcomer)]
    public void EntryGivesTheMarketThatHasTheNewFirm(string protocol, string entrant)
    {
        Assert.True(runs.Run("solve", $$"""{ {{Model(protocol, $"{Incumbents}, {Newcomer}")}} }"""));
        var expected = runs.Result("equilibrium.json")["outcomes"];
        Assert.True(runs.Run("counterfactual", Entry(protocol, entrant)));

        var result = runs.Result("counterfactual.json");
        var outcomes = result.Named("scenarios", "entry")["outcomes"];
        Assert.Equal(0, result["baseline"]!["outcomes"].Number("share[New]"));
        Assert.All(["share[New]", "profit[New]", "profit[A]", "meanInitialMarkup[New]", "meanPricePaid"], key =>
            Assert.Equal(1, outcomes.Number(key) / expected.Number(key), 0.002)
        );
    }

    [Theory]
    [InlineData("""{ "name": "a", "add": 1 }""", "To add a new firm")]
    [InlineData("""{ "name": "New", "like": "B" }""", "like is \"B\", which is no firm")]
    [InlineData("""{ "name": "A", "like": "A" }""", "is for a new firm")]
    [InlineData("""{ "name": "New", "like": "A", "only": 1 }""", "already there")]
    public void ASlipIsNotTakenForEntry(string entrant, string expected)
    {
        var refusal = Assert.Throws<InputException>(() => runs.Run("counterfactual", Entry("", entrant)));
        Assert.Contains(expected, refusal.Message, StringComparison.Ordinal);
    }

    public void Dispose() => runs.Dispose();

    private static string Model(string protocol, string firms) =>
        $$""" "model": { {{protocol}} "alpha": 3, "lambda": 0.5, "firms": [{{firms}}] } """;

    private static string Entry(string protocol, string entrant) =>
        $$"""
            { {{Model(protocol, Incumbents)}},
              "counterfactual": { "scenarios": [{ "name": "entry", "firms": [{{entrant}}] }] } }
            """;
}
