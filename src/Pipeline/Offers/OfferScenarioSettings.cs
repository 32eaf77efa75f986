using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// The offer game's <c>counterfactual</c> block: a grid of λ, a ban, and named scenarios. A block that asks for none of
/// them gets the usual grid and the ban.
/// </summary>
internal sealed record OfferScenarioSettings
{
    /// <param name="block">The block.</param>
    /// <param name="baseline">The model as the pipeline gives it.</param>
    public OfferScenarioSettings(SettingsBlock block, OfferGame baseline)
    {
        var named = block.Blocks("scenarios");
        var hasLambda = block.Has("lambda");
        var hasBan = block.Has("ban");
        var asksForNothing = !hasLambda && !hasBan && named.Count == 0;

        var lambdas = ReadLambdas(block, baseline.Protocol, hasNamed: named.Count > 0);
        foreach (var lambda in lambdas)
        {
            if (baseline.Protocol.ObjectionTo(lambda, baseline.Ban) is { } objection)
            {
                throw block.Error("lambda", objection);
            }
        }

        Grid = [.. lambdas.Distinct().Select(AtLambda)];

        List<OfferScenario> others = [];
        if (block.Flag("ban", asksForNothing))
        {
            others.Add(new OfferScenario("ban") { Ban = true });
        }

        HashSet<string> taken = ["baseline", .. Grid.Concat(others).Select(scenario => scenario.Name)];
        foreach (var scenario in named)
        {
            others.Add(OfferScenario.Read(scenario, scenario.UniqueName(taken), baseline.Protocol));
        }

        Others = others;
    }

    /// <summary>The scenarios that change only λ.</summary>
    public IReadOnlyList<OfferScenario> Grid { get; }

    /// <summary>The ban, if it is wanted, and then the named scenarios.</summary>
    public IReadOnlyList<OfferScenario> Others { get; private init; }

    /// <summary>The same in one segment, where those for other segments change nothing.</summary>
    public OfferScenarioSettings In(string? segment) =>
        this with
        {
            Others = [.. Others.Select(one => one.IsFor(segment) ? one : new OfferScenario(one.Name))],
        };

    private static double[] ReadLambdas(SettingsBlock block, Protocol protocol, bool hasNamed)
    {
        if (block.OptionalNumbers("lambda", NumberRange.Share) is { } given)
        {
            return given;
        }

        var asksForOthers = hasNamed || block.OptionalFlag("ban") == true;
        return asksForOthers ? [] : block.Numbers("lambda", [0, 0.25, 0.5, 0.75, protocol.HighestLambda]);
    }

    private static OfferScenario AtLambda(double lambda) => new(Invariant($"lambda = {lambda}")) { Lambda = lambda };
}
