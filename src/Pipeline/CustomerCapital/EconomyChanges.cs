using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>A lasting change to the model's numbers, and perhaps to its contracts.</summary>
/// <param name="Factors">What multiplies each of the named numbers.</param>
internal sealed record EconomyScenario(string Name, Dictionary<string, double> Factors)
{
    /// <summary>Null if each seller charges one price.</summary>
    public Discrimination? Discrimination { get; init; }

    /// <summary>How hard customers search for a better seller, where a buyer without one has 1.</summary>
    public double CustomerSearch { get; init; }
}

/// <summary>The <c>counterfactual</c> block: lasting changes to the model's numbers, and passing shocks.</summary>
/// <param name="Horizon">The years for which a shock is followed.</param>
internal sealed record EconomyChanges(
    IReadOnlyList<EconomyScenario> Scenarios,
    IReadOnlyList<(string Name, Impulse Impulse)> Shocks,
    double Horizon
)
{
    // By default a shock is a fall of 1% that fades at this rate a year, and a scenario is a rise of 10%.
    private const double UsualShock = -0.01;
    private const double UsualReversion = 0.5;
    private const double UsualFactor = 1.1;

    private static readonly string[] UsualKeys = ["entryCost", "separationRate", "costScale", "searchCost", "utility"];

    /// <summary>The most customers in each size class but the last; null to split sellers at the median.</summary>
    public IReadOnlyList<double>? SizeClasses { get; init; }

    public bool HasDiscrimination => Scenarios.Any(scenario => scenario.Discrimination is not null);

    public bool HasSwitching => Scenarios.Any(scenario => scenario.CustomerSearch > 0);

    public static EconomyChanges Read(SettingsBlock counterfactual, Economy economy)
    {
        var scenarios = ReadScenarios(counterfactual, economy);
        var shocks = ReadShocks(counterfactual);

        // An empty list asks for none, so the defaults apply only where a key is absent.
        return new EconomyChanges(
            counterfactual.Has("scenarios") ? scenarios : UsualScenarios(),
            counterfactual.Has("shocks") ? shocks : UsualShocks(),
            counterfactual.Number("horizon", fallback: 20, NumberRange.Between(0.1, 1000))
        )
        {
            SizeClasses = ReadSizeClasses(counterfactual),
        };
    }

    private static double[]? ReadSizeClasses(SettingsBlock counterfactual)
    {
        var whole = new NumberRange(size => size >= 1 && double.IsInteger(size), "a whole number from 1");
        var ends = counterfactual.OptionalNumbers("sizeClasses", whole);
        if (ends is not null && ends.Zip(ends.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw counterfactual.Error(
                "sizeClasses",
                "must rise. List the most customers in each class, as in [2, 10]."
            );
        }

        return ends;
    }

    private static List<EconomyScenario> ReadScenarios(SettingsBlock counterfactual, Economy economy)
    {
        HashSet<string> taken = ["baseline"];
        List<EconomyScenario> scenarios = [];
        foreach (var block in counterfactual.Blocks("scenarios"))
        {
            var name = block.UniqueName(taken);
            var scenario = new EconomyScenario(name, ReadFactors(block.Block("factors")))
            {
                Discrimination = block.Choice<Discrimination?>(
                    "discrimination",
                    "none",
                    ("none", null),
                    ("signing-bonus", Discrimination.SigningBonus),
                    ("lasting-discount", Discrimination.LastingDiscount)
                ),
                CustomerSearch = block.Number("customerSearch", fallback: 0, NumberRange.Share),
            };
            CheckCustomerSearch(block, scenario, economy);
            scenarios.Add(scenario);
        }

        return scenarios;
    }

    private static void CheckCustomerSearch(SettingsBlock block, EconomyScenario scenario, Economy economy)
    {
        if (scenario.CustomerSearch > 0 && scenario.Discrimination is not null)
        {
            throw block.Error(
                "customerSearch",
                "cannot be combined with \"discrimination\". Give each its own scenario."
            );
        }

        if (scenario.CustomerSearch > 0 && economy.Risk.Chain.Count > 1)
        {
            throw block.Error(
                "customerSearch",
                "has no stationary state under aggregate shocks. Remove it, or \"aggregate\" under \"model\"."
            );
        }
    }

    private static Dictionary<string, double> ReadFactors(SettingsBlock block)
    {
        var factors = new Dictionary<string, double>();
        foreach (var key in block.Keys())
        {
            if (!EconomyNumber.ByKey.ContainsKey(key))
            {
                var known = string.Join(", ", EconomyNumber.ByKey.Keys);
                throw block.Error(key, $"is not a number of the model. Choose among {known}.");
            }

            factors.Add(key, block.Number(key, NumberRange.Positive));
        }

        return factors;
    }

    private static List<(string Name, Impulse Impulse)> ReadShocks(SettingsBlock counterfactual)
    {
        HashSet<string> taken = [];
        List<(string Name, Impulse Impulse)> shocks = [];
        foreach (var block in counterfactual.Blocks("shocks"))
        {
            var impulse = new Impulse(
                EconomySettings.ReadShocked(block),
                block.Number("size", NumberRange.Between(-0.5, 0.5)),
                block.Number("reversion", UsualReversion, NumberRange.Between(0, 100))
            );
            shocks.Add((block.UniqueName(taken, fallback: NameOf(impulse)), impulse));
        }

        return shocks;
    }

    private static List<EconomyScenario> UsualScenarios() =>
        [.. UsualKeys.Select(key => new EconomyScenario($"{key} +10%", new() { [key] = UsualFactor }))];

    private static List<(string Name, Impulse Impulse)> UsualShocks()
    {
        var impulses = Enum.GetValues<Shocked>().Select(on => new Impulse(on, UsualShock, UsualReversion));
        return [.. impulses.Select(impulse => (NameOf(impulse), impulse))];
    }

    private static string NameOf(Impulse impulse)
    {
        var shocked = impulse.On == Shocked.Demand ? "demand" : "cost";
        return Invariant($"{shocked} {100 * impulse.Size:+0.###;-0.###}%");
    }
}
