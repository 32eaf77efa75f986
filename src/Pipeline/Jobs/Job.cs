using Counteroffer.Data;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Jobs.Slurm;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>A job with all its replicates, in order, as they were read back from disk.</summary>
internal sealed record FinishedJob(JobFile File, IReadOnlyList<Replicate> Replicates);

/// <summary>Many independent replicates, saved as they finish, so that any processes on any machines can share and resume the work.</summary>
/// <param name="run">The run.</param>
/// <param name="name">The job's command, which also names its files.</param>
/// <param name="settings">Its size.</param>
/// <param name="identity">What decides its replicates.</param>
internal sealed class Job(StudyRun run, string name, JobSettings settings, JobIdentity identity)
{
    private const int MostChanges = 12;
    private const int MostRanges = 30;

    private readonly JobFolder folder = new(run.Context.Folder, name);

    // The flags are meant for the command that was typed, not for a job that it merely needs.
    private readonly RunRequest request =
        run.Request.Command == name || run.Request.Command == "run" ? run.Request : new(name, run.Request.Path);

    public Stage Stage { get; } = run.StageOf(name, $"{name}.json", "");

    private string MissingFile => $"{name}-missing.txt";

    /// <summary>Does what the command line asks. Null if that leaves nothing to summarise: a shard, a submission, or a failure that it has reported.</summary>
    /// <param name="start">Today's starting point; null if there is none.</param>
    /// <param name="prepare">Given the job's own starting point, its replicates by index; null if the model has no solution there.</param>
    public FinishedJob? Run(Func<JobStart?> start, Func<JobStart, Func<int, Replicate>?> prepare)
    {
        // Before the estimate, which takes time and would replace the one that belongs with the saved work.
        var file = request.Restart ? null : folder.Read();
        Refuse(file is null ? [] : identity.ChangesSince(file.Identity));
        if (start() is not { } today)
        {
            return null;
        }

        if (!request.DryRun && !request.Merge)
        {
            if (request.Restart)
            {
                folder.Discard();
            }

            file ??= folder.Claim(JobFile.Of(identity, today));
        }

        Refuse(file is null ? [] : ChangesSince(file, today));
        var saved = file is null ? new Replicate?[settings.Replicates] : Saved(file);
        var missing = Missing(saved);
        if (file is not null && missing.Length > 0 && request.Shard is null && !request.DryRun)
        {
            // They describe another job, or fewer replicates, and must not pass for this one's.
            run.Context.Folder.Delete(
                Stage.FileName,
                $"{name}-parameters.csv",
                $"{name}-intervals.csv",
                $"{name}-replicates.csv"
            );
        }

        if (request.Slurm && (missing.Length > 0 || request.DryRun))
        {
            SlurmSubmission.Submit(request, run.Context, settings.Slurm, missing, request.DryRun);
            return null;
        }

        if (file is null || (request.Merge && missing.Length > 0))
        {
            ReportMissing(missing);
            return null;
        }

        int[] own = [.. missing.Where(Owns)];
        if (own.Length > 0)
        {
            if (prepare(file.Start) is not { } replicate)
            {
                return Unsolved<FinishedJob>();
            }

            saved = run.Context.Timed(name, () =>
                Compute(file, replicate, own, [.. saved.OfType<Replicate>().Where(done => Owns(done.Index))])
            );
        }

        if (request.Shard is { } shard)
        {
            ReportShard(shard, [.. saved.OfType<Replicate>().Where(done => Owns(done.Index))], own.Length);
            return null;
        }

        return new FinishedJob(file, [.. saved.OfType<Replicate>()]);
    }

    /// <summary>The job in the folder if it is this one and is complete, else null. Runs nothing and refuses nothing.</summary>
    public FinishedJob? Find(JobStart today)
    {
        try
        {
            return
                folder.Read() is { } file
                && !ChangesSince(file, today).Any()
                && Saved(file) is var saved
                && Missing(saved).Length == 0
                ? new FinishedJob(file, [.. saved.OfType<Replicate>()])
                : null;
        }
        catch (InputException unreadable)
        {
            run.Context.Observer.Warn($"The saved {name} is not used. {unreadable.Message}");
            return null;
        }
    }

