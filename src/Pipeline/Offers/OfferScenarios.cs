using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Re-solves the offer game under each scenario, over the baseline's lineups.</summary>
internal sealed class OfferScenarios : ScenarioSet
{
    // The baseline comes first among the scenarios, and in every array that has an entry for each.
    private const int Baseline = 0;

    private readonly Stage stage;
    private readonly OfferProblem? problem;
    private readonly OfferScenario[] scenarios;
    private readonly ChangedMarket[] markets;
    private readonly OfferOutcomes outcomes;

    // Every solve starts from its scenario's quick equilibrium, so no result depends on the order of evaluations.
    private readonly Lazy<(ScenarioSolver Solvers, Equilibrium[] Starts)> quick;

    /// <param name="stage">The running stage.</param>
    /// <param name="settings">The scenarios.</param>
    /// <param name="baseline">The game and the market to start from.</param>
    /// <param name="scale">How the user records offers.</param>
    /// <param name="problem">What the baseline was estimated from; null if it was given.</param>
    public OfferScenarios(
        Stage stage,
        OfferScenarioSettings settings,
        (OfferGame Game, Market Market) baseline,
        PriceScale scale,
        OfferProblem? problem
    )
    {
        this.stage = stage;
        this.problem = problem;
        var (game, market) = baseline;

        // Buyer effects hide the level of prices. Without an outside option, the data cannot give the level of δ.
        var pricesHaveLevel = problem is null || !problem.Sample.Specification.BuyerEffect;
        var surplusHasLevel = problem is null || game.OutsideOption;

        bool IsKnown(int type) => problem?.Map.Knows(problem.Sample.Records[type].Listed) ?? true;

        scenarios = [new("baseline"), .. settings.Grid, .. settings.Others];
        foreach (var scenario in scenarios)
        {
            scenario.Check(game, market, costLevelIsKnown: pricesHaveLevel, IsKnown);
        }

        markets = [.. scenarios.Select(scenario => scenario.Apply(game, market))];
        var incumbents = problem?.Sample.TypeOfListed.Select(type => game.Firms[type]) ?? game.Firms;
        var firms = incumbents.Concat(markets.SelectMany(changed => changed.Game.Firms)).Select(firm => firm.Name);
        outcomes = new OfferOutcomes(game, scale, pricesHaveLevel, surplusHasLevel, firms.Distinct());
        Outcomes = outcomes.Infos;
        Scenarios = [.. Describe(settings, game, surplusHasLevel)];
        quick = new(SolveQuickly);
    }

