using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Solver;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

internal sealed record Scenario(string Name, double Lambda, bool Converged, Dictionary<string, double>? Outcomes, Dictionary<string, double>? Change);

/// <summary>counterfactual.json.</summary>
internal sealed record CounterfactualResult(bool Converged, Scenario Baseline, IReadOnlyList<Scenario> Scenarios, IReadOnlyList<string> Warnings) : IStageResult
{
    public IEnumerable<Table> Tables() =>
    [
        new Table(
            "counterfactual.csv",
            "Baseline, and change from it",
            ["outcome", "baseline", .. Scenarios.Select(scenario => scenario.Name)],
            Baseline.Outcomes?.Select(pair => (Cell[])[pair.Key, pair.Value, .. Scenarios.Select(scenario => Cell.Number(scenario.Change?[pair.Key]))]) ?? []),
    ];

    public IEnumerable<string> Summary() => [];
}

/// <summary>Re-solves the offer game for each λ, on common draws.</summary>
internal sealed class OfferCounterfactuals(SettingsBlock block)
{
    private readonly double[] lambdas = block.Numbers("lambda", [0, 0.25, 0.5, 0.75, 1], NumberRange.Share);
    private readonly bool ban = block.Flag("ban", false);

    public CounterfactualResult Compute(Stage stage, OfferGame game, Market market, double accuracy)
    {
        var (solved, plan) = (Refinement.Solve(game, market, stage.Seed, accuracy, cancellation: stage.Cancellation), OutcomeFields.Plan(market, stage.Seed));
        var before = solved.Equilibrium.Converged ? OutcomeFields.Of(Outcomes.Of(solved.Equilibrium, plan)) : null;
        Scenario[] scenarios = [.. lambdas.Select(lambda => game with { Lambda = lambda }).Concat(ban ? [game with { Ban = true }] : []).Select((changed, i) =>
        {
            stage.Progress("scenarios", i, lambdas.Length);
            var equilibrium = solved.Solver.Solve(changed, solved.Equilibrium);
            var after = equilibrium.Converged ? OutcomeFields.Of(Outcomes.Of(equilibrium, plan)) : null;
            var change = before is null ? null : after?.ToDictionary(pair => pair.Key, pair => pair.Value - before[pair.Key]);
            return new Scenario(changed.Ban ? "ban" : Invariant($"lambda = {changed.Lambda}"), changed.Lambda, equilibrium.Converged, after, change);
        })];
        var baseline = new Scenario("baseline", game.Lambda, before is not null, before, null);
        string[] warnings = [.. scenarios.Prepend(baseline).Where(scenario => !scenario.Converged).Select(scenario => $"No equilibrium was found for {scenario.Name}.")];
        return new CounterfactualResult(warnings.Length == 0, baseline, scenarios, warnings);
    }
}
