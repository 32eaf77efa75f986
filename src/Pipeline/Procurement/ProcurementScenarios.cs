using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>Procurement's counterfactuals. Nothing is simulated.</summary>
/// <param name="scenarios">The changes.</param>
/// <param name="marketAt">The market at other parameters, or at its own for null. Null if they describe none.</param>
internal sealed class ProcurementScenarios(
    IReadOnlyList<ProcurementScenario> scenarios,
    Func<double[]?, Purchasing?> marketAt
) : ScenarioSet
{
    public const int FinalPanels = 200;

    private static readonly (OutcomeInfo Info, Func<PurchasingOutcomes, double> Of)[] Figures =
    [
        (new("bids", "number of bids") { IsHeadline = true }, outcomes => outcomes.Bids),
        (new("shareSolicited", "share solicited"), outcomes => outcomes.Solicited),
        (new("shareFixedPrice", "share won by low-cost sellers"), outcomes => outcomes.FixedPrice),
        (new("transfer", "transfer"), outcomes => outcomes.Transfer),
        (new("searchCosts", "search costs"), outcomes => outcomes.SearchCosts),
        (new("solicitationCosts", "solicitation costs"), outcomes => outcomes.SolicitationCosts),
        (new("totalCost", "buyer's total cost") { IsHeadline = true }, outcomes => outcomes.TotalCost),
        (new("sellerRent", "winner's rent"), outcomes => outcomes.Rent),
    ];

    public static IReadOnlyList<OutcomeInfo> Labels { get; } = [.. Figures.Select(figure => figure.Info)];

    public override IReadOnlyList<OutcomeInfo> Outcomes => Labels;

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; } =
    [.. scenarios.Select(scenario => new ScenarioInfo(scenario.Name) { IsHeadline = true })];

    public override IEnumerable<string> Notes =>
        [
            "Figures are expectations for one contract. The buyer already minimises her total cost, so in this model a mandate cannot lower it.",
        ];

    public static Dictionary<string, double> Values(PurchasingOutcomes outcomes) =>
        Figures.ToDictionary(figure => figure.Info.Key, figure => figure.Of(outcomes));

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var (market, panels) = (
            marketAt(parameters),
            precision switch
            {
                Precision.Final => FinalPanels,
                Precision.FirstCheck => 75,
                Precision.SecondCheck => 60,
                _ => 24,
            }
        );
        return [Solve(market), .. scenarios.Select(scenario => Solve(market is null ? null : scenario.Apply(market)))];

        ScenarioValues Solve(Purchasing? changed) =>
            changed is null ? new(null) { Warning = "the outcomes' chances add up to more than 1." }
            : !(changed.Project.CostGap > 0)
                ? new(null)
                {
                    Warning = "high-cost sellers would have the lower initial cost. Raise \"costGapFactor\".",
                }
            : ProcurementModelSettings.PriorityFault(changed.Project) is { } fault ? new(null) { Warning = fault }
            : new(Values(Awards.Outcomes(changed, panels)));
    }
}
