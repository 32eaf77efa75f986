using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>The scripts of one submission. They are submitted from the run folder, to which the names of the logs are relative.</summary>
internal sealed class SlurmScripts(RunRequest request, string folder, SlurmSettings settings, Launcher launcher)
{
    public const string LogFolder = "slurm-logs";

    /// <summary>The shards, from 1, that own any of the replicates, from 0.</summary>
    public static int[] ShardsOf(IEnumerable<int> replicates, int count) => [.. replicates.Select(index => (index % count) + 1).Distinct().Order()];

    /// <summary>Rising numbers as --array takes them: "1-3,7".</summary>
    public static string Ranges(IReadOnlyList<int> numbers) => string.Join(
        ',',
        numbers.Select((number, place) => (number, place)).GroupBy(item => item.number - item.place, item => item.number)
            .Select(run => run.Count() == 1 ? Invariant($"{run.First()}") : Invariant($"{run.First()}-{run.Last()}")));

    public BatchScript Array(IReadOnlyList<int> shards) => Script(
        "shards", [$"--array={Ranges(shards)}", $"--output={LogFolder}/{request.Command}-%A_%a.log"], Invariant($"--shard \"$SLURM_ARRAY_TASK_ID/{settings.Tasks}\""));

    public BatchScript Merge() => Script("merge", [$"--output={LogFolder}/{request.Command}-merge-%j.log"], "--merge");

    private static string[] Given(string option, string? value) => value is null ? [] : [$"--{option}={value}"];

    private BatchScript Script(string part, string[] own, string flags)
    {
        string[] options =
        [
            $"--job-name={request.Command}-{part}", .. own, "--ntasks=1", Invariant($"--cpus-per-task={settings.Cpus}"),
            .. Given("partition", settings.Partition), .. Given("time", settings.Time), .. Given("mem", settings.Memory), .. Given("account", settings.Account),
            .. settings.Options,
        ];
        string[] data = request.Data is null ? [] : ["--data", Path.GetFullPath(request.Data)];
        string[] command = [.. launcher.Words, request.Command, Path.GetFullPath(request.Path!), "--out", Path.GetFullPath(folder), .. data];
        string[] runtime = launcher.DotnetRoot is null ? [] : [$"export DOTNET_ROOT={BatchScript.Word(launcher.DotnetRoot)}"];

        // With exec, the signal of scancel or of the time limit reaches the tool, and its exit code is the job's.
        return new BatchScript(
            $"{request.Command}-{part}.sbatch",
            options,
            [.. runtime, Invariant($"exec {string.Join(' ', command.Select(BatchScript.Word))} {flags} --threads {settings.Cpus}")]);
    }
}
