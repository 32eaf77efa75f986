using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>job.json. It never changes once written, and later releases must read it: see docs/bootstrap.md before changing any type in it.</summary>
/// <param name="Id">Enters the checksum of every saved replicate, which ties the replicate to this job.</param>
/// <param name="CreatedBy">The tool's version, for the record only.</param>
internal sealed record JobFile(int Version, string Id, string CreatedBy, JobIdentity Identity, JobStart Start)
{
    public const int Format = 1;

    public static JobFile Of(JobIdentity identity, JobStart start) =>
        new(
            Format,
            Convert.ToHexStringLower(
                SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(new { identity, start }, ResultJson.OneLine))
            ),
            Tool.Version,
            identity,
            start
        );
}

/// <summary>Where a job's work is saved: its job file and one log for each process that worked on it. No locks are needed, so none can go stale.</summary>
internal sealed class JobFolder(RunFolder results, string name)
{
    private const string FileName = "job.json";

    public string Location { get; } = results.PathOf($"{name}-job");

    /// <summary>The way out when saved work cannot be used.</summary>
    public string Remedy =>
        $"To keep that work, choose another folder with --out. To discard it, run the {name} command with --restart.";

    /// <summary>The saved job, or null if there is none.</summary>
    public JobFile? Read()
    {
        var path = Path.Combine(Location, FileName);
        try
        {
            if (!Directory.Exists(Location) || !Directory.EnumerateFileSystemEntries(Location).Any())
            {
                return null;
            }

            var json =
                JsonNode.Parse(File.ReadAllText(path), documentOptions: new() { AllowDuplicateProperties = false })
                as JsonObject;
            if (json?["version"] is JsonValue field && field.TryGetValue(out int version) && version > JobFile.Format)
            {
                throw new InputException(
                    $"{path} has version {version}, but Counteroffer {Tool.Version} reads only version {JobFile.Format}. Update Counteroffer.\n{Remedy}"
                );
            }

            return json.Deserialize<JobFile>(ResultJson.Options) ?? throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or FileNotFoundException)
        {
            throw new InputException(
                $"{path} is missing or damaged, so the replicates beside it cannot be matched to their data and settings.\n{Remedy}",
                error
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw InputFile.Unreadable(path, error);
        }
    }

    /// <summary>Saves the job unless there is one already, and returns whichever is there.</summary>
    public JobFile Claim(JobFile job)
    {
        // A rename never replaces a folder that holds a file, on NFS too, so exactly one of several racing processes wins.
        var draft = Aside();
        try
        {
            WholeFile.Write(Path.Combine(draft, FileName), file =>
                JsonSerializer.Serialize(file, job, ResultJson.Options)
            );
            Remove(Location, recursive: false);
            Directory.Move(draft, Location);
            return Read() ?? job;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Read()
                ?? throw new InputException(
                    $"{Location} cannot be created: {error.Message}\nMove what is in its way, or choose another folder with --out.",
                    error
                );
        }
        finally
        {
            Remove(draft, recursive: true);
        }
    }

    /// <summary>Discards the job in one step, so that a crash leaves all of it or none.</summary>
    public void Discard()
    {
        if (!Directory.Exists(Location))
        {
            return;
        }

        try
        {
            var entries = Directory.EnumerateFileSystemEntries(Location).Select(entry => Path.GetFileName(entry));
            if (
                entries.FirstOrDefault(entry =>
                    entry != FileName
                    && !entry.StartsWith('.')
                    && !entry.EndsWith(ReplicateLog.Extension, StringComparison.Ordinal)
                ) is
                { } foreign
            )
            {
                throw new InputException(
                    $"{Location} holds {Quoted.Text(foreign)}, which is not part of a job, so nothing is discarded. Move it first."
                );
            }

            var aside = Aside();
            Directory.Move(Location, aside);
            Remove(aside, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{Location} cannot be discarded: {error.Message}\nCheck its permissions, or choose another folder with --out.",
                error
            );
        }
    }

    private static void Remove(string folder, bool recursive)
    {
        try
        {
            Directory.Delete(folder, recursive);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is absent, or in use by another process. Either way it does no harm.
        }
    }

    private string Aside() => results.PathOf($".{Guid.NewGuid():N}.tmp");
}
