using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Settings;

/// <summary>A pipeline with its top-level settings read. The stages read the rest from <see cref="Root"/>.</summary>
internal sealed class PipelineFile
{
    private const int Version = 1;

    // 16 MiB. A larger file is surely data, and is refused before it is read into memory.
    private const int LargestFile = 1 << 24;

    private readonly string folder;

    private PipelineFile(SettingsBlock root, string folder)
    {
        Root = root;
        this.folder = folder;

        // The version is read first, because a newer file may mean something else by any other key.
        var version = root.Integer("version", Version, min: 1);
        if (version > Version)
        {
            throw root.Error(
                "version",
                $"is {version}, but Counteroffer {Tool.Version} reads only version {Version}. Update Counteroffer."
            );
        }

        // Only editors use this key. Asking for it keeps it from being refused as unknown.
        _ = root.Has("$schema");
        Seed = (ulong)root.LongInteger("seed", fallback: 1, min: 0);
        Output = Resolve(root.Text("output", fallback: "out"));
    }

    public SettingsBlock Root { get; }

    public ulong Seed { get; }

    /// <summary>The run folder, already resolved.</summary>
    public string Output { get; }

    public static bool IsPipeline(string path) => path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    /// <summary>A pipeline whose paths are relative to the current directory.</summary>
    public static PipelineFile Parse(string text, string name) => new(SettingsBlock.Parse(text, name), "");

    /// <summary>
    /// Reads a .json file. Any other path stands for <c>{ "data": { "path": PATH } }</c> in the current directory.
    /// </summary>
    public static PipelineFile Load(string path)
    {
        using var file = InputFile.Open(path);
        if (!IsPipeline(path))
        {
            var defaults = new JsonObject { ["data"] = new JsonObject { ["path"] = path } };
            return Parse(defaults.ToJsonString(), $"the default pipeline for {path}");
        }

        if (file.Length > LargestFile)
        {
            throw new InputException($"{path} is too large to be a pipeline. If it holds data, save them as CSV.");
        }

        using var text = new StreamReader(file);
        return new PipelineFile(SettingsBlock.Parse(text.ReadToEnd(), path), Path.GetDirectoryName(path) ?? "");
    }

    /// <summary>Where a path written in the pipeline leads: it is relative to the file.</summary>
    public string Resolve(string path) => Path.Combine(folder, path);
}
