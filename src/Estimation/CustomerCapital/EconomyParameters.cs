using Counteroffer.Estimation.Moments;
using Counteroffer.Model.CustomerCapital;

namespace Counteroffer.Estimation.CustomerCapital;

/// <summary>Between an economy and the seven parameters that are calibrated.</summary>
internal static class EconomyParameters
{
    /// <summary>Multiplying κ, w and v + c by one number multiplies every price by it, and does nothing else.</summary>
    public static IReadOnlyList<string> InMoney { get; } = ["entryCost", "costScale", "searchCost"];

    /// <summary>Each starts at the economy's value. The bounds keep a weakly identified one from running off.</summary>
    public static Parameter[] Of(Economy economy) => [.. Entries(economy).Select(entry => entry.Parameter)];

    /// <summary>Where the Sobol search looks, unless the user bounds a parameter.</summary>
    public static (double Lower, double Upper)[] Box(Economy economy) =>
        [.. Entries(economy).Select(entry => entry.Box)];

    /// <summary>The economy with these values, in the order of <see cref="Of"/>.</summary>
    public static Economy With(Economy economy, double[] values)
    {
        var changed = economy;
        foreach (var (k, entry) in Entries(economy).Index())
        {
            changed = entry.Set(changed, values[k]);
        }

        return changed;
    }

    /// <summary>The named moments in the usual aggregate state. The economy gives all that is not calibrated.</summary>
    public static ModelSummary Moments(Economy economy, Measurement measurement, IReadOnlyList<string> names) =>
        (values, near) =>
        {
            var solved = PolicyIteration.Solve(With(economy, values), (SearchEquilibrium?)near);
            if (solved is null)
            {
                return null;
            }

            var population = Population.Stationary(solved.In(economy.Risk.Usual));
            var moments = StationaryMoments.Of(population, measurement, names);
            return moments is null ? null : (moments, solved);
        };

    private static Entry[] Entries(Economy economy)
    {
        // A customer's gain over being without a seller, v + c, sets the scale of all amounts.
        var money = economy.Utility + economy.SearchCost;
        return
        [
            new(
                new Parameter("entryCost", economy.EntryCost) { InLogs = true },
                Box: (0.02 * money, 10 * money),
                Set: (old, value) => old with { EntryCost = value }
            ),
            new(
                new Parameter("separationRate", economy.SeparationRate)
                {
                    InLogs = true,
                    Lower = 1e-3,
                    Upper = 20,
                },
                Box: (0.03, 1),
                Set: (old, value) => old with { SeparationRate = value }
            ),
            new(
                new Parameter("costCurvature", economy.CostCurvature)
                {
                    Lower = 1,
                    Upper = 10,
                    Scale = 0.2,
                },
                Box: (1.01, 2),
                Set: (old, value) => old with { CostCurvature = value }
            ),
            new(
                new Parameter("costScale", economy.CostScale) { InLogs = true },
                Box: (0.02 * money, money),
                Set: (old, value) => old with { CostScale = value }
            ),
            new(
                new Parameter("searchCost", economy.SearchCost) { Lower = 0, Scale = money },
                Box: (0, 2 * money),
                Set: (old, value) => old with { SearchCost = value }
            ),
            new(
                new Parameter("productivityReversion", economy.ProductivityReversion)
                {
                    InLogs = true,
                    Lower = 0.01,
                    Upper = 10,
                },
                Box: (0.05, 1.5),
                Set: (old, value) => old with { ProductivityReversion = value }
            ),
            new(
                new Parameter("productivityVolatility", economy.ProductivityVolatility)
                {
                    InLogs = true,
                    Lower = 1e-3,
                    Upper = 2,
                },
                Box: (0.02, 0.4),
                Set: (old, value) => old with { ProductivityVolatility = value }
            ),
        ];
    }

    /// <summary>One parameter, where to look for it, and how it enters an economy.</summary>
    private sealed record Entry(
        Parameter Parameter,
        (double Lower, double Upper) Box,
        Func<Economy, double, Economy> Set
    );
}
