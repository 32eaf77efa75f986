using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The offer game's <c>counterfactual</c> block: a grid of λ, a ban, and named scenarios. If it asks for none, the first two.</summary>
internal sealed class OfferScenarioSettings
{
    public OfferScenarioSettings(SettingsBlock block)
    {
        var named = block.Blocks("scenarios");
        var isEmpty = !block.Has("lambda") & !block.Has("ban") & named.Count == 0;
        var lambdas = block.OptionalNumbers("lambda", NumberRange.Share)
            ?? (
                named.Count == 0 && block.OptionalFlag("ban") != true
                    ? block.Numbers("lambda", [0, 0.25, 0.5, 0.75, 1])
                    : []
            );
        Grid =
        [
            .. lambdas
                .Distinct()
                .Select(lambda => new OfferScenario(Invariant($"lambda = {lambda}")) { Lambda = lambda }),
        ];
        var others = block.Flag("ban", isEmpty) ? new List<OfferScenario> { new("ban") { Ban = true } } : [];
        HashSet<string> taken = ["baseline", .. Grid.Concat(others).Select(scenario => scenario.Name)];
        Others = [.. others, .. named.Select(settings => OfferScenario.Read(settings, settings.UniqueName(taken)))];
    }

    public IReadOnlyList<OfferScenario> Grid { get; }

    public IReadOnlyList<OfferScenario> Others { get; }
}
