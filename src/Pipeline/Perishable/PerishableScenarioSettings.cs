using Counteroffer.Data;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>A way of pricing, and the firms that enter.</summary>
internal sealed record PerishableScenario(string Name, string Regime, IReadOnlyList<FirmEntry> Entrants);

/// <summary>
/// The counterfactual block: which ways of pricing, and which new firms, to compare with dynamic competition.
/// </summary>
internal sealed class PerishableScenarioSettings
{
    public const string Competition = "competition";
    public const string SingleFirm = "single-firm";
    public const string Planner = "planner";
    public const string Uniform = "uniform";
    public const string Lagged = "lagged";
    public const string Deterministic = "deterministic";

    private static readonly string[] Known = [SingleFirm, Planner, Uniform, Lagged, Deterministic];

    public PerishableScenarioSettings(SettingsBlock counterfactual)
    {
        Fares = counterfactual.NumbersOrBlocks("fares", NumberRange.Positive, price => new Fare(price), ReadFare);
        if (Fares.Count > 0 && Fares.All(fare => fare.Until != Fare.Deadline))
        {
            throw counterfactual.Error(
                "fares",
                "has only fares that expire, but one must last to the deadline. Give at least one without \"until\"."
            );
        }

        var named = counterfactual.Blocks("scenarios");
        var usual = named.Count > 0 ? [] : Known;
        Regimes = counterfactual.Has("regimes")
            ? counterfactual.Values("regimes")
            : [.. usual.Where(regime => Fares.Count > 0 || !NeedsFares(regime))];
        foreach (var regime in Regimes)
        {
            if (Fault(regime) is { } fault)
            {
                throw counterfactual.Error("regimes", fault);
            }
        }

        HashSet<string> taken = ["baseline", .. Regimes];
        var plain = Regimes.Select(regime => new PerishableScenario(regime, regime, Entrants: []));
        Scenarios = [.. plain, .. named.Select(block => ReadScenario(block, taken))];
    }

    /// <summary>The regimes, and then the named scenarios.</summary>
    public IReadOnlyList<PerishableScenario> Scenarios { get; }

    public IReadOnlyList<string> Regimes { get; }

    /// <summary>The menu of the two heuristics; empty if there is none.</summary>
    public IReadOnlyList<Fare> Fares { get; }

    public static bool NeedsFares(string regime) => regime is Lagged or Deterministic;

    private static Fare ReadFare(SettingsBlock fare)
    {
        var price = fare.Number("fare", NumberRange.Positive);
        var until = fare.OptionalInteger("until", min: 1, max: PerishableModelSettings.MostPeriods);
        return new Fare(price, until ?? Fare.Deadline);
    }

    private PerishableScenario ReadScenario(SettingsBlock block, HashSet<string> taken)
    {
        var name = block.UniqueName(taken);
        var regime = block.Choice("regime", Competition, [.. Known.Prepend(Competition).Select(one => (one, one))]);
        if (regime != Competition && Fault(regime) is { } fault)
        {
            throw block.Error("regime", fault);
        }

        HashSet<string> firms = [];
        FirmEntry[] entrants = [.. block.Blocks("firms").Select(firm => new FirmEntry(firm, firms))];
        if (regime == Competition && entrants.Length == 0)
        {
            throw block.Error("name", "is of a scenario that changes nothing. Add \"firms\" or \"regime\".");
        }

        return new PerishableScenario(name, regime, entrants);
    }

    /// <summary>What is wrong with one entry of the list of regimes; null if nothing is.</summary>
    private string? Fault(string regime)
    {
        var quoted = Quoted.Text(regime);
        if (!Known.Contains(regime))
        {
            return $"has {quoted}, which is not one of {string.Join(", ", Known.Select(name => Quoted.Text(name)))}.";
        }

        if (Regimes.Count(other => other == regime) > 1)
        {
            return $"has {quoted} more than once. List it once.";
        }

        if (NeedsFares(regime) && Fares.Count == 0)
        {
            return $"has {quoted}, which picks from a menu of fares. Add \"fares\", a list of prices, beside it.";
        }

        return null;
    }
}
