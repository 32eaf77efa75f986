using System.Globalization;
using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Tests.Perishable;

/// <summary>Demand from bookings and optimal prices, and the solved season against the data.</summary>
public sealed class WithoutSearchesTests : IDisposable
{
    private const string Simulated = """
        { "data": { "path": "out/bookings.csv" }, "simulate": { "markets": 150, "searches": false, "priceError": 0.1 },
          "estimate": { "arrivalDegree": 1, "alphaDays": 3 },
          "model": { "kind": "perishable-goods", "horizon": 3, "periods": 6,
                     "arrivals": { "logPolynomial": [1.5, 0.5] }, "alpha": [1.2, 0.8], "nesting": 0.3,
                     "products": [{ "name": "A", "firm": "F", "capacity": 5, "delta": 1.2 },
                                  { "name": "B", "firm": "G", "capacity": 4, "delta": 1 }] } }
        """;

    private const string OnFile = """
        { "data": { "path": "b.csv" }, "estimate": { "arrivalDegree": 0, "alphaDays": 6 },
          "model": { "kind": "perishable-goods" } }
        """;

    private readonly Runs runs = new();

    public void Dispose() => runs.Dispose();

    [Theory]
    [InlineData("0.1")]
    [InlineData("0")]
    public void SimulatedSeasonsGiveBackTheirParameters(string priceError)
    {
        var pipeline = Simulated.Replace("0.1 }", priceError + " }", StringComparison.Ordinal);
        Assert.True(runs.Run("simulate", pipeline));
        Assert.True(runs.Run("estimate", pipeline), string.Join('\n', runs.Warnings));

        var estimate = runs.Result("estimate.json");
        Assert.DoesNotContain("searches", runs.Text("bookings.csv"), StringComparison.Ordinal);
        var lines = runs.Text("true-parameters.csv").Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1);
        (string Name, double Value)[] truth =
        [
            .. lines
                .Select(line => line.Split(','))
                .Select(row => (row[0], double.Parse(row[1], CultureInfo.InvariantCulture))),
        ];
        Assert.Equal(8, truth.Length);

