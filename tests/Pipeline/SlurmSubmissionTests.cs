using System.Diagnostics;
using System.Globalization;
using Counteroffer.Data;
using Counteroffer.Pipeline.Jobs.Slurm;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests;

/// <summary>
/// Runs the scripts in bash and submits them to a stand-in for sbatch. .ci/slurm checks them on Slurm itself.
/// </summary>
public sealed class SlurmSubmissionTests : IDisposable
{
    // For a stand-in whose jobs are numbered from 1.
    private const string CountingIds = "echo $(($(wc -l <calls)))";

    private static readonly SlurmSettings Settings = new("short", "30", 4, 2, "1G", "lab", ["--qos=low"]);

    // Prints its arguments, each ended by a null character.
    private static readonly Launcher Echo = new(["printf", @"%s\0"], null);

    private readonly Runs runs = new();

    public void Dispose() => runs.Dispose();

    [Fact]
    public void TheArrayListsExactlyTheShardsThatOwnAMissingReplicate()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 200; trial++)
        {
            var count = random.Next(1, 30);
            int[] missing = [.. Enumerable.Range(0, 60).Where(_ => random.Next(4) == 0).Append(60)];
            var owners = Enumerable.Range(1, count).Where(shard => missing.Any(index => index % count == shard - 1));

            var ranges = SlurmScripts.Ranges(SlurmScripts.ShardsOf(missing, count));

            Assert.Equal(owners, ranges.Split(',').SelectMany(NumbersIn));
        }
    }

    [BashFact]
    public void AnyTextIsOneWordInBash()
    {
        const string Alphabet = "a7 '\"\\$`%#*?~!;&|(){}=\n\r\té";
        var random = new Random(2);
        string[] texts =
        [
            .. Enumerable.Range(0, 500).Select(_ => new string(random.GetItems<char>(Alphabet, random.Next(8)))),
        ];

        Assert.Equal(
            texts,
            Bash($@"printf '%s\0' {string.Join(' ', texts.Select(BatchScript.Word))}").Split('\0')[..^1]
        );
    }

    [BashFact]
    public void ATaskRunsItsShardWithAbsolutePaths()
    {
        foreach (var name in (string[])["plain", "Ann's \"$HOME\" 5%", "a\\b\r\n#SBATCH --hold"])
        {
            var folder = runs.Folder.PathOf(name);
            var logs = Directory.CreateDirectory(Path.Combine(folder, SlurmScripts.LogFolder)).FullName;
            var request = new RunRequest("montecarlo", $"{name}.json") { Data = $"{name}.csv" };
            var script = new SlurmScripts(request, folder, Settings, Echo).Arrays([3]).Single().Script;
            var printed = Bash($"SLURM_ARRAY_JOB_ID=9 SLURM_ARRAY_TASK_ID=3\n{script.Text}");

            // Slurm cannot open a log with a backslash in its path, so the script then writes the log itself.
            var writesOwnLog = name.Contains('\\', StringComparison.Ordinal);
            var output = writesOwnLog ? File.ReadAllText(Path.Combine(logs, "montecarlo-9_3.log")) : printed;

            Assert.Equal(
                [
                    "montecarlo",
                    Path.GetFullPath($"{name}.json"),
                    "--out",
                    folder,
                    "--data",
                    Path.GetFullPath($"{name}.csv"),
                    "--shard",
                    "3/4",
                    "--threads",
                    "2",
                    "",
                ],
                output.Split('\0')
            );
            Assert.DoesNotContain("\n#SBATCH --hold", script.Text, StringComparison.Ordinal);
        }
    }

    [BashFact]
    public void ArraysStayBelowMaxArraySizeAndRunEveryShardOnce()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 8; trial++)
        {
            var settings = Settings with { Tasks = random.Next(1, 25), MaxArraySize = random.Next(2, 9) };
            int[] shards = [.. Enumerable.Range(1, settings.Tasks).Where(_ => random.Next(4) > 0)];
            var arrays = ScriptsOf(settings).Arrays(shards).Select(array => array.Script).ToArray();
            var tasks = arrays.SelectMany(script => Indices(script).Select(index => (script, index))).ToArray();

            var printed = Bash(
                string.Concat(tasks.Select(task => $"(SLURM_ARRAY_TASK_ID={task.index}\n{task.script.Text})\n"))
            );

            Assert.All(tasks, task => Assert.InRange(task.index, 0, settings.MaxArraySize - 1));
            Assert.Distinct(arrays.Select(script => script.Name));
            var words = printed.Split('\0');
            var given = words.Skip(1).Where((_, before) => words[before] == "--shard");
            Assert.Equal(shards.Select(shard => $"{shard}/{settings.Tasks}"), given);
        }
    }

    [Theory]
    [InlineData(1000, "--array=1-1000")]
    [InlineData(1001, "--array=1-1000", "--array=1")]
    [InlineData(2500, "--array=1-1000", "--array=1-1000", "--array=1-500")]
    public void ByDefaultArraysFitSlurmsOwnDefault(int tasks, params string[] expected)
    {
        var arrays = ScriptsOf(Settings with { Tasks = tasks }).Arrays([.. Enumerable.Range(1, tasks)]);

        Assert.Equal(expected, arrays.Select(array => ArrayOption(array.Script)));
    }

    [BashFact]
    public void ARequeuedJobAddsToItsLog()
    {
        var folder = runs.Folder.PathOf("a\\b");
        var logs = Directory.CreateDirectory(Path.Combine(folder, SlurmScripts.LogFolder)).FullName;
        var ownLog = new SlurmScripts(new RunRequest("bootstrap", "p.json"), folder, Settings, Echo).Merge();

        Bash($"SLURM_JOB_ID=9\n({ownLog.Text})\n({ownLog.Text})");

        var words = File.ReadAllText(Path.Combine(logs, "bootstrap-merge-9.log")).Split('\0');
        Assert.Equal(2, words.Count(word => word == "--merge"));
        var scripts = ScriptsOf(Settings);
        Assert.All([scripts.Estimate(), scripts.Arrays([1])[0].Script, scripts.Merge()], script =>
            Assert.Contains("\n#SBATCH --open-mode=append\n", script.Text, StringComparison.Ordinal)
        );
    }

    [BashTheory]
    [InlineData(null, "--array=1-2", "afterok:1")]
    [InlineData(5, "--array=1-2%5", "afterok:1,afterany:2")]
    public void TheEstimateComesFirstAndAThrottleHoldsAcrossArrays(int? throttle, string array, string secondWaitsFor)
    {
        var settings = Settings with { Throttle = throttle, MaxArraySize = 3 };

        Submit([0, 1, 2, 3], StandIn(CountingIds), withEstimate: true, settings: settings);

        var calls = runs.Text("calls").Trim().Split('\n');
        Assert.Equal(
            [
                "bootstrap-estimate.sbatch",
                "--kill-on-invalid-dep=yes --dependency=afterok:1 bootstrap-shards.sbatch",
                $"--kill-on-invalid-dep=yes --dependency={secondWaitsFor} bootstrap-shards-2.sbatch",
                "--kill-on-invalid-dep=yes --dependency=afterok:1,afterany:2:3 bootstrap-merge.sbatch",
            ],
            calls.Select(call => call.Split("--qos=low ")[1])
        );
        Assert.All(calls[1..3], call => Assert.Contains($" {array} ", call, StringComparison.Ordinal));
    }

    [BashFact]
    public void ARefusedArrayNamesItsKeyAndTheJobsThatWereSubmitted()
    {
        var sbatch = StandIn("[[ $* != *--array* ]] || { echo Invalid job array specification >&2; exit 1; }; echo 41");

        var message = Assert.Throws<InputException>(() => Submit([0], sbatch, withEstimate: true)).Message;

        Assert.Contains("Set \"maxArraySize\"", message, StringComparison.Ordinal);
        Assert.Contains("Only these jobs were submitted: 41.", message, StringComparison.Ordinal);
    }

    [BashFact]
    public void TheMergeWaitsForTheArrayOnItsCluster()
    {
        Submit([1, 2, 5], StandIn("echo 'Welcome'; echo '41;north'"));

        var calls = runs.Text("calls").Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(2, calls.Length);
        Assert.Contains(" --array=2-3 ", calls[0], StringComparison.Ordinal);
        Assert.EndsWith(
            "--cpus-per-task=2 --partition=short --time=30 --mem=1G --account=lab --qos=low bootstrap-shards.sbatch",
            calls[0],
            StringComparison.Ordinal
        );
        Assert.EndsWith(
            "--dependency=afterany:41 --clusters=north bootstrap-merge.sbatch",
            calls[1],
            StringComparison.Ordinal
        );
        Assert.EndsWith("--merge --threads 2\n", runs.Text("bootstrap-merge.sbatch"), StringComparison.Ordinal);
    }

    [BashFact]
    public void WithNothingMissingOnlyTheMergeIsSubmitted()
    {
        Submit([], StandIn("echo 41"));

        Assert.EndsWith(
            "--qos=low bootstrap-merge.sbatch",
            Assert.Single(runs.Text("calls").Trim().Split('\n')),
            StringComparison.Ordinal
        );
    }

    [BashFact]
    public void AFailureOfSbatchIsReportedInItsOwnWords()
    {
        Assert.Contains(
            "invalid partition",
            Refusal(StandIn("echo 'sbatch: error: invalid partition' >&2; exit 1")),
            StringComparison.Ordinal
        );
        Assert.Contains("no job id", Refusal(StandIn("echo queued")), StringComparison.Ordinal);
        Assert.Contains(
            "Job array 41 was submitted without its merge",
            Refusal(StandIn("[[ $* == *--array* ]] && echo 41")),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void AnAbsentSbatchIsExplained() =>
        Assert.Contains("sbatch could not be started", Refusal(Absent()), StringComparison.Ordinal);

    [Fact]
    public void ADryRunShowsBothScriptsAndLeavesNothing()
    {
        Submit([0], Absent(), dryRun: true);

        Assert.Equal(
            2,
            runs.Said.Count(text => text.Contains("#SBATCH --partition=short\n", StringComparison.Ordinal))
        );
        Assert.Empty(Directory.GetFileSystemEntries(runs.Folder.PathOf("out")));
    }

    [BashFact]
    public void TheToolIsStartedAsItWasHere()
    {
        var shared = Launcher.Of(
            "/opt/net/dotnet",
            "/home/a/counteroffer.dll",
            "/opt/net/shared/Microsoft.NETCore.App/10.0.0/"
        );
        Assert.Equal(["/home/a/counteroffer"], Launcher.Of("/home/a/counteroffer.avx512", "", "/home/a/").Words);
        var contained = Launcher.Of("/home/a/counteroffer", "/home/a/counteroffer.dll", "/home/a/");

        Assert.Equal(["/opt/net/dotnet", "/home/a/counteroffer.dll"], shared.Words);
        Assert.Equal("/opt/net", shared.DotnetRoot);
        Assert.Equal(["/home/a/counteroffer"], contained.Words);
        Assert.Null(contained.DotnetRoot);
    }

    /// <summary>The numbers in a range such as "1-3" or "7".</summary>
    private static IEnumerable<int> NumbersIn(string range)
    {
        var ends = range.Split('-');
        var first = int.Parse(ends[0], CultureInfo.InvariantCulture);
        var last = int.Parse(ends[^1], CultureInfo.InvariantCulture);
        return Enumerable.Range(first, last - first + 1);
    }

    private static string ArrayOption(BatchScript script) =>
        script.Options.Single(option => option.StartsWith("--array=", StringComparison.Ordinal));

    private static IEnumerable<int> Indices(BatchScript script) =>
        ArrayOption(script).Split('=')[1].Split(',').SelectMany(NumbersIn);

    private SlurmScripts ScriptsOf(SlurmSettings settings) =>
        new(new RunRequest("bootstrap", "p.json"), runs.Folder.Root, settings, Echo);

    private Sbatch Absent() => new(runs.Folder.PathOf("absent"));

    private Sbatch StandIn(string lines)
    {
        // Bash writes the file. One that this process holds open cannot be run, and a parallel test's child may
        // inherit the handle.
        var path = runs.Folder.PathOf("sbatch");
        var text = BatchScript.Word($"#!/bin/bash\necho \"$*\" >>calls\n{lines}\n");
        Bash($"printf %s {text} >{BatchScript.Word(path)} && chmod +x {BatchScript.Word(path)}");
        return new Sbatch(path);
    }

    private string Refusal(Sbatch sbatch) => Assert.Throws<InputException>(() => Submit([0], sbatch)).Message;

    private void Submit(
        int[] missing,
        Sbatch sbatch,
        bool dryRun = false,
        bool withEstimate = false,
        SlurmSettings? settings = null
    )
    {
        var path = runs.Folder.Write("p.json", "{}");
        var run = new RunContext(
            PipelineFile.Load(path),
            RunFolder.Open(runs.Folder.PathOf("out")),
            data: null,
            threads: 1,
            runs,
            CancellationToken.None
        );
        var request = new RunRequest("bootstrap", path) { DryRun = dryRun };
        new SlurmSubmission(request, run, settings ?? Settings, sbatch).Submit(missing, withEstimate, Echo);
    }

    private string Bash(string script)
    {
        var start = new ProcessStartInfo("/bin/bash", [runs.Folder.Write("script", script)])
        {
            RedirectStandardOutput = true,
            WorkingDirectory = runs.Folder.Root,
        };
        using var bash = Process.Start(start)!;
        var output = bash.StandardOutput.ReadToEnd();
        bash.WaitForExit();
        Assert.Equal(0, bash.ExitCode);
        return output;
    }
}
