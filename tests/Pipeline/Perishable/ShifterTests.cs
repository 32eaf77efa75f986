using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.Perishable;

/// <summary>Covariates, fixed effects and the control function, with searches.</summary>
public sealed class ShifterTests : IDisposable
{
    private static readonly (string, double)[] Truth =
    [
        ("delta[B]", Flights.Delta),
        ("alpha[0]", Flights.Alpha),
        ("beta[quality]", 0.4),
        ("effect[weekday:2]", 0.5),
        ("effect[weekday:10]", 0),
        ("arrivals[0]", Flights.LogArrivals),
        ("arrivals[weekday:2]", 0),
        ("arrivals[weekday:10]", 0.3),
    ];

    private readonly Runs runs = new();

    private readonly JsonNode pipeline = JsonNode.Parse(
        """
        { "data": { "path": "b.csv", "covariates": ["quality"], "fixedEffects": ["weekday"],
                    "arrivalEffects": ["weekday"] },
          "estimate": { "arrivalDegree": 0, "alphaDays": 6, "nested": false },
          "model": { "kind": "perishable-goods",
                     "products": [{ "name": "A", "capacity": 3 }, { "name": "B", "capacity": 3 }] } }
        """
    )!;

    public void Dispose() => runs.Dispose();

    [Fact]
    public void CovariatesAndEffectsAreRecoveredAndPredictUnitsHeldOut()
    {
        pipeline["estimate"]!["holdOut"] = 0.2;
        var estimate = Estimate(Flights.Duopoly(400, hidden: 0));

        Flights.AssertRecovers(estimate, Truth);
        var bookings = estimate["validation"].Named("fit", "bookings per market-day");
        Assert.Equal(1, bookings.Number("model") / bookings.Number("data"), 0.15);
    }

    [Fact]
    public void SegmentsMeasureASharedEffectAgainstOneBase()
    {
        var file = Flights.Duopoly(150, hidden: 0);
        var pooled = Estimate(file);
        pipeline["data"]!["segment"] = "weekday";
        var segmented = Estimate(file);

        foreach (var (name, _) in Truth)
        {
            Assert.Equal(pooled.Estimate(name), segmented.Estimate(name), 2e-3);
        }
    }

    [Fact]
    public void TheControlFunctionRemovesTheBiasOfPricesThatFollowHiddenDemand()
    {
        var file = Flights.Duopoly(300, hidden: 1.5);
        Assert.InRange(Estimate(file).Estimate("alpha[0]"), 0, 0.7);

        pipeline["estimate"]!["controlFunction"] = true;
        Flights.AssertRecovers(Estimate(file), [.. Truth, ("control", 1.5)]);
    }

    [Theory]
    [InlineData("arrivalEffects", "product", "line 3: product differs from its value above")]
    [InlineData("covariates", "firm", "line 2: firm")]
    [InlineData("covariates", "weekday", "listed already")]
    [InlineData("fixedEffects", "product", "do not identify delta[B], effect[product:B]")]
    public void AColumnThatCannotServeIsRefused(string key, string column, string message)
    {
        pipeline["data"]![key] = new JsonArray(column);
        var refusal = Assert.Throws<InputException>(() => Estimate(Flights.Duopoly(30, hidden: 0)));
        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }

    private JsonNode Estimate(string file)
    {
        runs.Folder.Write("b.csv", file);
        Assert.True(runs.Run("estimate", pipeline.ToJsonString()), string.Join('\n', runs.Warnings));
        return runs.Result("estimate.json");
    }
}
