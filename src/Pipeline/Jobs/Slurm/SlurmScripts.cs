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
    public static string Ranges(IReadOnlyList<int> numbers) =>
        string.Join(
            ',',
            numbers
                .Select((number, place) => (number, place))
                .GroupBy(item => item.number - item.place, item => item.number)
                .Select(run =>
                    run.Count() == 1 ? Invariant($"{run.First()}") : Invariant($"{run.First()}-{run.Last()}")
                )
        );

    public BatchScript Array(IReadOnlyList<int> shards) =>
        Script(
            "shards",
            [$"--array={Ranges(shards)}"],
            Log("%A_%a", "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"),
            Invariant($"--shard \"$SLURM_ARRAY_TASK_ID/{settings.Tasks}\"")
        );

    public BatchScript Merge() => Script("merge", [], Log("merge-%j", "merge-$SLURM_JOB_ID"), "--merge");

    private static string[] Given(string option, string? value) => value is null ? [] : [$"--{option}={value}"];

    // Slurm reads the whole path of a log as a pattern, where %% is a percent sign and a backslash turns all patterns off.
    // If the path cannot be written so, the script opens the log, which then lacks Slurm's own notes, as of a time limit.
    private (string Output, string[] Lines) Log(string pattern, string variables)
    {
        var stem = Path.Combine(Path.GetFullPath(folder), LogFolder, request.Command);
        return stem.Any(c => c == '\\' || char.IsControl(c))
            ? ("/dev/null", [$"exec >{BatchScript.Word(stem)}\"-{variables}.log\" 2>&1"])
            : ($"{stem.Replace("%", "%%", StringComparison.Ordinal)}-{pattern}.log", []);
    }

    private BatchScript Script(string part, string[] own, (string Output, string[] Lines) log, string flags)
    {
        string[] options =
        [
            $"--job-name={request.Command}-{part}",
            .. own,
            $"--output={log.Output}",
            "--ntasks=1",
            Invariant($"--cpus-per-task={settings.Cpus}"),
            .. Given("partition", settings.Partition),
            .. Given("time", settings.Time),
            .. Given("mem", settings.Memory),
            .. Given("account", settings.Account),
            .. settings.Options,
        ];
        string[] data = request.Data is null ? [] : ["--data", Path.GetFullPath(request.Data)];
        string[] command =
        [
            .. launcher.Words,
            request.Command,
            Path.GetFullPath(request.Path!),
            "--out",
            Path.GetFullPath(folder),
            .. data,
        ];
        string[] runtime = launcher.DotnetRoot is null
            ? []
            : [$"export DOTNET_ROOT={BatchScript.Word(launcher.DotnetRoot)}"];

        // With exec, the signal of scancel or of the time limit reaches the tool, and its exit code is the job's.
        return new BatchScript(
            $"{request.Command}-{part}.sbatch",
            options,
            [
                .. log.Lines,
                .. runtime,
                Invariant(
                    $"exec {string.Join(' ', command.Select(BatchScript.Word))} {flags} --threads {settings.Cpus}"
                ),
            ]
        );
    }
}
