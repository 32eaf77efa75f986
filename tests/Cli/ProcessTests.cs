using Counteroffer.Cli.Tests.Jobs;

namespace Counteroffer.Cli.Tests;

/// <summary>What only a process of its own shows: signals, and the console's encoding.</summary>
public sealed class ProcessTests : IDisposable
{
    private readonly SmallStudy study = new();

    public void Dispose() => study.Dispose();

    [BashFact]
    public void SigtermStopsWorkAsCtrlCDoesEvenIfItComesTwice()
    {
        // Far more than the child gets through, so that it is stopped at work.
        study.Pipeline["bootstrap"]!["replicates"] = 100_000;
        using var child = SmallStudy.Start(study.PipelinePath);
        try
        {
            while (study.Lines < 2 && !child.WaitForExit(2)) { }

            Shell.Run(study.Folder.Root, $"kill -TERM {child.Id}; kill -TERM {child.Id} || true");
            Assert.True(child.WaitForExit(TimeSpan.FromMinutes(2)), "SIGTERM was ignored.");
        }
        finally
        {
            child.Kill();
        }

        Assert.Equal(130, child.ExitCode);
        Assert.Contains("Interrupted. The stages and replicates that finished", child.StandardError.ReadToEnd());
        study.Pipeline["bootstrap"]!["replicates"] = SmallStudy.Replicates;
        Assert.Contains("estimate: reusing", study.Succeed("bootstrap"));
        Assert.Equal(SmallStudy.Expected, study.Text("bootstrap.json"));
    }

    [BashFact]
    public void BothStreamsAreUtf8WhereTheSystemWouldChooseACodePage()
    {
        var said = Shell.Run(
            study.Folder.Root,
            """
            export LC_ALL=en_US.ISO-8859-1
            counteroffer init --out Łódź-λ.json 2>/dev/null
            counteroffer run Ñuñoa-α.json >/dev/null || true
            """
        );

        Assert.Contains("Łódź-λ.json", said, StringComparison.Ordinal);
        Assert.Contains("\nerror: Ñuñoa-α.json", said, StringComparison.Ordinal);
    }
}
