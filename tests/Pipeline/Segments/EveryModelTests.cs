using Counteroffer.Estimation;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Segments;
using static Counteroffer.Pipeline.Tests.Segments.TwoSegments;

namespace Counteroffer.Pipeline.Tests.Segments;

/// <summary>Segments, sampling weights and held-out units, in each model besides the offer game.</summary>
public sealed class EveryModelTests
{
    private const string Weighted = """{ "data": { "weight": "w" } }""";
    private const string HeldOut = """{ "estimate": { "holdOut": 0.3 } }""";

    // In standard errors. Two searches for one optimum each stop well within this of it.
    private const double SameOptimum = 0.02;

    // In standard errors. Negotiated prices are simulated, and other samples have other draws.
    private const double OtherDraws = 0.25;

    public static TheoryData<string> Kinds => [Contracts, Panel, Seasons, Purchases];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void OneSegmentEqualsNone(string kind)
    {
        using var data = new TwoSegments(kind);
        const string OnlyA = """{ "data": { "where": { "part": "A" } } }""";

        AssertAlike(data.Estimate(OnlyA), data.Estimate(OnlyA, Varying(data.Differing)), "A", SameOptimum, 0.01);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void SimulatedSegmentsGiveBackTheirParameters(string kind)
    {
        using var data = new TwoSegments(kind);
        var (a, b) = (data.Truth["A"], data.Truth["B"]);
        double TruthOf(string name) =>
            name switch
            {
                [.. var own, '[', 'A', ']'] => a[own],
                [.. var own, '[', 'B', ']'] => b[own],

                // Shared mean utilities have the mean of the segments' levels.
                _ when kind == Purchases && Parameter.KindOf(name) == "delta" => (a[name] + b[name]) / 2,
                _ => a.TryGetValue(name, out var value) ? value : b[name],
            };

        var estimate = data.Estimate(Varying(data.Differing));

        Assert.Contains(estimate.Parameters, found => found.Name.EndsWith("[B]", StringComparison.Ordinal));
        Assert.All(estimate.Parameters.Where(found => !found.IsFixed), found =>
            Assert.InRange((found.Estimate - TruthOf(found.Name)) / found.Se!.Value, -3.5, 3.5)
        );
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AllKindsVaryingEqualsSeparateEstimates(string kind)
    {
        using var data = new TwoSegments(kind);
        var joint = data.Estimate(Varying(data.Truth["A"].Keys.Select(Parameter.KindOf).Distinct()));

        foreach (var segment in data.Truth.Keys)
        {
            var alone = data.Estimate($$"""{ "data": { "where": { "part": "{{segment}}" } } }""");

            // Alone, the second segment's contracts leave out the chances of another outcome.
            var comparable = alone.Parameters.Where(one => (segment, one.Name) is not ("B", [.., '[', 'a', ']']));
            var hasOtherDraws = kind == Purchases && segment == "B";
            AssertAlike(
                alone with
                {
                    Parameters = [.. comparable],
                },
                joint,
                segment,
                hasOtherDraws ? OtherDraws : SameOptimum,
                hasOtherDraws ? 0.1 : 0.01
            );
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void WholeNumberWeightsGiveTheEstimateOfRepeatedUnits(string kind)
    {
        using var data = new TwoSegments(kind);
        var segments = Varying(data.Differing);

        // A market's other projects are repeated with its purchases, so the two form a cluster.
        var clustered = $$"""{ "data": { "cluster": "{{(kind == Purchases ? "market" : "unit")}}" } }""";
        var weighted = data.Estimate(segments, Weighted, kind == Purchases ? clustered : "{}");
        var unweighted = data.Estimate(segments);
        Repeat(data);

        var tolerance = kind == Purchases ? OtherDraws : SameOptimum;
        AssertAlike(data.Estimate(segments), weighted, segment: null, tolerance, seTolerance: double.PositiveInfinity);

        // With many clusters, moments are weighted anew, which changes the standard errors a little.
        AssertAlike(
            data.Estimate(segments, clustered),
            weighted,
            segment: null,
            double.PositiveInfinity,
            kind == Seasons ? 1e-3 : 0.1
        );
        var moves = weighted.Parameters.Zip(unweighted.Parameters, (one, other) =>
            (one.Estimate - other.Estimate) / one.Se
        );
        Assert.InRange(moves.Max(move => Math.Abs(move ?? 0)), tolerance, double.MaxValue);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void DescribeGivesTheFiguresOfRepeatedUnits(string kind)
    {
        using var data = new TwoSegments(kind);
        double[] Figures(string keys)
        {
            Assert.True(data.Runs.Run("describe", data.Pipeline(keys)));
            var variables = data.Runs.Result("describe.json").Items("variables");
            return
            [
                .. variables.SelectMany(one => new[] { one.Number("mean"), one.Number("sd"), one.Number("median") }),
            ];
        }

        var weighted = Figures(Weighted);
        Repeat(data);

        Assert.All(Figures("{}").Zip(weighted), pair => Assert.Equal(pair.First, pair.Second, 1e-8));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void NothingDependsOnTheScaleOfTheWeights(string kind)
    {
        using var data = new TwoSegments(kind);
        var usual = data.Estimate(Weighted, Varying(data.Differing));
        data.Rows.ForEach(row => row["w"] = Text(Number(row["w"]) * 3e-7));
        var tiny = data.Estimate(Weighted, Varying(data.Differing));

        AssertAlike(usual, tiny, segment: null, tolerance: 1e-3, seTolerance: 1e-3);
        Assert.Equal(usual.Objective!.Value, tiny.Objective!.Value, 1e-4);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void UnitsThatAreHeldOutMoveTheValidationAndNotTheEstimate(string kind)
    {
        using var data = new TwoSegments(kind);
        string[] keys = [HeldOut, Varying(data.Differing)];
        (MomentEstimate Estimate, Stages.Validation Validation) Validated()
        {
            var (study, stage, options) = data.Open(keys);
            var estimate = study.Estimate(stage, options).Estimate;
            return (estimate, study.Validate(stage, estimate, options)!);
        }

        var before = Validated();
        var (whole, opened, _) = data.Open(keys);
        var (count, traits) = whole.Units(opened);

        // The reader of a panel sorts firms by name.
        var inOrder = kind == Panel ? [.. data.Rows.OrderBy(row => row["firm"], StringComparer.Ordinal)] : data.Rows;
        var units = inOrder.GroupBy(row => row["unit"]).ToArray();
        var column = kind switch
        {
            Contracts => "base_price",
            Panel => "markup",
            _ => "price",
        };
        foreach (var row in HoldOut.Split(count, traits, 0.3, opened.Seed).HeldOut.SelectMany(unit => units[unit]))
        {
            row[column] = row[column] == "" ? "" : Text(1.2 * Number(row[column]));
        }

        var after = Validated();

        Assert.Equal(before.Estimate.Values, after.Estimate.Values);
        Assert.Empty(before.Validation.Warnings);
        if (whole.HasMoments)
        {
            Assert.InRange(before.Validation.Moments.Max(moment => Math.Abs(moment.T ?? 0)), 0.1, 4);
            Assert.InRange(after.Validation.Moments.Max(moment => Math.Abs(moment.T ?? 0)), 4, double.MaxValue);
        }
        else
        {
            Assert.InRange(before.Validation.LogLikelihood!.Value - after.Validation.LogLikelihood!.Value, 0.01, 100);
            Assert.InRange(
                before.Validation.LogLikelihood.Value / before.Validation.LogLikelihoodInSample!.Value,
                0.7,
                1.3
            );
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EveryStageRunsWithAllOfThem(string kind)
    {
        using var data = new TwoSegments(kind);
        var scenario = kind switch
        {
            Contracts => """ "mandate": true """,
            Panel => """ "factors": { "entryCost": 1.1 } """,
            Seasons => """ "regime": "planner" """,
            _ => """ "merge": ["S1", "S2"] """,
        };
        string Pipeline(string method) =>
            data.Pipeline(
                Weighted,
                HeldOut,
                Varying(data.Differing),
                $$"""
                { "bootstrap": { "method": "{{method}}", "replicates": 3 },
                  "montecarlo": { "from": "estimate", "replicates": 2 },
                  "counterfactual": { "scenarios": [{ "name": "x", "segment": "B", {{scenario}} }] } }
                """
            );

        Assert.True(data.Runs.Run("run", Pipeline("parametric")), string.Join('\n', data.Runs.Warnings));

        var changes = data.Runs.Result("counterfactual.json").Named("scenarios", "x")["change"]!.AsObject();
        double Largest(string ending) =>
            changes
                .Where(one => one.Key.EndsWith(ending, StringComparison.Ordinal))
                .Max(one => Math.Abs((double?)one.Value ?? 0));
        Assert.Equal(0, Largest("[segment=A]"));
        Assert.InRange(Largest("[segment=B]"), 1e-3, double.MaxValue);
        Assert.Contains("segment B", data.Runs.Text("report.html"), StringComparison.Ordinal);
        Assert.NotNull(data.Runs.Result("estimate.json")["validation"]);
        Assert.True((bool)data.Runs.Result("montecarlo.json")["converged"]!);
        Directory.Delete(data.Runs.Folder.PathOf("out/bootstrap-job"), recursive: true);
        Assert.True(data.Runs.Run("bootstrap", Pipeline("resample")));
    }

    private static void AssertAlike(
        MomentEstimate expected,
        MomentEstimate actual,
        string? segment,
        double tolerance,
        double seTolerance
    ) => Assert.All(expected.Parameters.Where(one => !one.IsFixed), one =>
        {
            var other = actual.Parameters.Single(found =>
                found.Name == one.Name || found.Name == $"{one.Name}[{segment}]"
            );
            Assert.InRange((other.Estimate - one.Estimate) / one.Se!.Value, -tolerance, tolerance);
            Assert.InRange((other.Se!.Value / one.Se.Value) - 1, -seTolerance, seTolerance);
        });

    /// <summary>Puts each unit into the data as often as its weight says.</summary>
    private static void Repeat(TwoSegments data)
    {
        foreach (var market in data.Markets)
        {
            var weight = data.Rows.Where(row => row["market"] == market["market"]).Average(row => Number(row["w"]));
            market["outside"] = Text(Math.Round(weight * Number(market["outside"])));
        }

        Dictionary<string, string> Copy(Dictionary<string, string> row, int copy) =>
            data.UnitColumn is { } name ? new(row) { [name] = row[name] + "-" + Text(copy) } : row;
        data.Rows =
        [
            .. data.Rows.SelectMany(row => Enumerable.Range(0, (int)Number(row["w"])).Select(copy => Copy(row, copy))),
        ];
    }
}
