using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>The scripts of one submission. Every path in them is absolute.</summary>
internal sealed class SlurmScripts(RunRequest request, string folder, SlurmSettings settings, Launcher launcher)
{
    public const string LogFolder = "slurm-logs";

    /// <summary>The shards, from 1, that own any of the replicates, from 0.</summary>
    public static int[] ShardsOf(IEnumerable<int> replicates, int count) =>
        [.. replicates.Select(index => (index % count) + 1).Distinct().Order()];

    /// <summary>Rising numbers as --array takes them: "1-3,7".</summary>
    public static string Ranges(IReadOnlyList<int> numbers)
    {
        List<string> ranges = [];
        var first = 0;
        for (var last = 0; last < numbers.Count; last++)
        {
            var rangeGoesOn = last + 1 < numbers.Count && numbers[last + 1] == numbers[last] + 1;
            if (!rangeGoesOn)
            {
                ranges.Add(
                    first == last ? Invariant($"{numbers[first]}") : Invariant($"{numbers[first]}-{numbers[last]}")
                );
                first = last + 1;
            }
        }

        return string.Join(',', ranges);
    }

    /// <summary>The job array, each of whose tasks runs one shard.</summary>
    public BatchScript Array(IReadOnlyList<int> shards) =>
        Script(
            part: "shards",
            ownOptions: [$"--array={Ranges(shards)}"],
            log: Log(slurmPattern: "%A_%a", shellPattern: "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"),
            flags: Invariant($"--shard \"$SLURM_ARRAY_TASK_ID/{settings.Tasks}\"")
        );

    /// <summary>The job that summarises the shards' replicates.</summary>
    public BatchScript Merge() =>
        Script(
            part: "merge",
            ownOptions: [],
            log: Log(slurmPattern: "merge-%j", shellPattern: "merge-$SLURM_JOB_ID"),
            flags: "--merge"
        );

    private static string[] IfGiven(string option, string? value) => value is null ? [] : [$"--{option}={value}"];

    /// <summary>The value of --output, and any lines that the script needs to write its log.</summary>
    /// <param name="slurmPattern">The end of the log's name, for Slurm to fill in.</param>
    /// <param name="shellPattern">The same, for bash to fill in.</param>
    private (string Output, string[] Lines) Log(string slurmPattern, string shellPattern)
    {
        // Slurm reads the whole path of a log as a pattern, where %% is a percent sign and a backslash turns all
        // patterns off.
        var stem = Path.Combine(Path.GetFullPath(folder), LogFolder, request.Command);
        var slurmCanReadIt = !stem.Any(character => character == '\\' || char.IsControl(character));
        if (slurmCanReadIt)
        {
            var escaped = stem.Replace("%", "%%", StringComparison.Ordinal);
            return ($"{escaped}-{slurmPattern}.log", []);
        }

        // The script opens the log itself, which then lacks Slurm's own notes, such as that of a time limit.
        return ("/dev/null", [$"exec >{BatchScript.Word(stem)}\"-{shellPattern}.log\" 2>&1"]);
    }

    private BatchScript Script(string part, string[] ownOptions, (string Output, string[] Lines) log, string flags)
    {
        string[] options =
        [
            $"--job-name={request.Command}-{part}",
            .. ownOptions,
            $"--output={log.Output}",
            "--ntasks=1",
            Invariant($"--cpus-per-task={settings.Cpus}"),
            .. IfGiven("partition", settings.Partition),
            .. IfGiven("time", settings.Time),
            .. IfGiven("mem", settings.Memory),
            .. IfGiven("account", settings.Account),
            .. settings.Options,
        ];

        List<string> lines = [.. log.Lines];
        if (launcher.DotnetRoot is not null)
        {
            lines.Add($"export DOTNET_ROOT={BatchScript.Word(launcher.DotnetRoot)}");
        }

        // With exec, the signal of scancel or of the time limit reaches the tool, and its exit code is the job's.
        lines.Add(Invariant($"exec {Command()} {flags} --threads {settings.Cpus}"));
        return new BatchScript($"{request.Command}-{part}.sbatch", options, lines);
    }

    /// <summary>The user's command, written for bash.</summary>
    private string Command()
    {
        var pipeline = Path.GetFullPath(request.Path!);
        List<string> words = [.. launcher.Words, request.Command, pipeline, "--out", Path.GetFullPath(folder)];
        if (request.Data is not null)
        {
            words.Add("--data");
            words.Add(Path.GetFullPath(request.Data));
        }

        return string.Join(' ', words.Select(BatchScript.Word));
    }
}
