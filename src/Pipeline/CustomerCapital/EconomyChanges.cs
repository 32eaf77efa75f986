using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>The <c>counterfactual</c> block: lasting changes to the model's numbers, and passing shocks.</summary>
/// <param name="Horizon">The years for which a shock is followed.</param>
internal sealed record EconomyChanges(
    IReadOnlyList<(string Name, Dictionary<string, double> Factors)> Scenarios,
    IReadOnlyList<(string Name, Impulse Impulse)> Shocks,
    double Horizon
)
{
    // By default a shock is a fall of 1% that fades at this rate a year, and a scenario is a rise of 10%.
    private const double UsualShock = -0.01;
    private const double UsualReversion = 0.5;
    private const double UsualFactor = 1.1;

    private static readonly string[] UsualKeys = ["entryCost", "separationRate", "costScale", "searchCost", "utility"];

    public static EconomyChanges Read(SettingsBlock counterfactual)
    {
        var scenarios = ReadScenarios(counterfactual);
        var shocks = ReadShocks(counterfactual);

        // An empty list asks for none, so the defaults apply only where a key is absent.
        return new EconomyChanges(
            counterfactual.Has("scenarios") ? scenarios : UsualScenarios(),
            counterfactual.Has("shocks") ? shocks : UsualShocks(),
            counterfactual.Number("horizon", fallback: 20, NumberRange.Between(0.1, 1000))
        );
    }

    private static List<(string Name, Dictionary<string, double> Factors)> ReadScenarios(SettingsBlock counterfactual)
    {
        HashSet<string> taken = ["baseline"];
        List<(string Name, Dictionary<string, double> Factors)> scenarios = [];
        foreach (var block in counterfactual.Blocks("scenarios"))
        {
            var name = block.UniqueName(taken);
            scenarios.Add((name, ReadFactors(block.Block("factors"))));
        }

        return scenarios;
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

    private static List<(string Name, Dictionary<string, double> Factors)> UsualScenarios() =>
        [.. UsualKeys.Select(key => ($"{key} +10%", new Dictionary<string, double> { [key] = UsualFactor }))];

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
