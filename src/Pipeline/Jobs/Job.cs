using Counteroffer.Data;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Pipeline.Jobs.Slurm;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>A job with all its replicates, in order, as they were read back from disk.</summary>
internal sealed record FinishedJob(JobFile File, IReadOnlyList<Replicate> Replicates);

/// <summary>
/// Many independent replicates, saved as they finish, so that any processes on any machines can share and resume the
/// work.
/// </summary>
/// <param name="run">The run.</param>
/// <param name="name">The job's command, which also names its files.</param>
/// <param name="settings">Its size.</param>
/// <param name="identity">What decides its replicates.</param>
internal sealed class Job(StudyRun run, string name, JobSettings settings, JobIdentity identity)
{
    // A message lists at most this many changed settings, so that it fits a screen.
    private const int MostChanges = 12;

    private readonly JobFolder folder = new(run.Context.Folder, name);

    // The flags are meant for the command that was typed, not for a job that it merely needs.
    private readonly RunRequest request =
        run.Request.Command == name || run.Request.Command == "run" ? run.Request : new(name, run.Request.Path);

    /// <summary>
    /// The job's stage. Its inputs are known only once the job is finished, and <see cref="Publish"/> adds them.
    /// </summary>
    public Stage Stage { get; } = run.StageOf(name, $"{name}.json", inputs: "");

    // Only a job that starts from an estimate reads data.
    private bool LacksEstimate => identity.DataHash is not null && !run.HasStoredEstimate();

    private string ReplicatesFile => $"{name}-replicates.csv";

    /// <summary>
    /// Does what the command line asks, in these steps:
    /// <list type="number">
    /// <item>Refuse saved work that has other data or settings.</item>
    /// <item>If Slurm is to do the work and there is no estimate yet, hand it that as well.</item>
    /// <item>Find today's starting point, and save the job unless it is saved already.</item>
    /// <item>Refuse saved work that started from elsewhere.</item>
    /// <item>Hand the missing replicates to Slurm, or report them, or compute those that fall to this process.</item>
    /// </list>
    /// </summary>
    /// <param name="start">Today's starting point; null if there is none.</param>
    /// <param name="prepare">
    /// Given the job's own starting point, its replicates by index; null if the model has no solution there.
    /// </param>
    /// <returns>
    /// Null if nothing is left to summarise: after a shard, a submission, or a failure that it has reported.
    /// </returns>
    public FinishedJob? Run(Func<JobStart?> start, Func<JobStart, Func<int, Replicate>?> prepare)
    {
        if (request.Slurm)
        {
            settings.Slurm.RefuseConflict();
        }

        // This comes before the estimate, which takes time and would replace the one that belongs with the saved work.
        var file = request.Restart ? null : folder.Read();
        if (file is not null)
        {
            RefuseIfAny([.. identity.ChangesSince(file.Identity)]);
        }

        if (request.Slurm && LacksEstimate)
        {
            SubmitWithEstimate(file);
            return null;
        }

        if (request.Shard is not null && LacksEstimate)
        {
            run.Context.Observer.Warn(
                "The run folder has no estimate for these data and settings, so this shard makes one and does not "
                    + $"save it. To estimate once for all shards, first run the {name} command with --estimate-only."
            );
        }

        if (start() is not { } today)
        {
            return null;
        }

        var mayCreateJob = !request.DryRun && !request.Merge;
        if (mayCreateJob)
        {
            if (request.Restart)
            {
                folder.Discard();
            }

            file ??= folder.Claim(JobFile.Of(identity, today, run.Context.Edition));
        }

        // Another process may have claimed the folder first, so the settings are compared again too.
        if (file is not null)
        {
            RefuseIfAny(ChangesSince(file, today));
        }

        var saved = file is null ? new Replicate?[settings.Replicates] : Saved(file);
        var missing = Missing(saved);
        var isIncomplete = missing.Length > 0;
        if (file is not null && isIncomplete)
        {
            DeleteEarlierResults();
        }

        if (request.EstimateOnly)
        {
            run.Context.Observer.Say($"The job is ready for its shards. Replicates to run: {missing.Length}.");
            return null;
        }

        if (request.Slurm && (isIncomplete || request.DryRun))
        {
            SlurmSubmission.Submit(request, run.Context, settings.Slurm, missing, withEstimate: false);
            return null;
        }

        if (file is null || (request.Merge && isIncomplete))
        {
            JobProgress.ReportMissing(run, name, missing, settings.Replicates);
            return null;
        }

        return CompleteOwnPart(file, saved, prepare);
    }

