using Counteroffer.Data;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>
/// Hands a job's missing replicates to Slurm: the estimate if there is none yet, arrays of shards that wait for it, and
/// a merge that waits for them.
/// </summary>
internal sealed class SlurmSubmission(RunRequest request, RunContext run, SlurmSettings settings, Sbatch sbatch)
{
    private readonly string folder = Path.GetFullPath(run.Folder.Location);
    private readonly List<string> arrayIds = [];
    private string? estimateId;

    // Where the first job went, if sbatch had a choice. An id means something only there, so the others follow it.
    private string? cluster;

    public static void Submit(
        RunRequest request,
        RunContext run,
        SlurmSettings settings,
        IReadOnlyList<int> missing,
        bool withEstimate
    ) =>
        new SlurmSubmission(request, run, settings, new Sbatch()).Submit(
            missing,
            withEstimate,
            Launcher.OfThisProcess()
        );

    /// <summary>
    /// <paramref name="missing"/> counts replicates from 0.
    /// A dry run shows the scripts, and neither writes nor submits them.
    /// </summary>
    public void Submit(IReadOnlyList<int> missing, bool withEstimate, Launcher launcher)
    {
        var scripts = new SlurmScripts(request, folder, settings, launcher);
        var estimate = withEstimate ? scripts.Estimate() : null;
        var arrays = scripts.Arrays(SlurmScripts.ShardsOf(missing, settings.Tasks));
        var merge = scripts.Merge();
        BatchScript?[] inOrder = [estimate, .. arrays.Select(array => array.Script), merge];
        BatchScript[] all = [.. inOrder.OfType<BatchScript>()];
        if (request.DryRun)
        {
            ShowDryRun(all, withEstimate, arrays.Length);
            return;
        }

        // Slurm does not create the folder of a log, and a task without its log fails unseen.
        var logs = RunFolder.Open(Path.Combine(folder, SlurmScripts.LogFolder)).Location;
        foreach (var script in all)
        {
            run.Folder.WriteInput(script.Name, script.Text);
        }

        run.Cancellation.ThrowIfCancellationRequested();
        try
        {
            if (estimate is not null)
            {
                estimateId = Send(estimate, after: []);
                run.Observer.Say($"Submitted estimate job {estimateId}. If it fails, Slurm cancels the others.");
            }

            foreach (var array in arrays)
            {
                SendArray(array, missing);
            }

            run.Observer.Say($"Submitted merge job {Send(merge, after: arrayIds)}. Logs go to {logs}");
        }
        catch (InputException error) when (estimateId is not null || arrayIds.Count > 0)
        {
            throw new InputException($"{error.Message}\n{WhatWasSubmitted(arrays.Length)}", error);
        }
    }

    private void SendArray(ShardArray array, IReadOnlyList<int> missing)
    {
        // A throttle holds within one array, so throttled arrays run one after another.
        string[] after = settings.Throttle is null ? [] : [.. arrayIds.TakeLast(1)];
        var id = Send(array.Script, after);
        arrayIds.Add(id);

        var shards = array.Shards.ToHashSet();
        var replicates = missing.Count(index => shards.Contains((index % settings.Tasks) + 1));
        run.Observer.Say(
            Invariant($"Submitted job array {id}: shards {SlurmScripts.Ranges(array.Shards)} of {settings.Tasks}. ")
                + Invariant($"Replicates to run: {replicates}.")
        );
    }

    /// <summary>Submits a job that waits for the estimate to succeed and some arrays to end. Gives its id.</summary>
    private string Send(BatchScript script, IReadOnlyList<string> after)
    {
        List<string> options = [];
        List<string> dependencies = [];
        if (estimateId is not null)
        {
            // Without this option, a job whose estimate failed would stay in the queue for ever.
            options.Add("--kill-on-invalid-dep=yes");
            dependencies.Add($"afterok:{estimateId}");
        }

        if (after.Count > 0)
        {
            // With "afterany" the merge also runs after a task has failed, and can then name what is missing.
            dependencies.Add($"afterany:{string.Join(':', after)}");
        }

        if (dependencies.Count > 0)
        {
            options.Add($"--dependency={string.Join(',', dependencies)}");
        }

        if (cluster is not null)
        {
            options.Add($"--clusters={cluster}");
        }

        var job = sbatch.Submit(script, folder, options, run.Observer);
        cluster ??= job.Cluster;
        return job.Id;
    }

    private string WhatWasSubmitted(int arrays)
    {
        if (arrays == 1 && arrayIds is [var only])
        {
            return $"Job array {only} was submitted without its merge. "
                + "When it ends, run this command with --merge in place of --slurm.";
        }

        var ids = string.Join(", ", arrayIds.Prepend(estimateId).OfType<string>());
        return $"Only these jobs were submitted: {ids}. When they end, run this command again for what is left.";
    }

    private void ShowDryRun(BatchScript[] scripts, bool withEstimate, int arrays)
    {
        foreach (var script in scripts)
        {
            run.Observer.Say($"==> {script.Name} <==\n{script.Text}");
        }

        List<string> sentences = ["Nothing was submitted."];
        if (withEstimate)
        {
            sentences.Add("The estimate would run first, and the others would wait for it, with --dependency=afterok.");
        }

        if (arrays > 1 && settings.Throttle is not null)
        {
            sentences.Add("Each array would wait for the one before, to keep to the throttle.");
        }

        sentences.Add(
            arrays > 0
                ? "The merge would wait for every array, with --dependency=afterany."
                : "No replicate is missing, so no array is needed."
        );
        run.Observer.Say(string.Join(' ', sentences));
    }
}
