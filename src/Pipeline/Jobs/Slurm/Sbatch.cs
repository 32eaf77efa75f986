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
    /// <summary>Submits a script that is in the folder. The cluster is null unless sbatch names one.</summary>
    public (string Id, string? Cluster) Submit(
        BatchScript script,
        string folder,
        IEnumerable<string> more,
        IRunObserver observer
    )
    {
        // The options are repeated because SBATCH_* variables outrank a script's lines, but not the command line.
        var start = new ProcessStartInfo(program, ["--parsable", .. script.Options, .. more, script.Name])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Start(start);
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();

        var said = $"{errors.GetAwaiter().GetResult().Trim()}\n{output.Trim()}".Trim();
        var path = Path.Combine(folder, script.Name);
        if (process.ExitCode != 0)
        {
            throw new InputException(
                Invariant(
                    $"sbatch refused {path} (exit code {process.ExitCode}):\n{said}\nCheck the pipeline's \"slurm\" block against what the cluster offers."
                )
            );
        }

        // Some clusters print a notice before the id.
        if (JobLine().Matches(output) is not [.., var job])
        {
            throw new InputException(
                $"sbatch gave no job id for {path}:\n{said}\nLook for the job with squeue before submitting again."
            );
        }

        if (errors.Result.Trim() is { Length: > 0 } warning)
        {
            observer.Warn(warning);
        }

        return (job.Groups[1].Value, job.Groups[2].Success ? job.Groups[2].Value : null);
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
                    + "Run this on the cluster's login node with Slurm on the PATH, or add --dry-run to see the scripts.",
                error
            );
        }
    }

    [GeneratedRegex(@"^([0-9]+)(?:;(\S+))?\r?$", RegexOptions.Multiline)]
    private static partial Regex JobLine();
}
