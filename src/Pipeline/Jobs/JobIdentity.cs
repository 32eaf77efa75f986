using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>The data and settings that decide a job's replicates. The tool's version is not among them: a job outlives the release that began it.</summary>
/// <param name="DataHash">The data file's SHA-256; null if the job reads no data.</param>
/// <param name="Chosen">The settings that are not at their defaults, by path.</param>
/// <param name="Defaults">The others, so that a release that changes a default is noticed.</param>
internal sealed record JobIdentity(string? DataHash, JsonObject Chosen, JsonObject Defaults)
{
    private static readonly string[] Irrelevant =
    [
        "data",
        "data.path",
        "data.products",
        "data.markets",
        "estimate.compareWeightings",
        "solve.costs",
        "simulate.file",
    ];

    /// <param name="run">The run.</param>
    /// <param name="readsData">Whether the data file counts.</param>
    /// <param name="kind">The setting that says how the job makes its samples.</param>
    /// <param name="blocks">The blocks that count besides data, model and estimate.</param>
    public static JobIdentity Of(StudyRun run, bool readsData, (string Path, string Value) kind, params string[] blocks)
    {
        string[] relevant = ["seed", "data", "model", "estimate", .. blocks];
        var (chosen, defaults) = (new JsonObject { [kind.Path] = kind.Value }, new JsonObject());
        foreach (
            var (path, value, isDefault) in run
                .Settings.File.Root.Leaves()
                .OrderBy(leaf => leaf.Path, StringComparer.Ordinal)
        )
        {
            if (relevant.Contains(path.Split('.')[0]) && !Irrelevant.Contains(path))
            {
                (isDefault ? defaults : chosen)[path] = value;
            }
        }

        return new JobIdentity(readsData ? run.Context.DataHash : null, chosen, defaults);
    }

    /// <summary>What has changed since <paramref name="saved"/>, in words. A default that only one side knows is a setting that a release added or dropped.</summary>
    public IEnumerable<string> ChangesSince(JobIdentity saved)
    {
        if (DataHash is not null && saved.DataHash is not null && DataHash != saved.DataHash)
        {
            yield return "the data file's contents have changed";
        }

        var paths = Chosen
            .Concat(saved.Chosen)
            .Concat(Defaults.Where(setting => saved.Defaults.ContainsKey(setting.Key)))
            .Select(setting => setting.Key);
        foreach (var path in paths.Distinct().Where(path => !JsonNode.DeepEquals(saved.ValueOf(path), ValueOf(path))))
        {
            yield return $"{path} was {Shown(saved.ValueOf(path))} and is now {Shown(ValueOf(path))}";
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
