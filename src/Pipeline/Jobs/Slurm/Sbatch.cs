using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Counteroffer.Data;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>Slurm's submission command.</summary>
/// <param name="program">A path, or a name to find on the PATH.</param>
internal sealed partial class Sbatch(string program = "sbatch")
{
    // These would make an array of a single job, or make sbatch wait for a job to end, and no option undoes them.
    private static readonly string[] InterferingVariables = ["SBATCH_ARRAY_INX", "SBATCH_WAIT"];

    /// <summary>Submits a script that is in the folder. The cluster is null unless sbatch names one.</summary>
    public (string Id, string? Cluster) Submit(
        BatchScript script,
        string folder,
        IEnumerable<string> more,
        IRunObserver observer
    )
    {
        // The options are repeated because SBATCH_* variables outrank a script's lines, but not the command line.
        var (exitCode, output, errors) = Run(["--parsable", .. script.Options, .. more, script.Name], folder);

        var said = $"{errors}\n{output.Trim()}".Trim();
        var path = Path.Combine(folder, script.Name);
        if (exitCode != 0)
        {
            throw new InputException(
                Invariant($"sbatch refused {path} (exit code {exitCode}):\n{said}\n") + Remedy(said)
            );
        }

        // The last line that fits is taken, since some clusters print a notice before the id.
        if (JobLine().Matches(output) is not [.., var job])
        {
            throw new InputException(
                $"sbatch gave no job id for {path}:\n{said}\nLook for the job with squeue before submitting again."
            );
        }

        if (errors.Length > 0)
        {
            observer.Warn(errors);
        }

        var cluster = job.Groups["cluster"];
        return (job.Groups["id"].Value, cluster.Success ? cluster.Value : null);
    }

    private static string Remedy(string said) =>
        said.Contains("Invalid job array specification", StringComparison.Ordinal)
            ? "Set \"maxArraySize\" in the pipeline's \"slurm\" block to the MaxArraySize that "
                + "`scontrol show config` prints, or to one more than its max_array_tasks if that is lower."
            : "Check the pipeline's \"slurm\" block against what the cluster offers.";

    private (int ExitCode, string Output, string Errors) Run(string[] arguments, string folder)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var variable in InterferingVariables)
        {
            start.Environment.Remove(variable);
        }

        using var process = Start(start);

        // Both streams are read at once, since sbatch would block if either filled up.
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output, errors.GetAwaiter().GetResult().Trim());
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InputException(
                $"sbatch could not be started: {new Win32Exception(error.NativeErrorCode).Message}.\n"
                    + "Run this on the cluster's login node with Slurm on the PATH, "
                    + "or add --dry-run to see the scripts.",
                error
            );
        }
    }

    // With --parsable, sbatch prints "ID" or "ID;CLUSTER".
    [GeneratedRegex(@"^(?<id>[0-9]+)(?:;(?<cluster>\S+))?\r?$", RegexOptions.Multiline)]
    private static partial Regex JobLine();
}
