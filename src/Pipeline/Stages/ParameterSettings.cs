using System.Text.Json;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>The keys of the <c>estimate</c> block that name parameters.</summary>
internal sealed record ParameterSettings(
    IReadOnlyList<string> Fixed, IReadOnlyDictionary<string, double> Start, IReadOnlyDictionary<string, (double Lower, double Upper)> Bounds)
{
    /// <param name="estimate">The block.</param>
    /// <param name="rangeOf">The values that the model allows a parameter.</param>
    public static ParameterSettings Read(SettingsBlock estimate, Func<string, NumberRange?> rangeOf)
    {
        var (start, bounds) = (estimate.Block("start"), estimate.Block("bounds"));
        var values = start.Keys().ToDictionary(name => name, name => start.Number(name, rangeOf(name)));
        string[] held;
        if (estimate.KindOf("fixed") == JsonValueKind.Object)
        {
            var block = estimate.Block("fixed");
            held = [.. block.Keys()];
            Array.ForEach(held, name => values[name] = block.Number(name, rangeOf(name)));
        }
        else
        {
            held = estimate.Texts("fixed");
        }

        return new ParameterSettings(held, values, bounds.Keys().ToDictionary(name => name, name => bounds.Numbers(name) is [var lower, var upper] && lower < upper
            ? (lower, upper)
            : throw bounds.Error(name, "must be a lower and a higher number, as in [0, 1].")));
    }
}
