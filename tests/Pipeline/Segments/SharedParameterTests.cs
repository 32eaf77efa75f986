using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Likelihood;
using MathNet.Numerics.Statistics;
using static Counteroffer.Pipeline.Tests.Segments.TwoSegments;

namespace Counteroffer.Pipeline.Tests.Segments;

/// <summary>What keeps a common parameter's meaning the same in every segment, and its standard error right.</summary>
public sealed class SharedParameterTests
{
    [Fact]
    public void SlopesAllowForMeanUtilitiesThatAreSharedWithASegmentWhichLacksAProduct()
    {
        using var data = WithoutAProductInB();
        var (study, stage, _) = data.Open(
            Varying(["meanUtility", "inverseScale", "transport"]),
            """{ "data": { "weight": "w" } }"""
        );
        var problem = study.Likelihood(stage)!;
        double[] values = [.. problem.Parameters.Select(parameter => parameter.Start)];
        var centre = problem.Evaluate(values, null, 1)!;
        var gradient = problem.Gradient(centre, 1);
        double At(int i, double step) =>
            problem.Evaluate([.. values.Select((x, k) => k == i ? x + step : x)], centre, 1)!.LogLikelihood;

        Assert.All(Enumerable.Range(0, values.Length).Where(i => !problem.IsDerived(i)), i =>
            Assert.Equal((At(i, 1e-5) - At(i, -1e-5)) / 2e-5, gradient[i], 1e-3 + (1e-5 * Math.Abs(gradient[i])))
        );
    }

    [Theory]
    [InlineData(Seasons)]
    [InlineData(Purchases)]
    public void ACopyOfTheDataInTheSameClustersAddsNoPrecision(string kind)
    {
        using var data = new TwoSegments(kind);
        data.Rows.RemoveAll(row => row["part"] == "B");
        data.Rows.ForEach(row => row["origin"] = row["market"]);
        const string Clustered = """{ "data": { "cluster": "origin" } }""";
        var once = data.Estimate(Clustered);
        static Dictionary<string, string> Copy(Dictionary<string, string> row) =>
            new(row) { ["market"] = row["market"] + "'", ["part"] = "B" };
        data.Rows = [.. data.Rows, .. data.Rows.Select(Copy)];
        data.Markets = [.. data.Markets, .. data.Markets.Select(Copy)];

        // Both are taken at one point, since the copies' other draws would move a weakly identified estimate.
        var (study, stage, _) = data.Open(Clustered, Varying([]));
        var problem = study.Likelihood(stage)!;
        int[] searched = [.. Enumerable.Range(0, once.Values.Length).Where(i => !problem.IsDerived(i))];
        var twice = problem.Information(problem.Evaluate(once.Values, null, 1)!, 1).Covariance(searched);

        // Clusters that stopped at a segment's border would give 0.71.
        var tolerance = kind == Purchases ? 0.1 : 1e-3;
        Assert.All(once.Parameters.Index(), one =>
            Assert.Equal(1, Math.Sqrt(twice[one.Index, one.Index]) / one.Item.Se!.Value, tolerance)
        );
    }

    [Fact]
    public void TheBootstrapOfWeightedSeasonsAgreesWithTheSandwich()
    {
        using var data = new TwoSegments(Seasons);
        var (study, stage, options) = data.Open(Varying(["alpha"]), """{ "data": { "weight": "w" } }""");
        var estimate = study.Estimate(stage, options).Estimate;
        var replicate = LikelihoodEstimator.Resampler(study.Likelihood(stage)!, options, estimate.Values, 1, default);
        double[][] draws = [.. Enumerable.Range(0, 150).Select(index => replicate(index).Values!)];
        var allowance = Critical.ResamplingShortfall(estimate.DegreesOfFreedom);

        Assert.All(estimate.Parameters.Index(), one =>
            Assert.InRange(
                allowance * draws.Select(draw => draw[one.Index]).StandardDeviation() / one.Item.Se!.Value,
                0.8,
                1.25
            )
        );
    }

    [Fact]
    public void SearchesThatNeverVaryLeaveTheFitItsIntervals()
    {
        using var data = new TwoSegments(Seasons);
        data.Rows.ForEach(row => row["searches"] = "20");
        var (study, stage, options) = data.Open(Varying(["alpha"]));

        var fit = study.Fit(stage, study.Estimate(stage, options).Estimate)!;

        var bookings = fit.Single(row => row is { Name: "bookings per market-day", Segment: "A" });
        Assert.InRange(bookings.Upper - bookings.Lower, 0.01, 0.5);
    }

