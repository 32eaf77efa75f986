using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Jobs.Slurm;

namespace Counteroffer.Cli.Tests.Jobs;

/// <summary>What the login node and the shards do, and what they leave alone.</summary>
public sealed class ClusterTests : IDisposable
{
    private readonly SmallStudy study = new();

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData("bootstrap")]
    [InlineData("montecarlo")]
    public void ADryRunNeitherEstimatesNorWrites(string command)
    {
        var said = study.Succeed(command, "--slurm", "--dry-run");

        Assert.StartsWith($"==> {command}-estimate.sbatch <==", said);
        Assert.DoesNotContain("estimate: ", said);
        Assert.Empty(study.Files());
    }

    [Fact]
    public void TheEstimateIsAJobOnlyWhileNoStoredOneWillDo()
    {
        bool HasEstimateJob(string command) =>
            study.Succeed(command, "--slurm", "--dry-run").Contains("--estimate-only", StringComparison.Ordinal);

        study.Succeed("estimate");
        var before = study.Files();
        Assert.False(HasEstimateJob("bootstrap"));

        study.Pipeline["estimate"]!["draws"] = 512;
        study.Pipeline["montecarlo"] = new JsonObject { ["from"] = "model" };
        Assert.Equal((true, false), (HasEstimateJob("bootstrap"), HasEstimateJob("montecarlo")));
        Assert.Equal(before, study.Files());
    }

    [BashFact]
    public void TheSubmittedJobsEstimateOnceAndGiveTheLocalResult()
    {
        study.Pipeline["bootstrap"]!["slurm"] = new JsonObject { ["tasks"] = 1 };

        // The stand-in for sbatch lists its scripts, and fails on a variable that would make each of them an array.
        var atLogin = Shell.Run(
            study.Folder.Root,
            $$"""
            mkdir bin
            printf '%s\n' '#!/bin/bash' 'echo "${!#}" >>../queue' '[[ -z $SBATCH_ARRAY_INX ]] && echo 7' >bin/sbatch
            chmod +x bin/sbatch
            PATH=$PWD/bin:$PATH SBATCH_ARRAY_INX=1-9 counteroffer bootstrap {{BatchScript.Word(
                study.PipelinePath
            )}} --slurm
            """
        );

        Assert.DoesNotContain("estimate: ", atLogin);
        Assert.All(study.Files(), file => Assert.EndsWith(".sbatch", file.Name));

        var onNodes = Shell.Run(study.PathOf(""), "for job in $(<../queue); do SLURM_ARRAY_TASK_ID=1 bash $job; done");

        Assert.Equal(
            ["starting", "reusing", "reusing"],
            onNodes.Split('\n').Select(StepOfEstimate).Where(step => step is "starting" or "reusing")
        );
        Assert.Equal(SmallStudy.Expected, study.Text("bootstrap.json"));

        static string? StepOfEstimate(string line) => line.Split(' ') is ["estimate:", var step, ..] ? step : null;
    }

    [Fact]
    public void AnEstimateThatDoesNotConvergeFailsItsJob()
    {
        study.Pipeline["estimate"]!["maxIterations"] = 1;
        study.Pipeline["estimate"]!["start"] = new JsonObject { ["costMean"] = 9 };

        Assert.Equal(3, study.Run("bootstrap", "--estimate-only").Code);
        Assert.False(Directory.Exists(study.PathOf("bootstrap-job")), "A job was saved without an estimate.");
    }

    [Fact]
    public void TwoWaysOfAskingForMemoryAreRefusedOnlyOnSubmission()
    {
        study.Pipeline["bootstrap"]!["slurm"] = JsonNode.Parse(
            """{ "memory": "4G", "options": ["--mem-per-cpu=1G"] }"""
        );

        var (code, said) = study.Run("bootstrap", "--slurm", "--dry-run");

        Assert.Equal(2, code);
        Assert.Contains("bootstrap.slurm.options has --mem-per-cpu beside the key \"memory\"", said);
        study.Succeed("describe");
    }

    [Fact]
    public void AShardWritesOnlyItsOwnLog()
    {
        study.Succeed("bootstrap", "--estimate-only");
        var before = study.Files();

        var said = study.Succeed("bootstrap", "--shard", "2/6");

        Assert.DoesNotContain("has no estimate", said);
        Assert.Equal(before, study.Files().Where(file => study.PathOf(file.Name) != study.Logs.Single()));
    }

    [Fact]
    public void AShardWithoutAnEstimateSaysSoAndWritesOnlyInTheJobsFolder()
    {
        var said = study.Succeed("bootstrap", "--shard", "2/6");

        Assert.Contains("first run the bootstrap command with --estimate-only", said);
        Assert.Equal([study.PathOf("bootstrap-job")], Directory.GetFileSystemEntries(study.PathOf("")));
    }
}
