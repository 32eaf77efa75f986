using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The offer game's <c>counterfactual</c> block: a grid of λ, a ban, and named scenarios. If it asks for none, the first two.</summary>
internal sealed class OfferScenarioSettings
{
    /// <param name="block">The block.</param>
    /// <param name="baseline">The model as the pipeline gives it.</param>
    public OfferScenarioSettings(SettingsBlock block, OfferGame baseline)
    {
        var protocol = baseline.Protocol;
        var named = block.Blocks("scenarios");
        var isEmpty = !block.Has("lambda") & !block.Has("ban") & named.Count == 0;
        var lambdas = block.OptionalNumbers("lambda", NumberRange.Share)
            ?? (
                named.Count == 0 && block.OptionalFlag("ban") != true
                    ? block.Numbers("lambda", [0, 0.25, 0.5, 0.75, protocol.HighestLambda])
                    : []
            );
        if (
            lambdas.Select(lambda => protocol.ObjectionTo(lambda, baseline.Ban)).OfType<string>().FirstOrDefault() is
            { } objection
        )
        {
            throw block.Error("lambda", objection);
        }

        Grid =
        [
            .. lambdas
                .Distinct()
                .Select(lambda => new OfferScenario(Invariant($"lambda = {lambda}")) { Lambda = lambda }),
        ];
        var others = block.Flag("ban", isEmpty) ? new List<OfferScenario> { new("ban") { Ban = true } } : [];
        HashSet<string> taken = ["baseline", .. Grid.Concat(others).Select(scenario => scenario.Name)];
        Others =
        [
            .. others,
            .. named.Select(settings => OfferScenario.Read(settings, settings.UniqueName(taken), protocol)),
        ];
    }

    public IReadOnlyList<OfferScenario> Grid { get; }

    public IReadOnlyList<OfferScenario> Others { get; }
}