    public override IReadOnlyList<OutcomeInfo> Outcomes { get; }

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; }

    public override (string Name, double Baseline)? Grid => ("λ", BaselineLambda);

    /// <summary>What else must be said beside the figures.</summary>
    public IReadOnlyList<string> FurtherNotes { get; init; } = [];

    public override IEnumerable<string> Notes
    {
        get
        {
            if (markets.Any(changed => changed.Game.Shoppers is not null && changed.Game.Lambda != BaselineLambda))
            {
                yield return "With shoppers, changing λ also changes tastes, "
                    + "because it turns one kind of buyer into the other. "
                    + "The policy question is the ban, which keeps them.";
            }

            if (Scenarios.Any(scenario => scenario.Unidentified.Count > 0))
            {
                yield return "Where a scenario changes tastes, the change in surplus depends on the level of δ, "
                    + "which is not identified, and is left out.";
            }

            foreach (var warning in FurtherNotes.Concat(problem is null ? [] : SmallFirmText.Warnings(problem)))
            {
                yield return warning;
            }

            var meanInitialPrice = Outcomes[0];
            if (Outcomes.Any(outcome => !outcome.HasLevel))
            {
                var unknown = meanInitialPrice.HasLevel ? "surplus" : "offers or of surplus";
                yield return $"The data do not identify the level of {unknown}, so only changes are given.";
            }

            if (meanInitialPrice.InLogs)
            {
                yield return "Amounts are in logs of the offer: 0.01 is about 1% of it, for profit and surplus too.";
            }
        }
    }

    private double BaselineLambda => markets[Baseline].Game.Lambda;

    /// <summary>
    /// Evaluates the scenarios in four steps, of which the last two are only for the final figures:
    /// <list type="number">
    /// <item>Apply each scenario to the game at these parameters.</item>
    /// <item>Solve each, and play its buyers on the draws that all share.</item>
    /// <item>Look for deviations that pay. A scenario with a large one has no outcomes.</item>
    /// <item>Play each again with the baseline's offers, which gives its effect before firms respond.</item>
    /// </list>
    /// </summary>
    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var changed = parameters is null ? markets : MarketsAt(parameters);
        var isQuick = precision == Precision.Quick;
        var isFinal = precision == Precision.Final;
        var solvers = isQuick ? quick.Value.Solvers : new ScenarioSolver(markets, precision, stage.Seed);
        var starts = quick.Value.Starts;

        Equilibrium Solve(int s)
        {
            stage.Cancellation.ThrowIfCancellationRequested();
            return solvers.Solver(s).Solve(changed[s].Game, starts[s], persist: !isQuick && starts[s].Converged);
        }

        var threads = isFinal ? stage.Run.Threads : 1;
        var solved = Workers.Map(changed.Length, threads, Solve);

        Dictionary<string, double> Play(int s, Equilibrium pricing) =>
            outcomes.WithShares(pricing.Outcomes(changed[s].Game, solvers.Plan(s)), changed[s].Game);

        ScenarioValues ValuesOf(int s)
        {
            var (failure, caution) = Judge(solved[s], looksForDeviations: isFinal);
            var wantsDirectEffect = isFinal && s != Baseline && solved[Baseline].Converged;
            var held = wantsDirectEffect ? HoldOffers(solved[Baseline], changed[s]) : null;
            return new ScenarioValues(failure is null ? Play(s, solved[s]) : null)
            {
                WithoutResponse = held is null ? null : Play(s, held),
                Lambda = changed[s].Game.Lambda,
                Warning = failure ?? caution,
            };
        }

        return Workers.Map(changed.Length, threads, ValuesOf);
    }

    /// <summary>The point of a grid that says most: λ = 0, or else the one furthest from the baseline's.</summary>
    private static OfferScenario? MostTelling(IReadOnlyList<OfferScenario> grid, double baselineLambda) =>
        grid.FirstOrDefault(scenario => scenario.Lambda == 0)
        ?? grid.MaxBy(scenario => Math.Abs(scenario.Lambda!.Value - baselineLambda));

    // Surplus is ln Σ exp(δ − αp)/α, so a constant in δ cancels only between buyers with the same α.
    private static List<string> Unidentified(OfferGame before, OfferGame after)
    {
        var nonAskersDiffer = before.Alpha != after.Alpha;
        var askersDiffer = before.AskerAlpha != after.AskerAlpha;
        var mixDiffers = before.Lambda != after.Lambda && before.Shoppers is not null;
        List<string> keys = [];
        if (nonAskersDiffer)
        {
            keys.AddRange("buyerSurplus[notAsking]", "totalWelfare[notAsking]");
        }

        if (askersDiffer)
        {
            keys.AddRange("buyerSurplus[asking]", "totalWelfare[asking]");
        }

        if (nonAskersDiffer || askersDiffer || mixDiffers)
        {
            keys.AddRange("buyerSurplus", "totalWelfare");
        }

        return keys;
    }

    /// <summary>
    /// Every firm sends what it, or a firm like it, sent in the baseline. Null if one of them had no baseline offer in
    /// its lineup.
    /// </summary>
    private static Equilibrium? HoldOffers(Equilibrium baseline, ChangedMarket changed)
    {
        var held = baseline.HeldIn(changed.Market, changed.Origins);
        foreach (var (place, lineup) in changed.Market.Lineups.Index())
        {
            var pool = changed.Market.PoolOf(place);
            if (lineup.Types.Any(type => held.Pricing(pool, type) is null))
            {
                return null;
            }
        }

        return held;
    }

    // The summary speaks of every scenario that is not on the grid. If there is none, it speaks of one that is.
    private IEnumerable<ScenarioInfo> Describe(OfferScenarioSettings settings, OfferGame game, bool surplusHasLevel)
    {
        var headlineOnGrid = settings.Others.Count == 0 ? MostTelling(settings.Grid, game.Lambda) : null;
        for (var s = Baseline + 1; s < scenarios.Length; s++)
        {
            var scenario = scenarios[s];
            var isOnGrid = s <= settings.Grid.Count;
            yield return new ScenarioInfo(scenario.Name)
            {
                GridValue = isOnGrid ? scenario.Lambda : null,
                IsHeadline = !isOnGrid || ReferenceEquals(scenario, headlineOnGrid),
                Unidentified = surplusHasLevel ? [] : Unidentified(game, markets[s].Game),
            };
        }
    }

    private (ScenarioSolver Solvers, Equilibrium[] Starts) SolveQuickly()
    {
        var solvers = new ScenarioSolver(markets, Precision.Quick, stage.Seed);
        Equilibrium[] starts = [.. markets.Select((changed, s) => solvers.Solver(s).Solve(changed.Game))];
        return (solvers, starts);
    }

    private ChangedMarket[] MarketsAt(double[] parameters) =>
        [.. scenarios.Select(scenario => scenario.Apply(problem!.Map.Game(parameters), markets[Baseline].Market))];

    /// <summary>Why an equilibrium cannot stand, and what is doubtful about it. Either may be null.</summary>
    private (string? Failure, string? Caution) Judge(Equilibrium equilibrium, bool looksForDeviations)
    {
        if (!equilibrium.Converged)
        {
            return ("no equilibrium was found.", null);
        }

        if (!looksForDeviations)
        {
            return (null, null);
        }

        stage.Progress("checking the scenarios' equilibria");
        var seed = SeededRandom.Derive(stage.Seed, Streams.Certificate);
        var deviation = equilibrium.BestDeviation(seed, stage.Cancellation);
        var failure = CertificateText.Objection(deviation, CertificateText.Approximate);
        var caution = CertificateText.Objection(deviation);
        return (failure, caution);
    }
}
