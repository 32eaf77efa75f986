using Counteroffer.Estimation.Moments;
using Counteroffer.Model.CustomerCapital;

namespace Counteroffer.Estimation.CustomerCapital;

/// <summary>Between an economy and the seven parameters that are calibrated.</summary>
internal static class EconomyParameters
{
    /// <summary>Multiplying κ, w and v + c by one number multiplies every price by it and changes nothing else.</summary>
    public static IReadOnlyList<string> InMoney { get; } = ["entryCost", "costScale", "searchCost"];

    /// <summary>Each starts at the economy's value. The bounds keep a weakly identified one from running off.</summary>
    public static Parameter[] Of(Economy economy) =>
        [
            new("entryCost", economy.EntryCost) { InLogs = true },
            new("separationRate", economy.SeparationRate)
            {
                InLogs = true,
                Lower = 1e-3,
                Upper = 20,
            },
            new("costCurvature", economy.CostCurvature)
            {
                Lower = 1,
                Upper = 10,
                Scale = 0.2,
            },
            new("costScale", economy.CostScale) { InLogs = true },
            new("searchCost", economy.SearchCost) { Lower = 0, Scale = economy.Utility + economy.SearchCost },
            new("productivityReversion", economy.ProductivityReversion)
            {
                InLogs = true,
                Lower = 0.01,
                Upper = 10,
            },
            new("productivityVolatility", economy.ProductivityVolatility)
            {
                InLogs = true,
                Lower = 1e-3,
                Upper = 2,
            },
        ];

    public static Economy With(Economy economy, double[] values) =>
        economy with
        {
            EntryCost = values[0],
            SeparationRate = values[1],
            CostCurvature = values[2],
            CostScale = values[3],
            SearchCost = values[4],
            ProductivityReversion = values[5],
            ProductivityVolatility = values[6],
        };

    /// <summary>Where the Sobol search looks, unless the user bounds a parameter.</summary>
    public static (double Lower, double Upper)[] Box(Economy economy)
    {
        var money = economy.Utility + economy.SearchCost;
        return
        [
            (0.02 * money, 10 * money),
            (0.03, 1),
            (1.01, 2),
            (0.02 * money, money),
            (0, 2 * money),
            (0.05, 1.5),
            (0.02, 0.4),
        ];
    }

    /// <summary>The named moments in the usual aggregate state, with the other settings from <paramref name="economy"/>.</summary>
    public static ModelSummary Moments(Economy economy, Measurement measurement, IReadOnlyList<string> names) =>
        (values, near) =>
            PolicyIteration.Solve(With(economy, values), (SearchEquilibrium?)near) is { } solved
            && FirmMoments.Of(Population.Stationary(solved.In(economy.Risk.Usual)), measurement) is { } all
                ? (Pick(all, names), solved)
                : null;

    /// <summary>The named ones among all moments.</summary>
    public static double[] Pick(double[] all, IReadOnlyList<string> names) =>
        [.. names.Select(name => all[FirmMoments.Names.ToList().IndexOf(name)])];
}
