using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Procurement;

/// <summary>Between a market and its vector of parameters. The first outcome's chances are what the others leave.</summary>
internal static class PurchasingParameters
{
    public const string LowestMargin = "lowestMargin";

    /// <summary>Each starts at the market's value. The lower bound is fixed, since data say nothing of one that is slack.</summary>
    public static Parameter[] Of(Purchasing market)
    {
        var (project, stake) = (market.Project, market.Project.CostGap);
        static Parameter Chance(string name, double value) =>
            new(name, value)
            {
                Lower = 1e-6,
                Upper = 1 - 1e-6,
                Scale = Math.Min(value, 1 - value),
            };
        return
        [
            Chance("lowCostShare", market.MedianShare),
            new("lowCostShareSpread", market.ShareSpread)
            {
                Lower = 0,
                Upper = 5,
                Scale = 1,
            },
            new("lowCost", project.LowCost) { Scale = stake },
            new("costGap", project.CostGap) { InLogs = true },
            new("liquidity", project.Liquidity) { InLogs = true },
            new("searchCost", market.SearchCost) { InLogs = true },
            new("solicitationCost", market.SolicitationCost)
            {
                Scale = Math.Max(market.SolicitationCostSd, market.SearchCost),
            },
            new("solicitationCostSd", market.SolicitationCostSd)
            {
                Lower = 0,
                Scale = Math.Max(market.SolicitationCostSd, market.SearchCost),
            },
            .. project.Outcomes.Select(outcome => new Parameter($"costChange[{outcome.Name}]", outcome.CostChange)
            {
                Scale = stake,
            }),
            .. project
                .Outcomes.Skip(1)
                .Select(outcome => Chance($"lowCostChance[{outcome.Name}]", outcome.LowCostChance)),
            .. project
                .Outcomes.Skip(1)
                .Select(outcome => Chance($"highCostChance[{outcome.Name}]", outcome.HighCostChance)),
            .. double.IsFinite(project.LowestMargin)
                ? [new Parameter(LowestMargin, project.LowestMargin) { Upper = 0, IsFixed = true }]
                : (Parameter[])[],
        ];
    }

    /// <summary>Null if the chances leave nothing for the first outcome.</summary>
    public static Purchasing? Market(IReadOnlyList<string> outcomes, double[] values)
    {
        const int Common = 8;
        var count = outcomes.Count;
        double[] Chances(int first) =>
            [1 - values.Skip(first).Take(count - 1).Sum(), .. values.Skip(first).Take(count - 1)];
        var (low, high, end) = (Chances(Common + count), Chances(Common + (2 * count) - 1), Common + (3 * count) - 2);
        var project = new Project(
            values[2],
            values[3],
            values[4],
            [.. outcomes.Select((name, s) => new ProjectOutcome(name, values[Common + s], high[s], low[s]))],
            values.Length > end ? values[end] : double.NegativeInfinity
        );
        return low[0] > 0 && high[0] > 0
            ? new Purchasing(project, values[0], values[1], values[5], values[6], values[7])
            : null;
    }
}
