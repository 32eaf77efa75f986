using Counteroffer.Data;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>Hands a job's missing replicates to Slurm: an array of shards, and a merge that waits for it.</summary>
internal static class SlurmSubmission
{
    /// <summary><paramref name="missing"/> counts replicates from 0. A dry run shows the scripts, and neither writes nor submits them.</summary>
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
        var (array, merge) = (shards.Length == 0 ? null : scripts.Array(shards), scripts.Merge());
        BatchScript[] all = array is null ? [merge] : [array, merge];
        if (dryRun)
        {
            foreach (var script in all)
            {
                run.Observer.Say($"==> {script.Name} <==\n{script.Text}");
            }

            run.Observer.Say(
                array is null
                    ? "Nothing was submitted. No replicate is missing, so only the merge is left."
                    : "Nothing was submitted. The merge would wait for the array, with --dependency=afterany."
            );
            return;
        }

        // Slurm does not create the folder of a log, and a task without its log fails unseen.
        var logs = RunFolder.Open(Path.Combine(folder, SlurmScripts.LogFolder)).Location;
        foreach (var script in all)
        {
            run.Folder.WriteText(script.Name, script.Text);
        }

        run.Cancellation.ThrowIfCancellationRequested();
        string? arrayId = null;
        string[] wait = [];
        if (array is not null)
        {
            (arrayId, var cluster) = sbatch.Submit(array, folder, [], run.Observer);
            run.Observer.Say(
                Invariant(
                    $"Submitted job array {arrayId}: shards {SlurmScripts.Ranges(shards)} of {settings.Tasks}. Replicates to run: {missing.Count}."
                )
            );

            // afterany: the merge must also run after a task has failed, to name what is missing.
            wait = cluster is null
                ? [$"--dependency=afterany:{arrayId}"]
                : [$"--dependency=afterany:{arrayId}", $"--clusters={cluster}"];
        }

        try
        {
            run.Observer.Say(
                $"Submitted merge job {sbatch.Submit(merge, folder, wait, run.Observer).Id}. Logs go to {logs}"
            );
        }
        catch (InputException error) when (arrayId is not null)
        {
            throw new InputException(
                $"{error.Message}\nJob array {arrayId} was submitted without its merge. When it ends, run this command with --merge in place of --slurm.",
                error
            );
        }
    }
}