    /// <summary>
    /// The job in the folder if it is this one and is complete, else null. Runs nothing and refuses nothing.
    /// </summary>
    public FinishedJob? Find(JobStart today)
    {
        try
        {
            var file = folder.Read();
            if (file is null || ChangesSince(file, today).Length > 0)
            {
                return null;
            }

            var saved = Saved(file);
            return Missing(saved).Length == 0 ? new FinishedJob(file, [.. saved.OfType<Replicate>()]) : null;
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
            run.Context.Folder.WriteTable(ReplicateTable.Of(ReplicatesFile, finished));
            return summarise();
        });
        run.Context.Folder.Delete(JobProgress.MissingFile(name));
        return result;
    }

    /// <summary>Reports that no samples can be simulated.</summary>
    public void ReportUnsolved() =>
        run.LeaveUnfinished(
            $"The {name} stage was not run, because the model that it simulates from could not be solved."
        );

    private static int[] Missing(Replicate?[] saved) =>
        [.. Enumerable.Range(0, saved.Length).Where(index => saved[index] is null)];

    // A process without a shard owns every replicate.
    private bool Owns(int index) => request.Shard?.Owns(index) ?? true;

    private Replicate[] OwnAmong(Replicate?[] saved) =>
        [.. saved.OfType<Replicate>().Where(replicate => Owns(replicate.Index))];

    private Replicate?[] Saved(JobFile file) => ReplicateLog.Read(folder.Location, file.Id, settings.Replicates);

    private string[] ChangesSince(JobFile file, JobStart today)
    {
        if (file.Edition != (int)run.Context.Edition)
        {
            return ["it was begun with another release's estimator"];
        }

        // Other settings explain another starting point, which then needs no mention.
        string[] changedSettings = [.. identity.ChangesSince(file.Identity)];
        return changedSettings.Length > 0 ? changedSettings : [.. today.ChangesSince(file.Start)];
    }

    private void RefuseIfAny(string[] changes)
    {
        if (changes.Length == 0)
        {
            return;
        }

        var list = string.Concat(changes.Take(MostChanges).Select(change => $"  {change}\n"));
        if (changes.Length > MostChanges)
        {
            list += $"  and {changes.Length - MostChanges} more\n";
        }

        throw new InputException(
            $"{folder.Location} holds replicates of other work, and is left as it is:\n{list}{folder.Remedy}"
        );
    }

    // A login node is not for estimating. The first job does that, and then saves the job or checks the saved one.
    private void SubmitWithEstimate(JobFile? file)
    {
        if (request.Restart && !request.DryRun)
        {
            folder.Discard();
        }

        var missing = Missing(file is null ? new Replicate?[settings.Replicates] : Saved(file));
        if (missing.Length > 0)
        {
            DeleteEarlierResults();
        }

        SlurmSubmission.Submit(request, run.Context, settings.Slurm, missing, withEstimate: true);
    }

    // They describe another job, or fewer replicates, and must not pass for this one's.
    private void DeleteEarlierResults() =>
        run.Context.Folder.Delete(Stage.FileName, $"{name}-parameters.csv", $"{name}-intervals.csv", ReplicatesFile);

    /// <summary>
    /// Computes what this process owns and lacks. That finishes the job, unless the process is a shard.
    /// </summary>
    private FinishedJob? CompleteOwnPart(
        JobFile file,
        Replicate?[] saved,
        Func<JobStart, Func<int, Replicate>?> prepare
    )
    {
        int[] toCompute = [.. Missing(saved).Where(Owns)];
        if (toCompute.Length > 0)
        {
            if (prepare(file.Start) is not { } replicate)
            {
                ReportUnsolved();
                return null;
            }

            var earlier = OwnAmong(saved);
            saved = run.Context.Timed(name, () => Compute(file, replicate, toCompute, earlier));
        }

        if (request.Shard is { } shard)
        {
            JobProgress.ReportShard(run.Context.Observer, shard, OwnAmong(saved), toCompute.Length);
            return null;
        }

        return new FinishedJob(file, [.. saved.OfType<Replicate>()]);
    }

    private Replicate?[] Compute(JobFile file, Func<int, Replicate> replicate, int[] indices, Replicate[] earlier)
    {
        using (var log = new ReplicateLog(folder.Location, file.Id))
        {
            ReplicateBatch.Run(Stage, log, replicate, indices, earlier);
        }

        // Results always come from the disk, so that they cannot depend on who computed what.
        if (folder.Read()?.Id == file.Id)
        {
            var saved = Saved(file);
            if (!Missing(saved).Any(Owns))
            {
                return saved;
            }
        }

        throw new InputException(
            $"Work in {folder.Location} was discarded while this command ran. "
                + "Run it again, with --out if the folder now holds another job."
        );
    }
}
