using Counteroffer.Pipeline.Counterfactuals;
using static Counteroffer.Pipeline.Tests.Segments.TwoSegments;

namespace Counteroffer.Pipeline.Tests.Segments;

/// <summary>Counterfactuals over all segments, against totals that are worked out from the segments' own.</summary>
public sealed class OverallOutcomeTests
{
    private static readonly string[] Parts = ["A", "B"];

    [Fact]
    public void ContractsAddUpByTheirWeights()
    {
        using var data = new TwoSegments(Contracts);
        data.Rows.ForEach(row => row["w"] = row["part"] == "B" ? "5" : "1");
        var (set, solved) = Solve(data, "{}");

        Assert.All(solved, outcomes =>
            Assert.Equal(
                ((4000 * In(outcomes, "transfer", "A")) + (15000 * In(outcomes, "transfer", "B"))) / 19000,
                outcomes["transfer"],
                1e-9
            )
        );
        Assert.Null(set.Responses());
    }

    [Fact]
    public void SeasonsAddUpBySalesCapacityAndMarkets()
    {
        using var data = new TwoSegments(Seasons);
        var (_, solved) = Solve(
            data,
            """{ "scenarios": [{ "name": "x", "firms": [{ "name": "N", "like": "G", "capacity": 2 }] }] }"""
        );
        double Total(Func<string, double> of) => Parts.Sum(part => Mass(data, part) * of(part));

        foreach (var (outcomes, capacityOfA) in solved.Zip([9, 11]))
        {
            double Sales(string part) => In(outcomes, "revenue", part) / In(outcomes, "meanPrice", part);
            Assert.Equal(Total(part => In(outcomes, "revenue", part)) / Total(Sales), outcomes["meanPrice"], 1e-9);
            Assert.Equal(Total(Sales) / Total(part => part == "A" ? capacityOfA : 7), outcomes["loadFactor"], 1e-4);
            Assert.Equal(
                outcomes["revenue"],
                outcomes["revenue[F]"] + outcomes["revenue[G]"] + outcomes["revenue[H]"] + outcomes["revenue[N]"],
                1e-9
            );
        }

        // The second segment has no firm G for the entrant to be like.
        Assert.Equal(In(solved[0], "revenue", "B"), In(solved[1], "revenue", "B"));
    }

    [Fact]
    public void NegotiationsAddUpByProjectsAndUnits()
    {
        using var data = new TwoSegments(Purchases);
        var (_, solved) = Solve(data, "{}");
        double Projects(string part) =>
            data
                .Rows.Where(row => row["part"] == part)
                .GroupBy(row => row["market"])
                .Sum(rows =>
                {
                    var outside = Number(data.Markets.Single(market => market["market"] == rows.Key)["outside"]);
                    return rows.Average(row => Number(row["w"])) * (rows.Count() + outside);
                });
        double Total(Func<string, double> of) => Parts.Sum(part => Projects(part) * of(part));

        Assert.All(solved, outcomes =>
        {
            double Units(string part) => In(outcomes, "profit", part) / In(outcomes, "meanMarkup", part);
            var revenue = Total(part => Units(part) * In(outcomes, "meanPrice", part));
            Assert.Equal(revenue / Total(Units), outcomes["meanPrice"], 1e-9);
            Assert.Equal(Total(part => In(outcomes, "profit", part)) / revenue, outcomes["margin"], 1e-9);
            Assert.Equal(Total(part => In(outcomes, "welfare", part)) / Total(_ => 1), outcomes["welfare"], 1e-9);
        });
        Assert.Equal(solved[3]["meanPrice"] - solved[1]["meanPrice"], solved[3]["meanPriceAtSamePricing"], 1e-12);
    }

    [Fact]
    public void EconomiesAddUpByTheirFirmsAndBuyers()
    {
        using var data = new TwoSegments(Panel);
        var (set, solved) = Solve(
            data,
            """
            { "scenarios": [{ "name": "x", "factors": { "entryCost": 2 } }],
              "shocks": [{ "on": "cost", "size": 0.01 }], "horizon": 1 }
            """
        );
        double Firms(string part) => data.Rows.Where(row => row["part"] == part).Sum(row => Number(row["w"]));
        double Buyers(string part) => Firms(part) / In(solved[0], "sellers", part);
        double Sellers(string part) => Buyers(part) * In(solved[1], "sellers", part);
        static double Mean(Func<string, double> mass, Func<string, double> of) =>
            Parts.Sum(part => mass(part) * of(part)) / Parts.Sum(mass);

        Assert.Equal(Mean(Sellers, part => In(solved[1], "meanPrice", part)), solved[1]["meanPrice"], 1e-9);
        Assert.Equal(Mean(Buyers, part => In(solved[1], "welfare", part)), solved[1]["welfare"], 1e-9);

        // All firms rise by the mean of the segments' percentages, over the firms that there were.
        var percent = Assert.Single(set.Responses()!).Percent;
        Assert.Equal(Mean(Firms, part => percent[$"sellers[segment={part}]"][^1]), percent["sellers"][^1], 1e-8);
        Assert.NotEqual(0, percent["sellers"][^1]);
    }

    private static double Mass(TwoSegments data, string part) =>
        data.Rows.Where(row => row["part"] == part).DistinctBy(row => row["unit"]).Sum(row => Number(row["w"]));

    private static double In(IReadOnlyDictionary<string, double> outcomes, string key, string part) =>
        outcomes[$"{key}[segment={part}]"];

    private static (ScenarioSet Set, IReadOnlyDictionary<string, double>[] Solved) Solve(TwoSegments data, string block)
    {
        var keys = $$"""{ "data": { "weight": "w" }, "counterfactual": {{block}} }""";
        var (study, stage, options) = data.Open(Varying(data.Differing), keys);
        var set = study.Scenarios(stage, study.Estimate(stage, options).Estimate.Values);
        return (set, [.. set.Evaluate(null, Precision.Quick).Select(values => values.Outcomes!)]);
    }
}
