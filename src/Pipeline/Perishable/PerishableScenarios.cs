using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Other ways of pricing a season, against dynamic competition. Nothing is simulated.</summary>
internal sealed class PerishableScenarios : ScenarioSet
{
    private readonly Stage stage;
    private readonly PerishableScenarioSettings settings;
    private readonly double finalTolerance;
    private readonly Func<double[]?, Season> seasonAt;
    private readonly Season baseline;
    private readonly Lazy<UniformSolution> uniform;

    public PerishableScenarios(
        Stage stage,
        PerishableScenarioSettings settings,
        double tolerance,
        Func<double[]?, Season> seasonAt
    )
    {
        (this.stage, this.settings, finalTolerance, this.seasonAt, baseline) = (
            stage,
            settings,
            tolerance,
            seasonAt,
            seasonAt(null)
        );
        SeasonLimits.Check(baseline);
        uniform = new(() => UniformPricing.Solve(baseline, Tolerance(Precision.Final), stage.Cancellation));
        Scenarios = [.. settings.Regimes.Select(regime => new ScenarioInfo(regime) { IsHeadline = true })];
        Outcomes =
        [
            new("meanPrice", "mean price paid") { IsHeadline = true },
            new("revenue", "revenue") { IsHeadline = true },
            new("consumerSurplus", "consumer surplus") { IsHeadline = true },
            new("welfare", "welfare") { IsHeadline = true },
            new("loadFactor", "load factor"),
            new("sellOuts", "share of goods that sell out"),
            .. baseline.Firms.Select(firm => new OutcomeInfo($"revenue[{firm}]", $"revenue on the goods of {firm}")
            {
                IsMain = false,
            }),
        ];
    }

    public override IReadOnlyList<OutcomeInfo> Outcomes { get; }

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; }

    public override IEnumerable<string> Notes =>
        new[]
        {
            "The baseline is dynamic price competition. Figures are expectations for one season that starts with full stocks.",
            baseline.Goods.Any(good => good.OutsideRate > 0)
                ? "Outside bookings count in the load factor and in sell-outs, but not in prices, revenue or surplus."
                : null,
            settings.Regimes.Any(PerishableScenarioSettings.NeedsFares)
                ? "The heuristics keep to the fare menu and change fares only between periods, so their changes include the effect of both limits. They move in small jumps with the parameters, which makes their delta-method intervals rough: prefer the bootstrap."
                : null,
        }.OfType<string>();

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var season = parameters is null ? baseline : seasonAt(parameters);
        var tolerance = Tolerance(precision);
        return [Dynamic(Regime.Competition), .. settings.Regimes.Select(Solve)];

        ScenarioValues Solve(string regime) =>
            regime switch
            {
                PerishableScenarioSettings.SingleFirm => Dynamic(Regime.SingleFirm),
                PerishableScenarioSettings.Planner => Dynamic(Regime.Planner),
                PerishableScenarioSettings.Uniform => Uniform(),
                PerishableScenarioSettings.Lagged => Heuristic(FareBelief.Lagged),
                _ => Heuristic(FareBelief.Deterministic),
            };

        ScenarioValues Dynamic(Regime regime)
        {
            // The other precisions are already run side by side.
            var solution = DynamicSolver.Solve(
                season,
                regime,
                tolerance,
                precision == Precision.Final ? stage.Run.Threads : 1,
                stage.Cancellation
            );
            return Values(season, solution.Outcomes, solution.Breakdown?.ToString());
        }

        ScenarioValues Uniform()
        {
            var solution =
                precision == Precision.Quick
                    ? UniformPricing.Follow(season, uniform.Value, tolerance, stage.Cancellation)
                : precision == Precision.Final && parameters is null ? uniform.Value
                : UniformPricing.Solve(season, tolerance, stage.Cancellation);
            return Values(season, solution.Outcomes, solution.Failure);
        }

        ScenarioValues Heuristic(FareBelief belief) =>
            FareHeuristic.Size(season, settings.Fares) is > FareHeuristic.MostStates and var size
                ? Values(
                    season,
                    null,
                    Invariant(
                        $"there are {size:N0} combinations of inventories and fares, and the limit is {FareHeuristic.MostStates:N0}. Use fewer fares, goods or units."
                    )
                )
                : Values(
                    season,
                    new FareHeuristic(season, settings.Fares, belief, stage.Cancellation).Outcomes(),
                    null
                );
    }

    private static ScenarioValues Values(Season season, SeasonOutcomes? outcomes, string? failure)
    {
        if (outcomes is null || !(outcomes.Sales.Sum() > 0))
        {
            return new ScenarioValues(null) { Warning = failure ?? "nothing is sold at these parameters." };
        }

        var values = new Dictionary<string, double>
        {
            ["meanPrice"] = outcomes.Revenues.Sum() / outcomes.Sales.Sum(),
            ["revenue"] = outcomes.Revenues.Sum(),
            ["consumerSurplus"] = outcomes.ConsumerSurplus,
            ["welfare"] = outcomes.Welfare,
            ["loadFactor"] = 1 - (outcomes.Left.Sum() / season.Goods.Sum(good => good.Capacity)),
            ["sellOuts"] = outcomes.SellOuts.Where((_, j) => season.Goods[j].Capacity > 0).Average(),
        };
        foreach (var (f, firm) in season.Firms.Index())
        {
            values[$"revenue[{firm}]"] = outcomes.Revenues.Where((_, j) => season.Goods[j].Firm == f).Sum();
        }

        return new ScenarioValues(values);
    }

    // The checks stay coarser than the final figures, or they would show no error. Intervals rest on small differences, which a loose step would drown.
    private double Tolerance(Precision precision) =>
        precision switch
        {
            Precision.Final => finalTolerance,
            Precision.SecondCheck => Math.Min(10 * finalTolerance, 3e-3),
            Precision.FirstCheck => Math.Min(100 * finalTolerance, 1e-2),
            _ => Math.Min(100 * finalTolerance, 1e-4),
        };
}
