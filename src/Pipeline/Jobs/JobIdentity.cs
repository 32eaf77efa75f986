using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>
/// The data and settings that decide a job's replicates.
/// The tool's version is not among them: a job outlives the release that began it.
/// </summary>
/// <param name="DataHash">The data file's SHA-256; null if the job reads no data.</param>
/// <param name="Chosen">The settings that are not at their defaults, by path.</param>
/// <param name="Defaults">The others, so that a release that changes a default is noticed.</param>
internal sealed record JobIdentity(string? DataHash, JsonObject Chosen, JsonObject Defaults)
{
    // These say where files are or what else is shown, and so change no replicate.
    private static readonly string[] Irrelevant =
    [
        "data",
        "data.path",
        "data.products",
        "data.markets",
        "estimate.compareWeightings",
        "estimate.tests",
        "solve.costs",
        "simulate.file",
    ];

    /// <param name="run">The run.</param>
    /// <param name="readsData">Whether the data file counts.</param>
    /// <param name="kind">The setting that says how the job makes its samples.</param>
    /// <param name="blocks">The blocks that count besides data, model and estimate.</param>
    public static JobIdentity Of(StudyRun run, bool readsData, (string Path, string Value) kind, params string[] blocks)
    {
        string[] relevantBlocks = ["seed", "data", "model", "estimate", .. blocks];
        var chosen = new JsonObject { [kind.Path] = kind.Value };
        var defaults = new JsonObject();
        var settings = run.Settings.File.Root.Leaves().OrderBy(leaf => leaf.Path, StringComparer.Ordinal);
        foreach (var (path, value, isDefault) in settings)
        {
            var block = path.Split('.')[0];
            if (!relevantBlocks.Contains(block) || Irrelevant.Contains(path))
            {
                continue;
            }

            if (isDefault)
            {
                defaults[path] = value;
            }
            else
            {
                chosen[path] = value;
            }
        }

        // The weight's contents count, and not where they are kept.
        if (run.Settings.Moments.WeightHash is { } hash)
        {
            chosen[$"estimate.{MomentSettings.WeightKey}"] = $"a file with SHA-256 {hash}";
        }

        return new JobIdentity(readsData ? run.Context.DataHash : null, chosen, defaults);
    }

    /// <summary>What has changed since <paramref name="saved"/>, in words.</summary>
    public IEnumerable<string> ChangesSince(JobIdentity saved)
    {
        if (DataHash is not null && saved.DataHash is not null && DataHash != saved.DataHash)
        {
            yield return "the data file's contents have changed";
        }

        // A default that only one side knows is a setting that a release added or dropped, which is no change.
        var sharedDefaults = Defaults.Where(setting => saved.Defaults.ContainsKey(setting.Key));
        var compared = Chosen.Concat(saved.Chosen).Concat(sharedDefaults);
        foreach (var path in compared.Select(setting => setting.Key).Distinct())
        {
            var then = saved.ValueOf(path);
            var now = ValueOf(path);
            if (!JsonNode.DeepEquals(then, now))
            {
                yield return $"{path} was {Shown(then)} and is now {Shown(now)}";
            }
        }
    }

    private static string Shown(JsonNode? value) =>
        value switch
        {
            null => "not set",
            JsonObject => "set",
            _ => value.ToJsonString(ResultJson.OneLine),
        };

    private JsonNode? ValueOf(string path) => Chosen[path] ?? Defaults[path];
}
