using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.Negotiated;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using Counteroffer.Pipeline.Tests.Segments;

namespace Counteroffer.Pipeline.Tests.Negotiated;

public sealed class ChoiceSetTests
{
    private const string Synthetic = """
        { "data": { "path": "out/purchases.csv", "products": "out/products.csv", "markets": "out/markets.csv" },
          "simulate": {}, "estimate": { "draws": 20 },
          "model": { "kind": "negotiated-prices", "protocol": "take-it-or-leave-it", "choiceSets": "traded",
                     "industry": { "products": 6, "sellers": 3, "plants": 3, "buyers": 5, "markets": 6,
                                   "projects": 1500, "excludedPairs": 0.3 },
                     "tastes": { "buyer*seller": 0.05 }, "transport": { "distance": 0.15 },
                     "costs": { "constant": 0.75, "gas": 0.9 },
                     "inverseScale": 5, "nesting": 0.6, "costSd": 0.07, "meanUtility": 1.25 } }
        """;

    // The last two repeat a term, which is the user's mistake and is left for the estimator to name.
    [Theory]
    [InlineData("aA aB aC bA bB bC cA cB cC", "buyer*seller", "bB bC cB cC")]
    [InlineData("aA aB aC bA bB cA cB cC", "buyer*seller", "bB cB cC")]
    [InlineData("aA aB bA bB bC cA cB cC", "buyer*seller", "bB cB cC")]
    [InlineData("aA aB aC bB bC cA cB cC", "buyer*seller", "bB bC cB cC")]
    [InlineData("aA aB aC bB bC cA cB cC", "buyer\", \"buyer*seller", "b c bC cB cC")]
    [InlineData("aA aB bA bB cA cB", "buyer*seller\", \"seller*buyer", "bB cB Bb Bc")]
    [InlineData("aA aB bA cA cB", "buyer*seller\", \"seller*buyer", "cB Bb Bc")]
    public void OnlyTheDummiesThatChoiceSetsMakeRedundantAreDropped(string trades, string terms, string kept)
    {
        var sample = Sample(trades, $"\"choiceSets\": \"traded\", \"tastes\": [\"{terms}\"]");

        var names = sample.Transactions.Industry.Tastes.Select(term =>
            string.Concat(term.Name.Split('*').Select(factor => factor[^1]))
        );

        Assert.Equal(kept, string.Join(' ', names));
    }

    [Fact]
    public void HeldOutPurchasesAreJudgedWithTheChoiceSetsOfTheEstimate()
    {
        var whole = Sample("aA aB bA bA bB cB", "\"choiceSets\": \"traded\"");
        var estimated = whole.Take(new Subset([0, 1, 2]), parent: null);

        var heldOut = whole.Take(new Subset([3, 4, 5]) { IsHeldOut = true }, estimated);

        // The estimate never saw b buy from B, and never saw c at all.
        Assert.Equal(1, heldOut.OfExcludedSellers);
        Assert.Equal(
            [
                [1],
                [0],
            ],
            heldOut.Transactions.Industry.Projects.Select(project => project.ExcludedSellers)
        );
    }

    [Fact]
    public void ABuyerWithFewPurchasesMayHaveMissedASellerByChance()
    {
        // Half of all purchases are from B, which b misses with chance 1/4, and c with chance 1/64.
        var sample = Sample(
            "aA aA aB aB aB aB aB aB aB aB aB aB bA bA cA cA cA cA cA cA",
            "\"choiceSets\": \"traded\""
        );

        var facts = ChoiceSetFacts.Of(sample.Tables, sample.ChoiceSets);

        Assert.Equal([("b", "B"), ("c", "B")], facts.Excluded);
        Assert.Equal(1.6, facts.MeanSellers, 1e-12);
        Assert.StartsWith("10% of purchases", facts.ChanceWarning(), StringComparison.Ordinal);
    }

    [Fact]
    public void BuyerSellerEffectsAreRecoveredWhereSomePairsNeverTrade()
    {
        using var runs = new Runs();
        Assert.True(runs.Run("simulate", Synthetic));

        Assert.True(runs.Run("estimate", Synthetic));

        var estimate = runs.Result("estimate.json");
        var truth = runs.Cells("out/true-parameters.csv")[1..];
        Assert.InRange(estimate["certificate"]!["choiceSets"].Number("excludedPairs"), 2, 10);
        Assert.Equal(truth.Length, estimate.Items("parameters").Count());
        Assert.All(truth, row =>
        {
            var found = estimate.Named("parameters", row[0]);
            Assert.Equal(TwoSegments.Number(row[1]), found.Number("estimate"), 3.5 * found.Number("se"));
        });

        // Without choice sets, the warning names the remedy.
        var without = Synthetic
            .Replace("\"traded\"", "\"all\"", StringComparison.Ordinal)
            .Replace("\"excludedPairs\": 0.3", "\"excludedPairs\": 0", StringComparison.Ordinal)
            .Replace("\"draws\": 20", "\"draws\": 2, \"maxIterations\": 1", StringComparison.Ordinal);
        Assert.False(runs.Run("estimate", without));
        Assert.Contains(runs.Warnings, warning =>
            warning.Contains("\"choiceSets\" to \"traded\"", StringComparison.Ordinal)
        );
    }

    /// <param name="trades">A buyer's and a seller's letter for each purchase. Each seller has one product.</param>
    private static PurchaseSample Sample(string trades, string keys)
    {
        var pairs = trades.Split(' ');
        string[] products = [.. pairs.Select(pair => pair[1..])];
        string[] sellers = [.. products.Distinct().Order(StringComparer.Ordinal)];
        FrameColumn[] Ones(int count, params string[] names) =>
            [.. names.Select(name => new FrameColumn(name, [.. Enumerable.Repeat(1.0, count)]))];
        FrameColumn[] ofPurchases =
        [
            new("buyer", null, [.. pairs.Select(pair => pair[..1])]),
            new("market", null, [.. pairs.Select(_ => "m")]),
            new("product", null, products),
            .. Ones(pairs.Length, "price", "quantity", "x", "y"),
        ];
        FrameColumn[] ofProducts =
        [
            new("product", null, sellers),
            new("seller", null, sellers),
            .. Ones(sellers.Length, "x", "y"),
        ];
        var tables = new PurchaseData(
            new Frame("purchases", pairs.Length, ofPurchases),
            new Frame("products", sellers.Length, ofProducts),
            new Frame("markets", 1, [new("market", null, ["m"]), .. Ones(1, "outside")])
        );
        return new PurchaseSample(tables, new NegotiatedModelSettings(SettingsBlock.Parse($"{{ {keys} }}", "model")));
    }
}
