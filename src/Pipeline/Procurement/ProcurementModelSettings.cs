using Counteroffer.Data;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>
/// The <c>model</c> block. A value is required only once something needs it, since data can stand in for all of them.
/// </summary>
internal sealed class ProcurementModelSettings
{
    // Chances that are written with ten digits add up to 1 this closely.
    private const double ChanceTolerance = 1e-9;

    private static readonly string[] Keys =
    [
        "lowCostShare",
        "lowCostShareSpread",
        "lowCost",
        "costGap",
        "liquidity",
        "searchCost",
        "solicitationCost",
        "solicitationCostSd",
        .. ProjectParameters.Slopes,
    ];

    private readonly SettingsBlock model;
    private readonly Dictionary<string, double?> given;
    private readonly ProjectOutcome[] outcomes;

    public ProcurementModelSettings(SettingsBlock model)
    {
        this.model = model;
        given = Keys.ToDictionary(key => key, key => model.OptionalNumber(key, RangeOf(key)));
        LowestMargin = model.Number("lowestMargin", double.NegativeInfinity, RangeOf("lowestMargin"));
        outcomes = ReadOutcomes(model);
        Covariates = new CovariateSettings(model);
    }

    public double LowestMargin { get; }

    public CovariateSettings Covariates { get; }

    /// <summary>The values that a key or a kind of parameter may take, or null for any.</summary>
    public static NumberRange? RangeOf(string kind) =>
        kind switch
        {
            "lowCostShare" or "lowCostChance" or "highCostChance" => NumberRange.Between(
                PurchasingParameters.LeastChance,
                1 - PurchasingParameters.LeastChance
            ),
            "lowCostShareSpread" => NumberRange.Between(0, PurchasingParameters.LargestShareSpread),
            "costGap" or "liquidity" or "searchCost" => NumberRange.Positive,
            "solicitationCostSd" => NumberRange.NotNegative,
            "lowestMargin" => new(x => x <= 0, "at most 0, which is a fixed-price contract's margin"),
            _ => null,
        };

    /// <summary>The block's value for a parameter, if it has one.</summary>
    public double? Given(string parameter) => given.GetValueOrDefault(parameter) ?? Covariates.Given(parameter);

    /// <summary>The projects that the block describes by itself.</summary>
    public Projects Projects()
    {
        double Needed(string key) => given[key] ?? throw model.Missing(key);
        var project = new Project(
            Needed("lowCost"),
            Needed("costGap"),
            Needed("liquidity"),
            outcomes.Length > 0 ? outcomes : throw model.Missing("outcomes"),
            LowestMargin
        );
        var market = new Purchasing(
            project,
            Needed("lowCostShare"),
            given["lowCostShareSpread"] ?? 0,
            Needed("searchCost"),
            given["solicitationCost"] ?? 0,
            given["solicitationCostSd"] ?? 0
        );
        if (ProjectParameters.Slopes.Any(slope => given[slope] is not null))
        {
            market = market with { Slopes = ProjectParameters.SlopesFrom(market, slope => given[slope] ?? 0) };
        }

        var projects = Covariates.Around(market);
        if (PriorityFault(projects.Groups().All) is { } fault)
        {
            throw model.Error(
                "outcomes",
                $"has chances under which {fault} Swap the two types' chances, or raise \"costGap\"."
            );
        }

        return projects;
    }

    /// <summary>Why the menu, which gives low-cost sellers priority, may not be optimal; or null.</summary>
    public static string? PriorityFault(IEnumerable<ProjectGroup> groups)
    {
        Project[] projects = [.. groups.SelectMany(group => group.Market.ExtremeProjects()).Distinct()];
        var project = projects.MinBy(one => one.CostGap)!;
        if (project.HighExpectedCost >= project.LowExpectedCost)
        {
            return null;
        }

        var (low, high) = Contrast.Of(project.LowExpectedCost, project.HighExpectedCost, digits: 6);
        var among = projects.Length > 1 ? " for some projects" : "";
        return $"the low-cost type is the dearer in all{among}: {low} against {high}, with cost changes.";
    }

    private static ProjectOutcome[] ReadOutcomes(SettingsBlock model)
    {
        var taken = new HashSet<string>();
        var chance = NumberRange.PositiveShare with
        {
            Wording = "above 0 and at most 1, since both types can have every outcome",
        };
        ProjectOutcome Read(SettingsBlock block) =>
            new(
                block.UniqueName(taken),
                block.Number("costChange"),
                block.Number("highCostChance", chance),
                block.Number("lowCostChance", chance)
            );

        ProjectOutcome[] outcomes = [.. model.Blocks("outcomes").Select(Read)];
        var high = outcomes.Sum(outcome => outcome.HighCostChance);
        var low = outcomes.Sum(outcome => outcome.LowCostChance);
        var addUpToOne = Math.Abs(high - 1) <= ChanceTolerance && Math.Abs(low - 1) <= ChanceTolerance;
        if (outcomes.Length > 0 && !addUpToOne)
        {
            throw model.Error(
                "outcomes",
                Invariant($"has chances that add up to {high:G10} for high-cost sellers ")
                    + Invariant($"and {low:G10} for low-cost ones. Make each add up to 1.")
            );
        }

        return outcomes;
    }
}
