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
    private const double Reversion = 0.5;

    public static EconomyChanges Read(SettingsBlock counterfactual)
    {
        HashSet<string> scenarioNames = ["baseline"],
            shockNames = [];
        (string, Dictionary<string, double>)[] scenarios =
        [
            .. counterfactual
                .Blocks("scenarios")
                .Select(block => (block.UniqueName(scenarioNames), Factors(block.Block("factors")))),
        ];
        (string, Impulse)[] shocks =
        [
            .. counterfactual
                .Blocks("shocks")
                .Select(block =>
                {
                    var impulse = new Impulse(
                        EconomySettings.Target(block),
                        block.Number("size", NumberRange.Between(-0.5, 0.5)),
                        block.Number("reversion", Reversion, NumberRange.Between(0, 100))
                    );
                    return (block.UniqueName(shockNames, NameOf(impulse)), impulse);
                }),
        ];
        return new EconomyChanges(
            counterfactual.Has("scenarios")
                ? scenarios
                :
                [
                    .. ((string[])["entryCost", "separationRate", "costScale", "searchCost", "utility"]).Select(key =>
                        ($"{key} +10%", new Dictionary<string, double> { [key] = 1.1 })
                    ),
                ],
            counterfactual.Has("shocks")
                ? shocks
                :
                [
                    .. Enum.GetValues<Shocked>()
                        .Select(on => new Impulse(on, -0.01, Reversion))
                        .Select(impulse => (NameOf(impulse), impulse)),
                ],
            counterfactual.Number("horizon", 20, NumberRange.Between(0.1, 1000))
        );
    }

    private static string NameOf(Impulse impulse) =>
        Invariant($"{(impulse.On == Shocked.Demand ? "demand" : "cost")} {100 * impulse.Size:+0.###;-0.###}%");

    private static Dictionary<string, double> Factors(SettingsBlock factors) =>
        factors
            .Keys()
            .ToDictionary(
                key => key,
                key =>
                    EconomySettings.Numbers.ContainsKey(key)
                        ? factors.Number(key, NumberRange.Positive)
                        : throw factors.Error(
                            key,
                            $"is not a number of the model. Choose among {string.Join(", ", EconomySettings.Numbers.Keys)}."
                        )
            );
}