        // Exact prices leave the error at its floor.
        Flights.AssertRecovers(estimate, priceError == "0" ? truth[..^1] : truth);
        Assert.Equal(1.2, estimate.Estimate("alpha[0]"), 0.15);
        Assert.Null((string?)estimate["misfit"]);
    }

    [Fact]
    public void DemandThatFirmsSeeIsRejectedUntilTheDataShowIt()
    {
        var hidden = Estimate(Flights.Monopoly(300, busyness: 1), OnFile);
        Assert.Contains("reject optimal pricing", (string?)hidden["misfit"], StringComparison.Ordinal);
        Assert.InRange(hidden.Named("fit", "response of bookings to prices within a day").Number("data"), -1, 0.7);

        var shown = Estimate(Flights.Monopoly(300, busyness: 1), WithData("\"arrivalEffects\": [\"busy\"]"));
        Assert.Null((string?)shown["misfit"]);
        Flights.AssertRecovers(
            shown,
            ("delta[A]", Flights.Delta),
            ("alpha[0]", Flights.Alpha),
            ("arrivals[0]", Flights.LogArrivals),
            ("arrivals[busy:1]", 1),
            ("priceError", 0.1)
        );
    }

    [Fact]
    public void SegmentsWithUnitsHeldOutShareTastes()
    {
        var pipeline = WithData("\"segment\": \"busy\"")
            .Replace(
                "\"alphaDays\"",
                "\"holdOut\": 0.2, \"vary\": { \"arrivals\": \"segment\" }, \"alphaDays\"",
                StringComparison.Ordinal
            );
        var estimate = Estimate(Flights.Monopoly(150, busyness: 1), pipeline);

        Flights.AssertRecovers(estimate, ("alpha[0]", Flights.Alpha), ("arrivals[0][1]", Flights.LogArrivals + 1));
        Assert.InRange(
            estimate["validation"].Number("logLikelihood") / estimate["validation"].Number("logLikelihoodInSample"),
            0.5,
            2
        );
        Assert.Equal(["0", "1"], estimate.Items("paths").Select(path => (string?)path["segment"]).Distinct());
    }

    [Theory]
    [InlineData("resample")]
    [InlineData("parametric")]
    public void TheBootstrapSpreadsAsTheStandardErrorsSay(string method)
    {
        var pipeline = $$"""{ "bootstrap": { "method": "{{method}}", "replicates": 6 }, {{OnFile[1..]}}""";
        var se = Estimate(Flights.Monopoly(100, busyness: 0), pipeline).Named("parameters", "alpha[0]").Number("se");

        Assert.True(runs.Run("bootstrap", pipeline), string.Join('\n', runs.Warnings));

        // The spread of six normal draws is within these multiples of the true one 998 times in 1,000.
        Assert.InRange(runs.Result("bootstrap.json").Named("parameters", "alpha[0]").Number("se") / se, 0.2, 2.03);
    }

    [Fact]
    public void TheFitHoldsTheDatasFiguresAndTheLogitElasticity()
    {
        var file = Flights.Monopoly(60, busyness: 0);
        var estimate = Estimate(file, OnFile);

        var cells = file.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(line => line.Split(','));
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        var rows = cells
            .Where(row => row[5] != "0")
            .Select(row => (Price: Number(row[4]), Booked: Number(row[6])))
            .ToArray();
        var booked = rows.Sum(row => row.Booked);
        Assert.Equal(booked / 60, estimate.Named("fit", "solved season: bookings per market").Number("data"), 1e-9);
        var paid = estimate.Named("fit", "solved season: mean price paid");
        Assert.Equal(rows.Sum(row => row.Price * row.Booked) / booked, paid.Number("data"), 1e-9);

        var alpha = estimate.Estimate("alpha[0]");
        var delta = estimate.Estimate("delta[A]");
        var elasticity = rows.Average(row => -alpha * row.Price / (1 + Math.Exp(delta - (alpha * row.Price))));
        Assert.Equal(elasticity, estimate.Named("fit", "mean own-price elasticity").Number("model"), 1e-9);

        Assert.True(runs.Run("counterfactual", OnFile));
        var result = runs.Result("counterfactual.json");
        Assert.Equal(paid.Number("data"), paid.Number("model"), 0.1);
        Assert.Equal(
            ["baseline", "single-firm", "planner", "uniform"],
            result.Items("paths").Select(path => (string?)path["name"])
        );
    }

    [Fact]
    public void MadeUpSearchesGiveASeasonFarFromTheDataAndSaySo()
    {
        var lines = Flights.Monopoly(100, busyness: 1).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var file = string.Join('\n', lines.Select((line, place) => line + (place == 0 ? ",searches" : ",50")));
        var estimate = Estimate(file, OnFile);

        Assert.Contains(
            "The solved season is far from the data",
            (string?)estimate["misfit"],
            StringComparison.Ordinal
        );
        Assert.Contains(runs.Warnings, warning => warning.Contains("If they are made up", StringComparison.Ordinal));
    }

    [Fact]
    public void DaysThatCountDownAreNoticedAndThenGiveTheSameFacts()
    {
        Assert.True(runs.Run("simulate", Simulated));
        Assert.True(runs.Run("describe", Simulated));
        var expected = runs.Result("describe.json")["products"]!.ToJsonString();
        var countdown = Simulated.Replace(".csv\"", ".csv\", \"daysCountDown\": true", StringComparison.Ordinal);
        Assert.Contains("do not count down", Refusal("describe", countdown), StringComparison.Ordinal);

        Assert.True(runs.Run("simulate", countdown));
        Assert.Contains("seem to count down", Refusal("describe", Simulated), StringComparison.Ordinal);
        Assert.True(runs.Run("describe", countdown));
        Assert.Equal(expected, runs.Result("describe.json")["products"]!.ToJsonString());
    }

    [Theory]
    [InlineData("\"alphaDays\"", "\"arrivalsFrom\": \"searches\", \"alphaDays\"", "but the data have none")]
    [InlineData("\"alphaDays\"", "\"controlFunction\": true, \"alphaDays\"", "controlFunction needs searches")]
    [InlineData("\"path\"", "\"covariates\": [\"stock\"], \"path\"", "beta[stock] changes from day to day")]
    [InlineData("\"path\"", "\"instruments\": [\"busy\"], \"path\"", "serve the control function")]
    public void WhatNeedsSearchesIsRefused(string good, string bad, string message)
    {
        runs.Folder.Write("b.csv", Flights.Monopoly(20, busyness: 0));
        var pipeline = OnFile.Replace(good, bad, StringComparison.Ordinal);
        Assert.Contains(message, Refusal("estimate", pipeline), StringComparison.Ordinal);
    }

    private static string WithData(string entry) =>
        OnFile.Replace("\"path\"", entry + ", \"path\"", StringComparison.Ordinal);

    private string Refusal(string command, string pipeline) =>
        Assert.Throws<InputException>(() => runs.Run(command, pipeline)).Message;

    private JsonNode Estimate(string file, string pipeline)
    {
        runs.Folder.Write("b.csv", file);
        Assert.True(runs.Run("estimate", pipeline), string.Join('\n', runs.Warnings));
        return runs.Result("estimate.json");
    }
}
