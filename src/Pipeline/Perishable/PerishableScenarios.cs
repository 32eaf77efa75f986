using Counteroffer.Data;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Other ways of pricing a season, against dynamic competition. Nothing is simulated.</summary>
internal sealed class PerishableScenarios : ScenarioSet
{
    // The checks stay coarser than the final figures, or they would show no error. Each has a multiple of the final
    // tolerance, and a limit that is looser than any final tolerance.
    private const double SecondCheckFactor = 10;
    private const double LoosestSecondCheck = 3e-3;
    private const double FirstCheckFactor = 100;
    private const double LoosestFirstCheck = 1e-2;

    // Intervals rest on small differences between quick solves, which a looser step would drown.
    private const double QuickFactor = 100;
    private const double LoosestQuick = 1e-4;

    private readonly Stage stage;
    private readonly PerishableScenarioSettings settings;
    private readonly double finalTolerance;
    private readonly Func<double[]?, Season> seasonAt;
    private readonly Season baseline;
    private readonly Season whole;
    private readonly string[] firms;

    // For each scenario, its uniform prices at the baseline's parameters. They are solved only if it has that regime.
    private readonly Lazy<UniformSolution>[] finalUniform;

    /// <param name="whole">For a part of the data, the season that has all firms and products.</param>
    public PerishableScenarios(
        Stage stage,
        PerishableScenarioSettings settings,
        double tolerance,
        Func<double[]?, Season> seasonAt,
        Season? whole = null
    )
    {
        this.stage = stage;
        this.settings = settings;
        this.seasonAt = seasonAt;
        finalTolerance = tolerance;
        baseline = seasonAt(null);
        SeasonLimits.Check(baseline);
        this.whole = whole ?? baseline;
        foreach (var scenario in settings.Scenarios)
        {
            Check(scenario);
        }

        firms = [.. this.whole.Firms.Union(Entrants.Select(entrant => entrant.Name))];
        UniformSolution SolveUniform(PerishableScenario scenario) =>
            UniformPricing.Solve(After(scenario, baseline), Tolerance(Precision.Final), stage.Cancellation);
        finalUniform =
        [
            .. settings.Scenarios.Select(scenario => new Lazy<UniformSolution>(() => SolveUniform(scenario))),
        ];
        Scenarios = [.. settings.Scenarios.Select(scenario => new ScenarioInfo(scenario.Name) { IsHeadline = true })];
        Outcomes =
        [
            new("meanPrice", "mean price paid") { IsHeadline = true },
            new("revenue", "revenue") { IsHeadline = true },
            new("consumerSurplus", "consumer surplus") { IsHeadline = true },
            new("welfare", "welfare") { IsHeadline = true },
            new("loadFactor", "load factor"),
            new("sellOuts", "share of goods that sell out"),
            .. firms.Select(firm => new OutcomeInfo($"revenue[{firm}]", $"revenue on the goods of {firm}")
            {
                IsMain = false,
            }),
        ];
    }