    /// <summary>Writes the job's result and the table of its replicates.</summary>
    public T Publish<T>(FinishedJob finished, Func<T> summarise)
        where T : class, IStageResult
    {
        var stage = Stage with { Inputs = Fingerprint.Of(finished.File.Id, settings.Replicates, settings.Level) };
        var result = stage.Obtain(() =>
        {
            run.Context.Folder.WriteTable(ReplicateTable.Of($"{name}-replicates.csv", finished));
            return summarise();
        });
        run.Context.Folder.Delete(MissingFile);
        return result;
    }

    /// <summary>Reports that no samples can be simulated, and returns null.</summary>
    public T? Unsolved<T>()
        where T : class
    {
        run.LeaveUnfinished(
            $"The {name} stage was not run, because the model that it simulates from could not be solved."
        );
        return null;
    }

    private static int[] Missing(Replicate?[] saved) =>
        [.. Enumerable.Range(0, saved.Length).Where(index => saved[index] is null)];

    private bool Owns(int index) => request.Shard?.Owns(index) ?? true;

    private Replicate?[] Saved(JobFile file) => ReplicateLog.Read(folder.Location, file.Id, settings.Replicates);

    // Other settings explain another estimate, which then needs no mention.
    private IEnumerable<string> ChangesSince(JobFile file, JobStart today) =>
        identity.ChangesSince(file.Identity).ToArray() is [_, ..] changes ? changes : today.ChangesSince(file.Start);

    private void Refuse(IEnumerable<string> differences)
    {
        if (differences.ToArray() is [_, ..] changes)
        {
            var list =
                string.Concat(changes.Take(MostChanges).Select(change => $"  {change}\n"))
                + (changes.Length > MostChanges ? $"  and {changes.Length - MostChanges} more\n" : "");
            throw new InputException(
                $"{folder.Location} holds replicates of other work, and is left as it is:\n{list}{folder.Remedy}"
            );
        }
    }

    private Replicate?[] Compute(JobFile file, Func<int, Replicate> replicate, int[] indices, Replicate[] before)
    {
        var (next, done, failed, total) = (
            -1,
            before.Length,
            before.Count(earlier => earlier.Values is null),
            before.Length + indices.Length
        );
        var label = before.Length > 0 ? $"replicates, resumed after {before.Length}" : "replicates";
        Stage.Progress(label, done, total);
        using (var log = new ReplicateLog(folder.Location, file.Id))
        {
            // Taken in order, so that an interrupted job is a whole smaller one, but for the last few.
            Workers.Map(indices.Length, run.Context.Threads, _ =>
            {
                var result = replicate(indices[Interlocked.Increment(ref next)]);
                log.Append(result);
                var failures = Interlocked.Add(ref failed, result.Values is null ? 1 : 0);
                Stage.Progress(
                    failures > 0 ? $"{label}, {failures} failed" : label,
                    Interlocked.Increment(ref done),
                    total
                );
                return true;
            });
            log.Sync();
        }

        // Results always come from the disk, so that they cannot depend on who computed what.
        return folder.Read()?.Id == file.Id && Saved(file) is var saved && !Missing(saved).Any(Owns)
            ? saved
            : throw new InputException(
                $"Work in {folder.Location} was discarded while this command ran. Run it again, with --out if the folder now holds another job."
            );
    }

    private void ReportShard(Shard shard, Replicate[] saved, int computed)
    {
        run.Context.Observer.Say(
            $"Shard {shard.Number} of {shard.Count} has its {saved.Length} replicates, {computed} of them new. When all shards are done, run this command with --merge in place of --shard."
        );
        foreach (var warning in ReplicateFailure.Warnings(ReplicateFailure.Among(saved), saved.Length))
        {
            run.Context.Observer.Warn(warning);
        }
    }

    private void ReportMissing(int[] missing)
    {
        var ranges = SlurmScripts.Ranges([.. missing.Select(index => index + 1)]).Split(',');
        run.Context.Folder.WriteText(MissingFile, string.Join('\n', ranges) + "\n");
        var more =
            ranges.Length > MostRanges ? $" and others, all listed in {run.Context.Folder.PathOf(MissingFile)}" : "";
        run.LeaveUnfinished(
            $"Nothing was merged. {missing.Length} of {settings.Replicates} replicates are missing: {string.Join(", ", ranges.Take(MostRanges))}{more}.\n"
                + "Run their shards again, or this command with --slurm or without --merge. Only the missing replicates will run."
        );
    }
}