    [Fact]
    public void BargainingIsTestedOnceForAllSegments()
    {
        using var data = new TwoSegments(Purchases);
        const string Bargains =
            """{ "model": { "protocol": "outside-option" }, "estimate": { "fixed": { "skillBySize": 0 } } }""";
        var segments = Varying([.. data.Differing, "skillLevel"]);
        var restricted = data.Estimate(Varying(data.Differing));

        Assert.True(
            data.Runs.Run("estimate", data.Pipeline(segments, Bargains)),
            string.Join('\n', data.Runs.Warnings)
        );

        var result = data.Runs.Result("estimate.json");
        var test = result["certificate"]!["takeItOrLeaveIt"];
        Assert.Equal(2, test.Number("df"));
        Assert.Equal(
            Math.Max(0, 2 * (restricted.Objective!.Value - result.Number("objective"))),
            test.Number("statistic"),
            1e-3
        );
        Assert.Equal(
            ["segment", "A", "B"],
            data.Runs.Cells("out/estimate-sellers.csv").Select(row => row[^1]).Distinct()
        );
    }

    [Theory]
    [InlineData("searchCost", "searchCost[A]")]
    [InlineData("searchCost entryCost costScale", "searchCost[A] searchCost[B]")]
    [InlineData("costScale", "searchCost")]
    public void OneSearchCostIsHeldForEachUnitOfMoney(string varying, string held)
    {
        using var data = new TwoSegments(Panel);
        var (study, stage, _) = data.Open(
            Varying(varying.Split(' ')),
            """{ "estimate": { "fixed": ["costCurvature"] } }"""
        );

        var found = study.Parameters(stage).Where(parameter => parameter.IsFixed).Select(parameter => parameter.Name);

        Assert.Equal(["costCurvature", .. held.Split(' ')], found);
        Assert.Equal("segment A: entryRate", study.PairedMoments(stage)["separationRate"]);
    }

    [Fact]
    public void ASegmentMayLackAnOutcome()
    {
        using var data = new TwoSegments(Contracts);
        data.Rows.RemoveAll(row => row["part"] == "B" && row["outcome"] == "c");

        var names = data.Estimate(Varying([.. data.Differing, "costGap", "liquidity"]))
            .Parameters.Select(one => one.Name);

        Assert.Equal(
            ["lowCostChance[b][A]", "lowCostChance[b][B]", "lowCostChance[c][A]"],
            names.Where(name => name.StartsWith("lowCostChance", StringComparison.Ordinal))
        );
    }

    [Theory]
    [InlineData("""{ "data": { "segment": "north" } }""", "its outside count cannot be divided")]
    [InlineData("""{ "estimate": { "vary": { "delta": "segment" } } }""", "Segment B: It lacks some products")]
    [InlineData(
        """{ "data": { "segment": "market" }, "estimate": { "vary": { "cost": "segment" } } }""",
        "do not identify cost[constant][M1]"
    )]
    public void NegotiatedSegmentsThatMakeNoSenseAreRefused(string keys, string message)
    {
        using var data = WithoutAProductInB();

        var refusal = Assert.Throws<InputException>(() => data.Estimate(Varying([]), keys));

        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(""" "weight": "se" """, "", "no firms to weight")]
    [InlineData(""" "segment": "moment" """, "", "sort into segments")]
    [InlineData(""" "blanks": "refuse" """, """ "holdOut": 0.3 """, "no firms to hold out")]
    public void TargetMomentsHaveNoUnits(string data, string estimate, string message)
    {
        using var runs = new Runs();
        runs.Folder.Write("t.csv", "moment,value,se\nentryRate,0.1,0.01\n");
        var pipeline = $$"""
            { "data": { "path": "t.csv", {{data}} }, "estimate": { {{estimate}} },
              "model": { "kind": "customer-capital" } }
            """;

        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => runs.Run("estimate", pipeline)).Message,
            StringComparison.Ordinal
        );
    }

    private static TwoSegments WithoutAProductInB()
    {
        var data = new TwoSegments(Purchases);
        data.Rows.RemoveAll(row => row["part"] == "B" && row["product"] == "J2");
        return data;
    }
}