    public override IReadOnlyList<OutcomeInfo> Outcomes { get; }

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; }

    public override IEnumerable<string> Notes
    {
        get
        {
            yield return "The baseline is dynamic price competition. "
                + "Figures are expectations for one season that starts with full stocks.";
            if (baseline.Goods.Any(good => good.OutsideRate > 0))
            {
                yield return "Outside bookings count in the load factor and in sell-outs, "
                    + "but not in prices, revenue or surplus.";
            }

            foreach (var entrant in Entrants.Where(one => ReferenceEquals(one.Into(baseline, whole), baseline)))
            {
                yield return $"{entrant.Name} does not enter, since what it is like is not on sale.";
            }

            if (
                !settings
                    .Scenarios.Select(scenario => After(scenario, baseline))
                    .Append(baseline)
                    .All(SeasonPaths.CanFollow)
            )
            {
                yield return "A season with too many states to follow has no path over time.";
            }

            if (Entrants.Any())
            {
                yield return "A new product has its own logit shock, so entry adds variety as well as competition.";
            }

            if (settings.Scenarios.Any(scenario => PerishableScenarioSettings.NeedsFares(scenario.Regime)))
            {
                yield return "The heuristics keep to the fare menu and change fares only between periods, "
                    + "so their changes include the effect of both limits. They move in small jumps with the "
                    + "parameters, which makes their delta-method intervals rough: prefer the bootstrap.";
            }
        }
    }

    private IEnumerable<FirmEntry> Entrants => settings.Scenarios.SelectMany(scenario => scenario.Entrants);

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var today = parameters is null ? baseline : seasonAt(parameters);
        return [Dynamic(today, Regime.Competition, precision), .. settings.Scenarios.Select(Solve)];

        ScenarioValues Solve(PerishableScenario scenario, int place)
        {
            var season = After(scenario, today);
            return scenario.Regime switch
            {
                PerishableScenarioSettings.Competition => Dynamic(season, Regime.Competition, precision),
                PerishableScenarioSettings.SingleFirm => Dynamic(season, Regime.SingleFirm, precision),
                PerishableScenarioSettings.Planner => Dynamic(season, Regime.Planner, precision),
                PerishableScenarioSettings.Uniform => Uniform(
                    season,
                    precision,
                    finalUniform[place],
                    isBaseline: parameters is null
                ),
                PerishableScenarioSettings.Lagged => Heuristic(season, FareBelief.Lagged),
                _ => Heuristic(season, FareBelief.Deterministic),
            };
        }
    }

    public override IReadOnlyList<TimePath>? Paths()
    {
        var today = new PerishableScenario("baseline", PerishableScenarioSettings.Competition, Entrants: []);
        var others = settings.Scenarios.Select((scenario, place) => PathOf(scenario, finalUniform[place]));
        TimePath[] paths = [.. others.Prepend(PathOf(today, uniform: null)).OfType<TimePath>()];
        return paths.Length == 0 ? null : paths;
    }

    /// <summary>Null if the scenario has no solution, or too many states.</summary>
    private TimePath? PathOf(PerishableScenario scenario, Lazy<UniformSolution>? uniform)
    {
        var season = After(scenario, baseline);
        if (!SeasonPaths.CanFollow(season))
        {
            return null;
        }

        var periods = scenario.Regime switch
        {
            PerishableScenarioSettings.Uniform => uniform!.Value.Outcomes is null
                ? null
                : UniformPricing.Path(season, [.. uniform.Value.Prices], stage.Cancellation),
            PerishableScenarioSettings.Lagged => HeuristicPath(season, FareBelief.Lagged),
            PerishableScenarioSettings.Deterministic => HeuristicPath(season, FareBelief.Deterministic),
            PerishableScenarioSettings.SingleFirm => Followed(Regime.SingleFirm),
            PerishableScenarioSettings.Planner => Followed(Regime.Planner),
            _ => Followed(Regime.Competition),
        };
        var countsTrap = scenario.Regime == PerishableScenarioSettings.Competition;
        return periods is null ? null : SeasonPaths.Of(scenario.Name, season, periods, countsTrap);

        IReadOnlyList<PeriodFigures>? Followed(Regime regime) =>
            DynamicPath.Of(season, regime, stage.Run.Threads, openings: null, stage.Cancellation);
    }

    private IReadOnlyList<PeriodFigures>? HeuristicPath(Season season, FareBelief belief)
    {
        if (FareHeuristic.Size(season, settings.Fares) > FareHeuristic.MostStates)
        {
            return null;
        }

        var path = new PathRecorder(season);
        new FareHeuristic(season, settings.Fares, belief, stage.Cancellation).Outcomes(path);
        return path.Periods;
    }

    private void Check(PerishableScenario scenario)
    {
        foreach (var entrant in scenario.Entrants)
        {
            entrant.Check(whole);
        }

        if (SeasonLimits.Refusal(After(scenario, baseline)) is { } refusal)
        {
            throw new InputException($"Scenario {Quoted.Text(scenario.Name)}: {refusal}");
        }
    }

    private Season After(PerishableScenario scenario, Season season) =>
        scenario.Entrants.Aggregate(season, (before, entrant) => entrant.Into(before, whole));

    private ScenarioValues Values(Season season, SeasonOutcomes? outcomes, string? failure)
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

            // The other outcomes are for one season.
            [ScenarioValues.AmongKey("meanPrice")] = outcomes.Sales.Sum(),
            [ScenarioValues.AmongKey("loadFactor")] = season.Goods.Sum(good => good.Capacity),
            [ScenarioValues.AmongKey("sellOuts")] = season.Goods.Count(good => good.Capacity > 0),
        };
        foreach (var firm in firms)
        {
            values[$"revenue[{firm}]"] = outcomes
                .Revenues.Where((_, j) => season.Firms[season.Goods[j].Firm] == firm)
                .Sum();
        }

        return new ScenarioValues(values);
    }

    private ScenarioValues Dynamic(Season season, Regime regime, Precision precision)
    {
        // The other precisions are already run side by side.
        var threads = precision == Precision.Final ? stage.Run.Threads : 1;
        var solution = DynamicSolver.Solve(season, regime, Tolerance(precision), threads, stage.Cancellation);
        return Values(season, solution.Outcomes, solution.Breakdown?.ToString());
    }

    private ScenarioValues Uniform(Season season, Precision precision, Lazy<UniformSolution> final, bool isBaseline)
    {
        var tolerance = Tolerance(precision);
        var solution = precision switch
        {
            Precision.Quick => UniformPricing.Follow(season, final.Value, tolerance, stage.Cancellation),
            Precision.Final when isBaseline => final.Value,
            _ => UniformPricing.Solve(season, tolerance, stage.Cancellation),
        };
        return Values(season, solution.Outcomes, solution.Failure);
    }

    private ScenarioValues Heuristic(Season season, FareBelief belief)
    {
        var size = FareHeuristic.Size(season, settings.Fares);
        if (size > FareHeuristic.MostStates)
        {
            var failure =
                Invariant($"there are {size:N0} combinations of inventories and fares, ")
                + Invariant($"and the limit is {FareHeuristic.MostStates:N0}. Use fewer fares, goods or units.");
            return Values(season, null, failure);
        }

        var heuristic = new FareHeuristic(season, settings.Fares, belief, stage.Cancellation);
        return Values(season, heuristic.Outcomes(), null);
    }

    private double Tolerance(Precision precision) =>
        precision switch
        {
            Precision.Final => finalTolerance,
            Precision.SecondCheck => Math.Min(SecondCheckFactor * finalTolerance, LoosestSecondCheck),
            Precision.FirstCheck => Math.Min(FirstCheckFactor * finalTolerance, LoosestFirstCheck),
            _ => Math.Min(QuickFactor * finalTolerance, LoosestQuick),
        };
}
