using Counteroffer.Data;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>Hands a job's missing replicates to Slurm: an array of shards, and a merge that waits for it.</summary>
internal static class SlurmSubmission
{
    /// <summary>
    /// <paramref name="missing"/> counts replicates from 0.
    /// A dry run shows the scripts, and neither writes nor submits them.
    /// </summary>
    public static void Submit(
        RunRequest request,
        RunContext run,
        SlurmSettings settings,
        IReadOnlyList<int> missing,
        bool dryRun
    ) => Submit(request, run, settings, missing, dryRun, Launcher.OfThisProcess(), new Sbatch());

    public static void Submit(
        RunRequest request,
        RunContext run,
        SlurmSettings settings,
        IReadOnlyList<int> missing,
        bool dryRun,
        Launcher launcher,
        Sbatch sbatch
    )
    {
        var folder = Path.GetFullPath(run.Folder.Location);
        var scripts = new SlurmScripts(request, folder, settings, launcher);
        var shards = SlurmScripts.ShardsOf(missing, settings.Tasks);
        var array = shards.Length == 0 ? null : scripts.Array(shards);
        var merge = scripts.Merge();
        BatchScript[] all = array is null ? [merge] : [array, merge];
        if (dryRun)
        {
            ShowDryRun(all, hasArray: array is not null, run.Observer);
            return;
        }

        // Slurm does not create the folder of a log, and a task without its log fails unseen.
        var logs = RunFolder.Open(Path.Combine(folder, SlurmScripts.LogFolder)).Location;
        foreach (var script in all)
        {
            run.Folder.WriteText(script.Name, script.Text);
        }

        void SubmitMerge(string[] options)
        {
            var (mergeId, _) = sbatch.Submit(merge, folder, options, run.Observer);
            run.Observer.Say($"Submitted merge job {mergeId}. Logs go to {logs}");
        }

        run.Cancellation.ThrowIfCancellationRequested();
        if (array is null)
        {
            SubmitMerge([]);
            return;
        }

        var (arrayId, cluster) = sbatch.Submit(array, folder, [], run.Observer);
        run.Observer.Say(
            Invariant($"Submitted job array {arrayId}: shards {SlurmScripts.Ranges(shards)} of {settings.Tasks}. ")
                + Invariant($"Replicates to run: {missing.Count}.")
        );
        try
        {
            SubmitMerge(OptionsToWaitFor(arrayId, cluster));
        }
        catch (InputException error)
        {
            throw new InputException(
                $"{error.Message}\nJob array {arrayId} was submitted without its merge. "
                    + "When it ends, run this command with --merge in place of --slurm.",
                error
            );
        }
    }

    private static void ShowDryRun(BatchScript[] scripts, bool hasArray, IRunObserver observer)
    {
        foreach (var script in scripts)
        {
            observer.Say($"==> {script.Name} <==\n{script.Text}");
        }

        observer.Say(
            hasArray
                ? "Nothing was submitted. The merge would wait for the array, with --dependency=afterany."
                : "Nothing was submitted. No replicate is missing, so only the merge is left."
        );
    }

    private static string[] OptionsToWaitFor(string arrayId, string? cluster)
    {
        // With "afterany" the merge also runs after a task has failed, and can then name what is missing.
        var dependency = $"--dependency=afterany:{arrayId}";
        return cluster is null ? [dependency] : [dependency, $"--clusters={cluster}"];
    }
}
