using Counteroffer.Data;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>The counterfactual block: which ways of pricing to compare with dynamic competition.</summary>
internal sealed class PerishableScenarioSettings
{
    public const string SingleFirm = "single-firm";
    public const string Planner = "planner";
    public const string Uniform = "uniform";
    public const string Lagged = "lagged";
    public const string Deterministic = "deterministic";

    private static readonly string[] Known = [SingleFirm, Planner, Uniform, Lagged, Deterministic];

    public PerishableScenarioSettings(SettingsBlock counterfactual)
    {
        Fares = counterfactual.OptionalNumbers("fares", NumberRange.Positive) ?? [];
        Regimes = counterfactual.Has("regimes") ? counterfactual.Values("regimes") : [.. Known.Where(regime => Fares.Count > 0 || !NeedsFares(regime))];
        foreach (var regime in Regimes)
        {
            var fault = !Known.Contains(regime) ? $", which is not one of {string.Join(", ", Known.Select(name => Quoted.Text(name)))}."
                : Regimes.Count(other => other == regime) > 1 ? " more than once. List it once."
                : NeedsFares(regime) && Fares.Count == 0 ? ", which picks from a menu of fares. Add \"fares\", a list of prices, beside it."
                : null;
            if (fault is not null)
            {
                throw counterfactual.Error("regimes", $"has {Quoted.Text(regime)}{fault}");
            }
        }
    }

    public IReadOnlyList<string> Regimes { get; }

    /// <summary>The menu of the two heuristics; empty if there is none.</summary>
    public IReadOnlyList<double> Fares { get; }

    public static bool NeedsFares(string regime) => regime is Lagged or Deterministic;
}
