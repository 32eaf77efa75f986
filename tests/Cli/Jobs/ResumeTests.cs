using static Counteroffer.Cli.Tests.Jobs.SmallStudy;

namespace Counteroffer.Cli.Tests.Jobs;

/// <summary>However the work is divided or broken off, the result is that of one undisturbed thread.</summary>
public sealed class ResumeTests : IDisposable
{
    private readonly SmallStudy study = new();

    [Fact]
    public void TwoThreads()
    {
        study.Succeed("bootstrap", "--threads", "2");

        Assert.Equal((Expected, Replicates), (study.Text("bootstrap.json"), study.Lines));
    }

    [Fact]
    public void KilledThreeTimes()
    {
        // Far more than the children get through, so that each dies at work.
        study.Pipeline["bootstrap"]!["replicates"] = 100_000;
        for (var kill = 0; kill < 3; kill++)
        {
            var before = study.Lines;
            using var child = Start(study.PipelinePath);
            try
            {
                while (study.Lines < before + 2 && !child.WaitForExit(2)) { }

                Assert.False(child.HasExited, "The bootstrap ended before it could be killed.");
            }
            finally
            {
                child.Kill();
                child.WaitForExit();
            }
        }

        var saved = study.Lines;
        study.Pipeline["bootstrap"]!["replicates"] = Replicates;
        study.Succeed("bootstrap");

        Assert.Equal((Expected, Math.Max(saved, Replicates)), (study.Text("bootstrap.json"), study.Lines));
    }

    [Fact]
    public void TwoProcessesAtOnce()
    {
        var pipeline = study.PipelinePath;
        using var first = Start(pipeline);
        using var second = Start(pipeline);
        first.WaitForExit();
        second.WaitForExit();

        Assert.Equal((0, 0, Expected), (first.ExitCode, second.ExitCode, study.Text("bootstrap.json")));
    }

    [Fact]
    public void ThreeShardsMerged()
    {
        Assert.Contains("missing: 1-12.", study.Run("bootstrap", "--merge").Said);
        study.Succeed("bootstrap", "--shard", "2/3");
        var (code, said) = study.Run("bootstrap", "--merge");
        Assert.Equal((3, false), (code, File.Exists(study.PathOf("bootstrap.json"))));
        Assert.Contains("8 of 12 replicates are missing: 1, 3-4, 6-7, 9-10, 12.", said);

        Array.ForEach(["3/3", "1/3", "2/3"], shard => study.Succeed("bootstrap", "--shard", shard));
        study.Succeed("bootstrap", "--merge");
        Assert.Equal((Expected, Replicates), (study.Text("bootstrap.json"), study.Lines));
        Assert.False(File.Exists(study.PathOf("bootstrap-missing.txt")), "The list of missing replicates is left.");

        // With nothing missing, Slurm is not needed.
        File.Delete(study.PathOf("bootstrap.json"));
        study.Succeed("bootstrap", "--slurm");
        Assert.Equal(Expected, study.Text("bootstrap.json"));
    }

    [Fact]
    public void TornAndAlteredLinesAreComputedAgain()
    {
        study.Succeed("bootstrap", "--threads", "1");
        var lines = File.ReadAllLines(study.Logs.Single());
        lines[4] = lines[4].Replace("\"values\":[", "\"values\":[1", StringComparison.Ordinal);
        File.WriteAllText(study.Logs.Single(), string.Join('\n', lines)[..^30] + "\0\0\0");

        Assert.Contains("missing: 5, 12.", study.Run("bootstrap", "--merge").Said);
        Assert.False(File.Exists(study.PathOf("bootstrap.json")), "An incomplete job has a result.");
        study.Succeed("bootstrap");
        Assert.Equal(Expected, study.Text("bootstrap.json"));
    }

    [Fact]
    public void AJobGrowsAndShrinksWithoutLosingWork()
    {
        string With(int replicates, double level)
        {
            study.Pipeline["bootstrap"]!["replicates"] = replicates;
            study.Pipeline["bootstrap"]!["level"] = level;
            study.Succeed("bootstrap");
            return study.Text("bootstrap.json");
        }

        var small = With(5, 0.5);
        Assert.Equal(Expected, With(Replicates, 0.95));
        Assert.Equal(small, With(5, 0.5));
        Assert.Equal(Expected, With(Replicates, 0.95));
        Assert.Equal(Replicates, study.Lines);
    }

    [Theory]
    [InlineData("data", "the data file's contents have changed")]
    [InlineData("draws", "estimate.draws was 256 and is now 512")]
    [InlineData("method", "bootstrap.method was \"resample\" and is now \"parametric\"")]
    public void OtherWorkIsRefusedUntilItIsDiscarded(string change, string message)
    {
        study.Pipeline["bootstrap"]!["replicates"] = 2;
        study.Succeed("bootstrap");
        var before = (study.Text("bootstrap.json"), study.Text("estimate.json"), study.Lines);
        study.Folder.Write("offers.csv", change == "data" ? string.Join('\n', Offers.Split('\n')[..^4]) : Offers);
        study.Pipeline["estimate"]!["draws"] = change == "draws" ? 512 : 256;
        study.Pipeline["bootstrap"]!["method"] = change == "method" ? "parametric" : "resample";

        Assert.All(
            [study.Run("bootstrap"), study.Run("bootstrap", "--merge"), study.Run("bootstrap", "--shard", "1/2")],
            end =>
            {
                Assert.Equal(2, end.Code);
                Assert.Contains(message, end.Said, StringComparison.Ordinal);
            }
        );
        Assert.Equal(before, (study.Text("bootstrap.json"), study.Text("estimate.json"), study.Lines));
        Assert.Contains("--shard", study.Succeed("bootstrap", "--restart", "--slurm", "--dry-run"));
        Assert.Equal(before.Item1, study.Text("bootstrap.json"));

        study.Succeed("bootstrap", "--restart");
        Assert.NotEqual(before.Item1, study.Text("bootstrap.json"));
        Assert.Equal(2, study.Lines);
    }

    [Theory]
    [InlineData(0.01, 0)]
    [InlineData(0.5, 2)]
    public void AJobEndsOnTheEstimateThatItBeganWith(double shift, int code)
    {
        study.Succeed("estimate");
        study.Succeed("bootstrap", "--shard", "1/2");
        var estimate = study.Json("estimate.json");
        var alpha = estimate["parameters"]![0]!;
        alpha["estimate"] = (double)alpha["estimate"]! + (shift * (double)alpha["se"]!);
        estimate["restart"]!["final"]!["values"]![0] = (double)alpha["estimate"]!;
        File.WriteAllText(study.PathOf("estimate.json"), estimate.ToJsonString());
        var end = study.Run("bootstrap");

        Assert.Equal(code, end.Code);
        if (code == 0)
        {
            Assert.Equal(Expected, study.Text("bootstrap.json"));
        }
        else
        {
            Assert.Contains("started from alpha", end.Said, StringComparison.Ordinal);
        }
    }

    public void Dispose() => study.Dispose();
}
