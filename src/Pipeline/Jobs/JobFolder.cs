using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>
/// Where a job's work is saved: its job file and one log for each process that worked on it.
/// No locks are needed, so none can go stale.
/// </summary>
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

            var json = ResultJson.ReadObject(path);
            var version = ResultJson.VersionOf(json);
            if (version > JobFile.Format)
            {
                throw new InputException(
                    $"{path} has version {version}, but Counteroffer {Tool.Version} reads only version "
                        + $"{JobFile.Format}. Update Counteroffer.\n{Remedy}"
                );
            }

            return json.Deserialize(ResultJson.Of<JobFile>()) ?? throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or FileNotFoundException)
        {
            throw new InputException(
                $"{path} is missing or damaged, "
                    + $"so the replicates beside it cannot be matched to their data and settings.\n{Remedy}",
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
        // The job is written to a draft folder, which is then renamed. A rename never replaces a folder that holds a
        // file, on NFS too, so exactly one of several racing processes wins.
        var draft = TemporaryPath();
        try
        {
            WholeFile.Write(Path.Combine(draft, FileName), file =>
                JsonSerializer.Serialize(file, job, ResultJson.Of<JobFile>())
            );

            // An empty folder would be in the way. One that holds a job stays, and then the move fails.
            TryRemove(Location, recursive: false);
            Directory.Move(draft, Location);
            return Read() ?? job;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Read()
                ?? throw new InputException(
                    $"{Location} cannot be created: {error.Message}\n"
                        + "Move what is in its way, or choose another folder with --out.",
                    error
                );
        }
        finally
        {
            TryRemove(draft, recursive: true);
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
            if (entries.FirstOrDefault(entry => !IsPartOfJob(entry)) is { } foreign)
            {
                throw new InputException(
                    $"{Location} holds {Quoted.Text(foreign)}, which is not part of a job, so nothing is discarded. "
                        + "Move it first."
                );
            }

            var aside = TemporaryPath();
            Directory.Move(Location, aside);
            TryRemove(aside, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{Location} cannot be discarded: {error.Message}\n"
                    + "Check its permissions, or choose another folder with --out.",
                error
            );
        }
    }

    // Hidden files are taken for drafts, or for what the file system leaves behind.
    private static bool IsPartOfJob(string entry) =>
        entry == FileName || entry.StartsWith('.') || entry.EndsWith(ReplicateLog.Extension, StringComparison.Ordinal);

    private static void TryRemove(string folder, bool recursive)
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

    private string TemporaryPath() => results.PathOf($".{Guid.NewGuid():N}.tmp");
}
