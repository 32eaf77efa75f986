using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>
/// The <c>counterfactual</c> block for negotiated prices. Without named scenarios, it asks for uniform prices and a
/// merger of the two largest sellers.
/// </summary>
internal sealed class NegotiatedScenarioSettings
{
    public const string UniformName = "uniform prices";
    public const string MergerName = "largest merger";
    public const string UniformMergerName = "largest merger, uniform prices";

    public NegotiatedScenarioSettings(SettingsBlock counterfactual)
    {
        var blocks = counterfactual.Blocks("scenarios");
        var namesNone = blocks.Count == 0;
        Uniform = counterfactual.Flag("uniform", fallback: namesNone);
        LargestMerger = counterfactual.Flag("largestMerger", fallback: namesNone);
        if (!Uniform && !LargestMerger && namesNone)
        {
            throw counterfactual.Error(
                "scenarios",
                "is missing, and both \"uniform\" and \"largestMerger\" are false. Ask for at least one scenario."
            );
        }

        // The user's scenarios may not take the name of a built-in one that is on.
        string?[] builtIn =
        [
            "baseline",
            Uniform ? UniformName : null,
            LargestMerger ? MergerName : null,
            Uniform && LargestMerger ? UniformMergerName : null,
        ];
        var taken = builtIn.OfType<string>().ToHashSet();
        Named = [.. blocks.Select(block => NegotiatedScenario.Read(block, block.UniqueName(taken)))];
    }

    public bool Uniform { get; }

    /// <summary>
    /// Whether to merge the two sellers that win most projects: under negotiation, and with <see cref="Uniform"/> under
    /// uniform prices too.
    /// </summary>
    public bool LargestMerger { get; }

    public IReadOnlyList<NegotiatedScenario> Named { get; }
}
