using System.Text.Json.Nodes;

namespace Counteroffer.Pipeline.Results;

/// <summary>What went into a run.</summary>
/// <param name="ToolVersion">The version of Counteroffer.</param>
/// <param name="Seed">The pipeline's seed.</param>
/// <param name="DataHash">The data file's SHA-256; null if no data were read.</param>
/// <param name="Settings">The pipeline with its defaults filled in.</param>
internal sealed record RunInputs(string ToolVersion, ulong Seed, string? DataHash, JsonObject Settings);

/// <summary>manifest.json: the latest command's inputs, and how the folder's results came about.</summary>
/// <param name="ToolVersion">The version of Counteroffer.</param>
/// <param name="Seed">The pipeline's seed.</param>
/// <param name="DataHash">The data file's SHA-256; null if no data were read.</param>
/// <param name="Settings">The pipeline with its defaults filled in.</param>
/// <param name="Timings">Seconds for each stage, from the last command that computed it.</param>
/// <param name="EarlierInputs">
/// The stages that were last computed from other inputs than these, with those inputs.
/// </param>
internal sealed record Manifest(
    string ToolVersion,
    ulong Seed,
    string? DataHash,
    JsonObject Settings,
    IReadOnlyDictionary<string, double> Timings,
    IReadOnlyDictionary<string, RunInputs> EarlierInputs
)
{
    // Timings are kept to the millisecond.
    private const int TimingDecimals = 3;

    /// <summary>The manifest after a command that computed the stages in <paramref name="seconds"/>.</summary>
    public static Manifest After(Manifest? before, RunInputs now, IReadOnlyDictionary<string, double> seconds)
    {
        // A command that read no data says nothing against the hash that an earlier one found for the same data block.
        if (now.DataHash is null && JsonNode.DeepEquals(now.Settings["data"], before?.Settings["data"]))
        {
            now = now with { DataHash = before?.DataHash };
        }

        var timings = before?.Timings.ToDictionary() ?? [];
        foreach (var (stage, time) in seconds)
        {
            timings[stage] = Math.Round(time, TimingDecimals);
        }

        var earlierInputs = before?.OutdatedInputs(now, recomputed: seconds.Keys) ?? [];
        return new Manifest(now.ToolVersion, now.Seed, now.DataHash, now.Settings, timings, earlierInputs);
    }

    /// <summary>The inputs of each stage that was not computed again, where they differ from those of now.</summary>
    private Dictionary<string, RunInputs> OutdatedInputs(RunInputs now, IEnumerable<string> recomputed)
    {
        var latest = new RunInputs(ToolVersion, Seed, DataHash, Settings);
        var outdated = new Dictionary<string, RunInputs>();
        foreach (var stage in Timings.Keys.Except(recomputed))
        {
            var then = EarlierInputs.GetValueOrDefault(stage) ?? latest;
            if (!StillHold(then, now))
            {
                outdated[stage] = then;
            }
        }

        return outdated;
    }

    private static bool StillHold(RunInputs then, RunInputs now) =>
        then.ToolVersion == now.ToolVersion
        && then.Seed == now.Seed
        && (then.DataHash is null || then.DataHash == now.DataHash)
        && JsonNode.DeepEquals(then.Settings, now.Settings);
}
