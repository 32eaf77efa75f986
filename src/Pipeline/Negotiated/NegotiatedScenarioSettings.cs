using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The <c>counterfactual</c> block for negotiated prices. Without named scenarios: uniform prices, and a merger of the two largest sellers.</summary>
internal sealed class NegotiatedScenarioSettings
{
    public const string UniformName = "uniform prices";
    public const string MergerName = "largest merger";
    public const string UniformMergerName = "largest merger, uniform prices";

    public NegotiatedScenarioSettings(SettingsBlock counterfactual)
    {
        var blocks = counterfactual.Blocks("scenarios");
        Uniform = counterfactual.Flag("uniform", blocks.Count == 0);
        LargestMerger = counterfactual.Flag("largestMerger", blocks.Count == 0);
        if (!Uniform && !LargestMerger && blocks.Count == 0)
        {
            throw counterfactual.Error(
                "scenarios",
                "is missing, and both \"uniform\" and \"largestMerger\" are false. Ask for at least one scenario."
            );
        }

        string?[] usual =
        [
            "baseline",
            Uniform ? UniformName : null,
            LargestMerger ? MergerName : null,
            Uniform && LargestMerger ? UniformMergerName : null,
        ];
        var taken = usual.OfType<string>().ToHashSet();
        Named = [.. blocks.Select(block => NegotiatedScenario.Read(block, block.UniqueName(taken)))];
    }

    public bool Uniform { get; }

    /// <summary>Whether to merge the two sellers that win most projects: under negotiation, and with <see cref="Uniform"/> under uniform prices too.</summary>
    public bool LargestMerger { get; }

    public IReadOnlyList<NegotiatedScenario> Named { get; }
}
