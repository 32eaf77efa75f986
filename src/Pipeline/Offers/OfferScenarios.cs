using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Re-solves the offer game under each scenario, over the baseline's lineups.</summary>
internal sealed class OfferScenarios : ScenarioSet
{
    private readonly Stage stage;
    private readonly OfferProblem? problem;
    private readonly OfferScenario[] scenarios;
    private readonly ChangedMarket[] markets;
    private readonly OfferOutcomes outcomes;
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
        var ((game, market), pricesHaveLevel) = (baseline, problem?.Sample.Specification.BuyerEffect != true);
        (this.stage, this.problem, scenarios) = (
            stage,
            problem,
            [new("baseline"), .. settings.Grid, .. settings.Others]
        );
        Array.ForEach(scenarios, scenario => scenario.Check(game, market, pricesHaveLevel));
        markets = [.. scenarios.Select(scenario => scenario.Apply(game, market))];
        outcomes = new OfferOutcomes(
            game,
            scale,
            pricesHaveLevel,
            surplusHasLevel: problem is null || game.OutsideOption
        );
        Outcomes = outcomes.Infos;
        var lowest =
            settings.Others.Count == 0
                ? settings.Grid.MaxBy(scenario =>
                    scenario.Lambda == 0 ? 2 : Math.Abs(scenario.Lambda!.Value - game.Lambda)
                )
                : null;
        Scenarios =
        [
            .. scenarios
                .Index()
                .Skip(1)
                .Select(s => new ScenarioInfo(s.Item.Name)
                {
                    GridValue = s.Index <= settings.Grid.Count ? s.Item.Lambda : null,
                    IsHeadline = s.Index > settings.Grid.Count || ReferenceEquals(s.Item, lowest),
                    Unidentified =
                        problem is null || game.OutsideOption ? [] : [.. Unidentified(game, markets[s.Index].Game)],
                }),
        ];
        quick = new(() =>
        {
            var solvers = new ScenarioSolver(markets, Precision.Quick, stage.Seed);
            return (solvers, [.. markets.Select((changed, s) => solvers.Solver(s).Solve(changed.Game))]);
        });
    }

    public override IReadOnlyList<OutcomeInfo> Outcomes { get; }

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; }

    public override (string Name, double Baseline)? Grid => ("λ", markets[0].Game.Lambda);

    public override IEnumerable<string> Notes
    {
        get
        {
            if (
                markets.Any(changed =>
                    changed.Game.Shoppers is not null && changed.Game.Lambda != markets[0].Game.Lambda
                )
            )
            {
                yield return "With shoppers, changing λ also changes tastes, because it turns one kind of buyer into the other. The policy question is the ban, which keeps them.";
            }

            if (Scenarios.Any(scenario => scenario.Unidentified.Count > 0))
            {
                yield return "Where a scenario changes tastes, the change in surplus depends on the level of δ, which is not identified, and is left out.";
            }

            if (Outcomes.Any(outcome => !outcome.HasLevel))
            {
                yield return $"The data do not identify the level of {(Outcomes[0].HasLevel ? "surplus" : "offers or of surplus")}, so only changes are given.";
            }

            if (Outcomes[0].InLogs)
            {
                yield return "Amounts are in logs of the offer: 0.01 is about 1% of it, for profit and surplus too.";
            }
        }
    }

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var changed = parameters is null
            ? markets
            : [.. scenarios.Select(scenario => scenario.Apply(problem!.Map.Game(parameters), markets[0].Market))];
        var (solvers, starts) =
            precision == Precision.Quick
                ? quick.Value
                : (new ScenarioSolver(markets, precision, stage.Seed), quick.Value.Starts);
        var threads = precision == Precision.Final ? stage.Run.Threads : 1;
        var solved = Workers.Map(changed.Length, threads, s =>
        {
            stage.Cancellation.ThrowIfCancellationRequested();
            return solvers
                .Solver(s)
                .Solve(changed[s].Game, starts[s], persist: precision != Precision.Quick && starts[s].Converged);
        });
        return Workers.Map(changed.Length, threads, s =>
        {
            var (failure, caution) =
                !solved[s].Converged ? ("no equilibrium was found.", null)
                : precision == Precision.Final ? Check(solved[s])
                : default;
            var held = precision == Precision.Final && solved[0].Converged ? HoldOffers(solved[0], changed[s]) : null;
            Dictionary<string, double> Play(Equilibrium pricing) =>
                outcomes.Of(pricing.Outcomes(changed[s].Game, solvers.Plan(s)), changed[s].Origins);
            return new ScenarioValues(failure is null ? Play(solved[s]) : null)
            {
                WithoutResponse = s > 0 && held is not null ? Play(held) : null,
                Lambda = changed[s].Game.Lambda,
                Warning = failure ?? caution,
            };
        });
    }

    // Surplus is ln Σ exp(δ − αp)/α, so a constant in δ cancels only between buyers with the same α.
    private static IEnumerable<string> Unidentified(OfferGame before, OfferGame after)
    {
        var (plain, asking) = (before.Alpha != after.Alpha, before.AskerAlpha != after.AskerAlpha);
        (string Suffix, bool Differs)[] groups =
        [
            ("[notAsking]", plain),
            ("[asking]", asking),
            ("", plain || asking || (before.Lambda != after.Lambda && before.Shoppers is not null)),
        ];
        return groups
            .Where(group => group.Differs)
            .SelectMany(group => new[] { $"buyerSurplus{group.Suffix}", $"totalWelfare{group.Suffix}" });
    }

    // Every firm sends what it, or a firm like it, sent in the baseline. Null if one had no baseline offer in its lineup.
    private static Equilibrium? HoldOffers(Equilibrium baseline, ChangedMarket changed)
    {
        var held = baseline.HeldIn(changed.Market, changed.Origins);
        var allHaveOffers = changed
            .Market.Lineups.Index()
            .All(lineup =>
                lineup.Item.Types.All(type => held.Pricing(changed.Market.PoolOf(lineup.Index), type) is not null)
            );
        return allHaveOffers ? held : null;
    }

    private (string? Failure, string? Caution) Check(Equilibrium equilibrium)
    {
        stage.Progress("checking the scenarios' equilibria");
        var deviation = equilibrium.BestDeviation(
            SeededRandom.Derive(stage.Seed, Streams.Certificate),
            stage.Cancellation
        );
        return (
            CertificateText.Objection(deviation, CertificateText.Approximate),
            CertificateText.Objection(deviation)
        );
    }
}
