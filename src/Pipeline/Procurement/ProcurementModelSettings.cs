using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>The <c>model</c> block. A value is required only once something needs it, since data can stand in for all of them.</summary>
internal sealed class ProcurementModelSettings
{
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
    ];

    private readonly SettingsBlock model;
    private readonly Dictionary<string, double?> given;
    private readonly ProjectOutcome[] outcomes;

    public ProcurementModelSettings(SettingsBlock model)
    {
        this.model = model;
        given = Keys.ToDictionary(key => key, key => model.OptionalNumber(key, RangeOf(key)));
        LowestMargin = model.Number("lowestMargin", double.NegativeInfinity, RangeOf("lowestMargin"));
        var (names, chance) = (
            new HashSet<string>(),
            NumberRange.PositiveShare with
            {
                Wording = "above 0 and at most 1, since both types can have every outcome",
            }
        );
        outcomes =
        [
            .. model
                .Blocks("outcomes")
                .Select(block => new ProjectOutcome(
                    block.UniqueName(names),
                    block.Number("costChange"),
                    block.Number("highCostChance", chance),
                    block.Number("lowCostChance", chance)
                )),
        ];
        var (high, low) = (
            outcomes.Sum(outcome => outcome.HighCostChance),
            outcomes.Sum(outcome => outcome.LowCostChance)
        );
        if (outcomes.Length > 0 && Math.Max(Math.Abs(high - 1), Math.Abs(low - 1)) > 1e-9)
        {
            throw model.Error(
                "outcomes",
                Invariant(
                    $"has chances that add up to {high:G10} for high-cost sellers and {low:G10} for low-cost ones. Make each add up to 1."
                )
            );
        }
    }

    public double LowestMargin { get; }

    public static NumberRange? RangeOf(string kind) =>
        kind switch
        {
            "lowCostShare" or "lowCostChance" or "highCostChance" => NumberRange.Between(1e-6, 1 - 1e-6),
            "lowCostShareSpread" => NumberRange.Between(0, 5),
            "costGap" or "liquidity" or "searchCost" => NumberRange.Positive,
            "solicitationCostSd" => NumberRange.NotNegative,
            "lowestMargin" => new(x => x <= 0, "at most 0, which is a fixed-price contract's margin"),
            _ => null,
        };

    /// <summary>The block's value for a parameter, if it has one.</summary>
    public double? Given(string parameter) => given.GetValueOrDefault(parameter);

    /// <summary>The market that the block describes by itself.</summary>
    public Purchasing Market()
    {
        double Needed(string key) => given[key] ?? throw model.Missing(key);
        var project = new Project(
            Needed("lowCost"),
            Needed("costGap"),
            Needed("liquidity"),
            outcomes.Length > 0 ? outcomes : throw model.Missing("outcomes"),
            LowestMargin
        );
        return PriorityFault(project) is { } fault
            ? throw model.Error(
                "outcomes",
                $"has chances under which {fault} Swap the two types' chances, or raise \"costGap\"."
            )
            : new Purchasing(
                project,
                Needed("lowCostShare"),
                given["lowCostShareSpread"] ?? 0,
                Needed("searchCost"),
                given["solicitationCost"] ?? 0,
                given["solicitationCostSd"] ?? 0
            );
    }

    /// <summary>Why the menu, which gives low-cost sellers priority, may not be optimal; or null.</summary>
    public static string? PriorityFault(Project project) =>
        project.HighExpectedCost >= project.LowExpectedCost
            ? null
            : Invariant(
                $"the low-cost type is the dearer in all: {project.LowExpectedCost:G6} against {project.HighExpectedCost:G6}, with cost changes."
            );
}
