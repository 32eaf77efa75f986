using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>Procurement's counterfactuals. Nothing is simulated.</summary>
/// <param name="scenarios">The changes.</param>
/// <param name="projectsAt">The projects at other parameters, or at their own for null. Null if there are none.</param>
internal sealed class ProcurementScenarios(
    IReadOnlyList<ProcurementScenario> scenarios,
    Func<double[]?, Projects?> projectsAt
) : ScenarioSet
{
    /// <summary>The panels of the quadrature for the figures that are reported.</summary>
    public const int FinalPanels = 200;

    // Two coarser rules show the numerical error. A quick one serves for the many evaluations behind an interval.
    private const int FirstCheckPanels = 75;
    private const int SecondCheckPanels = 60;
    private const int QuickPanels = 24;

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
            "Figures are expectations for one contract. "
                + "The buyer already minimises her total cost, so in this model a mandate cannot lower it.",
        ];

    public static Dictionary<string, double> Values(PurchasingOutcomes outcomes) =>
        Figures.ToDictionary(figure => figure.Info.Key, figure => figure.Of(outcomes));

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        var groups = projectsAt(parameters)?.Groups().All;
        if (groups is null)
        {
            var withBaseline = 1 + scenarios.Count;
            return [.. Enumerable.Repeat(Failed("the outcomes' chances add up to more than 1."), withBaseline)];
        }

        var panels = precision switch
        {
            Precision.Final => FinalPanels,
            Precision.FirstCheck => FirstCheckPanels,
            Precision.SecondCheck => SecondCheckPanels,
            _ => QuickPanels,
        };
        ProjectGroup[] Under(ProcurementScenario scenario) =>
            [.. groups.Select(group => group with { Market = scenario.Apply(group.Market) })];

        return [Solve(groups, panels), .. scenarios.Select(scenario => Solve(Under(scenario), panels))];
    }

    private static ScenarioValues Solve(ProjectGroup[] groups, int panels)
    {
        if (!groups.SelectMany(group => group.Market.ExtremeProjects()).All(project => project.CostGap > 0))
        {
            return Failed("high-cost sellers would have the lower initial cost. Raise \"costGapFactor\".");
        }

        if (ProcurementModelSettings.PriorityFault(groups) is { } fault)
        {
            return Failed(fault);
        }

        return new ScenarioValues(Values(PurchasingOutcomes.Of(groups, panels)));
    }

    private static ScenarioValues Failed(string why) => new(null) { Warning = why };
}
