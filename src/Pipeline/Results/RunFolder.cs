using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Results;

/// <summary>
/// The folder that holds a run's results. Every file is written whole or not at all. Names include their extension.
/// A result's file that another program holds stops nothing: see <see cref="WaitingFiles"/>.
/// </summary>
internal sealed class RunFolder
{
    private const int Version = 1;
    private const string ManifestName = "manifest.json";

    // The trial file has 64 KiB, since a disk that is full may still take an empty one.
    private const int ProbeBytes = 1 << 16;

    private RunFolder(string location, bool isReadOnly)
    {
        Location = location;
        IsReadOnly = isReadOnly;
        Waiting = new WaitingFiles(location);
    }

    public string Location { get; }

    /// <summary>Whether results are dropped instead of written, and nothing is removed.</summary>
    public bool IsReadOnly { get; }

    public WaitingFiles Waiting { get; }

    /// <summary>Another run's folder, which need not exist.</summary>
    public static RunFolder ToRead(string path) => new(path, isReadOnly: true);

    /// <summary>
    /// Creates the folder and tries writing to it, so that a run fails before its work and not after.
    /// </summary>
    public static RunFolder Open(string path, bool isReadOnly = false)
    {
        var folder = new RunFolder(path, isReadOnly);
        try
        {
            Directory.CreateDirectory(path);
            var probePath = folder.PathOf($".{Guid.NewGuid():N}.tmp");
            using var probe = File.Create(probePath, bufferSize: 1, FileOptions.DeleteOnClose);
            probe.Write(new byte[ProbeBytes]);
            probe.Flush(flushToDisk: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The system's own words would name the probe, which the user has never heard of.
            var reason = error is UnauthorizedAccessException ? "permission is denied." : error.Message;
            throw new InputException(
                $"Results cannot be written to the folder {path}: {reason}\n"
                    + "Check its permissions and free space, or choose another with --out.",
                error
            );
        }

        // Reading the manifest refuses the folder of a newer version, before anything in it is replaced.
        _ = folder.ReadJson(ManifestName);
        return folder;
    }

    public string PathOf(string name) => Path.Combine(Location, name);

    /// <summary>Writes a file that is about to be read, and so cannot wait: simulated data, or a script.</summary>
    public void WriteInput(string name, string text) =>
        WholeFile.Write(PathOf(name), file => file.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>Writes one of a result's files. <paramref name="write"/> must leave the stream open.</summary>
    public void Write(string name, Action<Stream> write)
    {
        if (!IsReadOnly)
        {
            Waiting.Replace(name, write);
        }
    }

    public void WriteText(string name, string text) => Write(name, file => file.Write(Encoding.UTF8.GetBytes(text)));

    public void WriteTable(Table table)
    {
        WriteText(table.FileName, TableCsv.Of(table));
        WriteText(Path.ChangeExtension(table.FileName, ".tex"), TableLatex.Of(table));
    }

    /// <summary>Removes results that no longer hold, if they are there. A table's LaTeX goes with its CSV.</summary>
    public void Delete(params string[] names)
    {
        if (IsReadOnly)
        {
            return;
        }

        var tables = names.Where(name => Path.GetExtension(name) == ".csv");
        var latexFiles = tables.Select(name => Path.ChangeExtension(name, ".tex"));
        foreach (var name in names.Concat(latexFiles))
        {
            Waiting.Remove(name);
        }
    }

    /// <summary>Writes <c>version</c>, then the fingerprint as <c>inputs</c>, then the record's own fields.</summary>
    public void WriteResult<T>(string name, T result, string? fingerprint = null)
        where T : class
    {
        var json = ResultJson.NodeOf(result)!.AsObject();
        json.Insert(0, "version", Version);
        if (fingerprint is not null)
        {
            json.Insert(1, "inputs", fingerprint);
        }

        WriteText(name, json.ToJsonString(ResultJson.Options) + "\n");
    }

    /// <summary>The stored result, whatever it was computed from; null if it is absent or damaged.</summary>
    public T? TryRead<T>(string name)
        where T : class => ReadJson(name) is { } json ? Convert<T>(json) : null;

    /// <summary>The stored result if it was computed from the same inputs, else null.</summary>
    public T? TryReuse<T>(string name, string fingerprint)
        where T : class
    {
        var json = ReadJson(name);
        if (json is null || !JsonNode.DeepEquals(json["inputs"], fingerprint))
        {
            return null;
        }

        return Convert<T>(json);
    }

    /// <summary>
    /// Updates manifest.json with the stages just computed, and keeps what earlier commands recorded of the others.
    /// </summary>
    public void WriteManifest(
        JsonObject settings,
        ulong seed,
        string? dataHash,
        IReadOnlyDictionary<string, double> seconds
    )
    {
        var before = TryRead<Manifest>(ManifestName);
        var now = new RunInputs(Tool.Version, seed, dataHash, settings);
        WriteResult(ManifestName, Manifest.After(before, now, seconds));
    }

    private static T? Convert<T>(JsonObject json)
        where T : class
    {
        try
        {
            return json.Deserialize(ResultJson.Of<T>());
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>A stored file, or null if it is absent or damaged. One of a newer version is refused.</summary>
    private JsonObject? ReadJson(string name)
    {
        if (Waiting.Latest(name) is not { } path)
        {
            return null;
        }

        JsonObject? json;
        try
        {
            json = File.Exists(path) ? ResultJson.ReadObject(path) : null;
        }
        catch (JsonException)
        {
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw InputFile.Unreadable(path, error);
        }

        if (ResultJson.VersionOf(json) is not { } version)
        {
            return null;
        }

        if (version > Version)
        {
            throw new InputException(
                $"{path} has version {version}, but Counteroffer {Tool.Version} reads only version {Version}.\n"
                    + "Update Counteroffer, or choose another folder with --out."
            );
        }

        return json;
    }
}
