using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>A change to the market or its rules.</summary>
internal sealed record ProcurementScenario(string Name)
{
    // The lecture's Table 6.
    private static readonly ProcurementScenario[] Usual =
    [
        new("even seller mix") { LowCostShare = 0.5 },
        new("cost gap doubled") { CostGapFactor = 2 },
        new("fixed prices only") { Rules = new(Contracting.FixedPrice) },
        new("search cost halved") { SearchCostFactor = 0.5 },
        new("solicitation cost halved") { SolicitationCostFactor = 0.5 },
        new("mandate") { Rules = new(IsMandatory: true) },
        new("mandate, two bids") { Rules = new(IsMandatory: true, LeastIntensity: 1) },
    ];

    /// <summary>One share for every project.</summary>
    public double? LowCostShare { get; init; }

    /// <summary>Multiplies c₀ − c₁, by moving γ₀.</summary>
    public double CostGapFactor { get; init; } = 1;

    public double SearchCostFactor { get; init; } = 1;

    public double SolicitationCostFactor { get; init; } = 1;

    public Rules Rules { get; init; } = new();

    /// <summary>The <c>counterfactual</c> block's scenarios, or else the usual ones.</summary>
    public static IReadOnlyList<ProcurementScenario> Read(SettingsBlock counterfactual)
    {
        HashSet<string> taken = ["baseline"];
        ProcurementScenario[] named = [.. counterfactual.Blocks("scenarios").Select(block => ReadOne(block, taken))];
        return named.Length > 0 ? named : Usual;
    }

    public Purchasing Apply(Purchasing market)
    {
        var project = market.Project;
        var expectedGap = project.HighExpectedCost - project.LowExpectedCost;
        var costGap = project.CostGap + ((CostGapFactor - 1) * expectedGap);

        // The part of c₀ − c₁ that comes from cost changes is the same at every share, and so is what is added for it.
        var steadyGap = (CostGapFactor - 1) * (expectedGap - project.CostGap);
        return new Purchasing(
            project with
            {
                CostGap = costGap,
            },
            MedianShare: LowCostShare ?? market.MedianShare,
            ShareSpread: LowCostShare is null ? market.ShareSpread : 0,
            SearchCost: SearchCostFactor * market.SearchCost,
            SolicitationCost: SolicitationCostFactor * market.SolicitationCost,
            SolicitationCostSd: SolicitationCostFactor * market.SolicitationCostSd
        )
        {
            Rules = Rules,
            Slopes = market.Slopes is { } slopes ? slopes with { SteadyGap = steadyGap } : null,
        };
    }

    private static ProcurementScenario ReadOne(SettingsBlock block, HashSet<string> takenNames) =>
        new(block.UniqueName(takenNames))
        {
            LowCostShare = block.OptionalNumber("lowCostShare", ProcurementModelSettings.RangeOf("lowCostShare")),
            CostGapFactor = block.Number("costGapFactor", fallback: 1, NumberRange.Positive),
            SearchCostFactor = block.Number("searchCostFactor", fallback: 1, NumberRange.Positive),
            SolicitationCostFactor = block.Number("solicitationCostFactor", fallback: 1, NumberRange.NotNegative),
            Rules = ReadRules(block),
        };

    private static Rules ReadRules(SettingsBlock block)
    {
        var contracting = block.Choice(
            "contracts",
            "menu",
            ("menu", Contracting.Menu),
            ("fixed-price", Contracting.FixedPrice),
            ("full-information", Contracting.FullInformation)
        );
        var isMandatory = block.Flag("mandate", fallback: false);
        var leastIntensity = block.Number("minimumSearch", fallback: 0, NumberRange.Between(0, 1000));
        return new Rules(contracting, isMandatory, leastIntensity);
    }
}
