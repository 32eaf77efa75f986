using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>
/// One process's finished replicates, a line each: a checksum, a space and JSON. No other process writes to the file,
/// since appends are not atomic on NFS. Later releases must read this format.
/// </summary>
internal sealed class ReplicateLog(string folder, string jobId) : IDisposable
{
    public const string Extension = ".log";

    // In hexadecimal digits. That is 64 bits, which a damaged line will not match by chance.
    private const int ChecksumLength = 16;

    // A written line survives the process. Surviving the machine takes a sync, which can cost more than a replicate.
    private static readonly TimeSpan SyncEvery = TimeSpan.FromSeconds(1);

    // A version 7 GUID begins with the time, so the logs' names sort by age.
    private readonly string path = Path.Combine(folder, $"{Guid.CreateVersion7():N}{Extension}");
    private readonly Lock gate = new();
    private FileStream? file;
    private long lastSync;

    /// <summary>
    /// The first <paramref name="count"/> replicates by index, null where none is saved.
    /// Lines that are torn, or another job's, do not count.
    /// </summary>
    public static Replicate?[] Read(string folder, string jobId, int count)
    {
        var replicates = new Replicate?[count];
        try
        {
            foreach (var log in Directory.GetFiles(folder, $"*{Extension}").Order(StringComparer.Ordinal))
            {
                // Another process may still be writing the log, or may discard it.
                var sharing = FileShare.ReadWrite | FileShare.Delete;
                using var lines = new StreamReader(new FileStream(log, FileMode.Open, FileAccess.Read, sharing));
                while (lines.ReadLine() is { } line)
                {
                    if (Parse(line, jobId) is { } replicate && replicate.Index < count)
                    {
                        // If two processes computed the same replicate, the older log's counts.
                        replicates[replicate.Index] ??= replicate;
                    }
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw InputFile.Unreadable(folder, error);
        }

        return replicates;
    }

    /// <summary>Safe to call from several threads.</summary>
    public void Append(Replicate replicate)
    {
        var json = JsonSerializer.Serialize(replicate, ResultJson.OneLineOf<Replicate>());
        var line = Encoding.UTF8.GetBytes($"{Checksum(jobId, json)} {json}\n");
        Guarded(() =>
        {
            file ??= new FileStream(
                path,
                FileMode.CreateNew,
                FileAccess.Write,
                FileShare.Read | FileShare.Delete,
                bufferSize: 0
            );
            file.Write(line);
            if (Stopwatch.GetElapsedTime(lastSync) >= SyncEvery)
            {
                file.Flush(flushToDisk: true);
                lastSync = Stopwatch.GetTimestamp();
            }
        });
    }

    /// <summary>Waits until every line is on disk. On NFS, only this may reveal that the disk is full.</summary>
    public void Sync() => Guarded(() => file?.Flush(flushToDisk: true));

    public void Dispose() => file?.Dispose();

    /// <summary>The line's replicate, or null if the line is torn or another job's.</summary>
    private static Replicate? Parse(string line, string jobId)
    {
        if (line.Split(' ', 2) is not [var checksum, var json] || checksum != Checksum(jobId, json))
        {
            return null;
        }

        return JsonSerializer.Deserialize(json, ResultJson.OneLineOf<Replicate>());
    }

    private static string Checksum(string jobId, string json)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(jobId + json));
        return Convert.ToHexStringLower(hash)[..ChecksumLength];
    }

    // Lets one thread write at a time, and turns a failure into a message for the user.
    private void Guarded(Action write)
    {
        try
        {
            lock (gate)
            {
                write();
            }
        }
        // ArgumentOutOfRangeException is how .NET reports a limit on a file's size.
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new InputException(
                $"Replicates cannot be saved in {folder}: {error.Message}\n"
                    + "Check its permissions and free space. The same command then resumes from those already saved.",
                error
            );
        }
    }
}
