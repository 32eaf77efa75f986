using Counteroffer.Cli.Tests.Jobs;

namespace Counteroffer.Cli.Tests;

/// <summary>
/// Windows does not let a file be replaced while a spreadsheet has it open. A folder in its place does the same on
/// every system.
/// </summary>
public sealed class BlockedFileTests : IDisposable
{
    private readonly SmallStudy study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public void AFinishedEstimateIsKeptAndItsFilesFollowWithoutAnother()
    {
        string[] blocked = ["estimate-parameters.csv", "implied-costs.csv", "irregular-rows.csv", "manifest.json"];
        using var undisturbed = new SmallStudy();
        undisturbed.Succeed("estimate");
        Block(blocked);

        var (code, said) = study.Run("estimate");

        Assert.Equal((2, undisturbed.Text("estimate.json")), (code, study.Text("estimate.json")));
        Assert.All(blocked, name => Assert.Contains($"{study.PathOf(name)} is out of date", said));

        var stillBlocked = study.Run("estimate");
        Assert.Equal(2, stillBlocked.Code);
        Assert.Contains("estimate: reusing", stillBlocked.Said);

        Unblock(blocked);
        Assert.Contains("estimate: reusing", study.Succeed("estimate"));
        Assert.Equal(undisturbed.Files().Select(file => file.Name), study.Files().Select(file => file.Name));
        Assert.All(blocked[..^1], name => Assert.Equal(undisturbed.Text(name), study.Text(name)));

        // With nothing left to mend, a stage that is asked for by name is computed again.
        Assert.Contains("estimate: starting", study.Succeed("estimate"));
    }

    [Fact]
    public void EvenABlockedResultFileLosesNothingAndLaterStagesGoOn()
    {
        string[] blocked = ["estimate.json", "bootstrap-replicates.csv"];
        Block(blocked);

        Assert.Equal((2, SmallStudy.Expected), (study.Run("bootstrap").Code, study.Text("bootstrap.json")));

        Unblock(blocked);
        Assert.Contains("estimate: reusing", study.Succeed("bootstrap"));
        Assert.Equal(SmallStudy.Replicates, study.Column("bootstrap-replicates.csv", "alpha").Length);
        Assert.Equal(SmallStudy.Replicates, study.Lines);
    }

    [Fact]
    public void AResultThatDidNotConvergeKeepsItsExitCode()
    {
        study.Pipeline["estimate"]!["maxIterations"] = 1;
        Block(["estimate-parameters.csv"]);

        var (code, said) = study.Run("estimate");

        Assert.Equal(3, code);
        Assert.Contains($"{study.PathOf("estimate-parameters.csv")} is out of date", said);
    }

    private void Block(string[] names) => Array.ForEach(names, name => Directory.CreateDirectory(study.PathOf(name)));

    private void Unblock(string[] names) => Array.ForEach(names, name => Directory.Delete(study.PathOf(name)));
}
