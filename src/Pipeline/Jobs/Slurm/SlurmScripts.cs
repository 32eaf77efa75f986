using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>A job array, and the shards that its tasks run.</summary>
internal sealed record ShardArray(BatchScript Script, IReadOnlyList<int> Shards);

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

    /// <summary>The job that estimates, and saves the estimate for the shards.</summary>
    public BatchScript Estimate() => SingleJob("estimate", flags: "--estimate-only");

    /// <summary>The arrays that run the shards, one a task. There are as many as MaxArraySize calls for.</summary>
    public ShardArray[] Arrays(IReadOnlyList<int> shards)
    {
        // The limit is on a task's index, not on the number of tasks, so each array counts from 1 again.
        var lastIndex = settings.MaxArraySize - 1;
        var blocks = shards.GroupBy(shard => (shard - 1) / lastIndex);
        return [.. blocks.Select(block => Array([.. block], number: block.Key + 1, offset: block.Key * lastIndex))];
    }

    /// <summary>The job that summarises the shards' replicates.</summary>
    public BatchScript Merge() => SingleJob("merge", flags: "--merge");

    private static string[] IfGiven(string option, string? value) => value is null ? [] : [$"--{option}={value}"];

    private BatchScript SingleJob(string part, string flags)
    {
        var log = Log(slurmPattern: $"{part}-%j", shellPattern: $"{part}-$SLURM_JOB_ID");
        return Script(part, ownOptions: [], log, flags);
    }

    /// <summary>A task runs the shard whose number is its index plus the offset.</summary>
    private ShardArray Array(int[] shards, int number, int offset)
    {
        var indices = Ranges([.. shards.Select(shard => shard - offset)]);
        var throttle = settings.Throttle is { } most ? Invariant($"%{most}") : "";
        var shard = offset == 0 ? "$SLURM_ARRAY_TASK_ID" : Invariant($"$((SLURM_ARRAY_TASK_ID + {offset}))");
        var script = Script(
            part: "shards",
            ownOptions: [$"--array={indices}{throttle}"],
            log: Log(slurmPattern: "%A_%a", shellPattern: "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"),
            flags: Invariant($"--shard \"{shard}/{settings.Tasks}\"")
        );
        var name = number == 1 ? script.Name : Invariant($"{request.Command}-shards-{number}.sbatch");
        return new ShardArray(script with { Name = name }, shards);
    }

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
        return ("/dev/null", [$"exec >>{BatchScript.Word(stem)}\"-{shellPattern}.log\" 2>&1"]);
    }

    private BatchScript Script(string part, string[] ownOptions, (string Output, string[] Lines) log, string flags)
    {
        string[] options =
        [
            $"--job-name={request.Command}-{part}",
            .. ownOptions,
            $"--output={log.Output}",
            // A job that is requeued keeps its id, and would otherwise empty the log of its first attempt.
            "--open-mode=append",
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
