using Counteroffer.Data;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests.Jobs;

/// <summary>
/// Version 1 of a job's files, which every release must go on reading. Do not edit the texts to make a test pass.
/// </summary>
public sealed class SavedFormatTests : IDisposable
{
    private const string Job = """
        { "version": 1, "id": "abc", "createdBy": "0.1.0",
          "identity": { "dataHash": null,
                        "chosen": { "bootstrap.method": "resample", "model.firms[0]": {}, "model.firms[0].count": 3 },
                        "defaults": { "seed": 1 } },
          "start": { "parameters": [{ "name": "alpha", "value": 3, "se": 0.25, "isFixed": false }],
                     "observations": 400, "moments": ["mean"], "j": 2,
                     "anchor": { "origin": [1], "first": { "values": [2], "jacobian": null },
                                 "final": { "values": [3], "jacobian": [[4]] },
                                 "covariance": [[5]], "covarianceIsFixed": true,
                                 "centre": [6], "simulation": [[7]] } } }
        """;

    private const string Log =
        """4d50b7541033ede1 {"index":1,"values":[3.5],"failure":null,"evaluations":13,"j":16.5,"pValue":0.25,"""
        + "\"standardErrors\":[0.125]}\n"
        + """0ec90ee217090d83 {"index":0,"values":null,"failure":"No equilibrium.","evaluations":2,"j":null,"""
        + "\"pValue\":null,\"standardErrors\":null}";

    private readonly TempFolder temp = new();

    public SavedFormatTests()
    {
        Directory.CreateDirectory(temp.PathOf("bootstrap-job"));
        temp.Write("bootstrap-job/job.json", Job);
        temp.Write("bootstrap-job/a.log", Log);
    }

    private JobFolder Folder => new(RunFolder.Open(temp.Root), "bootstrap");

    [Fact]
    public void VersionOneIsRead()
    {
        var anchor = Folder.Read()!.Start.Anchor!;
        var saved = ReplicateLog.Read(Folder.Location, "abc", 3);

        Assert.Equal(
            [1, 2, 3, 4, 5, 6, 7],
            [
                anchor.Origin[0],
                anchor.First.Values[0],
                anchor.Final.Values[0],
                anchor.Final.Jacobian![0][0],
                anchor.Covariance[0][0],
                anchor.Centre![0],
                anchor.Simulation![0][0],
            ]
        );
        Assert.Equal(
            ("No equilibrium.", 3.5, 16.5, 0.25, 0.125),
            (saved[0]!.Failure, saved[1]!.Values![0], saved[1]!.J, saved[1]!.PValue, saved[1]!.StandardErrors![0])
        );
        Assert.Null(saved[2]);
        Assert.All(ReplicateLog.Read(Folder.Location, "another job", 3), Assert.Null);
    }

    [Fact]
    public void ALogCutAtAnyByteKeepsItsWholeLines()
    {
        for (var length = 0; length < Log.Length; length++)
        {
            temp.Write("bootstrap-job/a.log", Log[..length]);
            Assert.Equal(
                length < Log.IndexOf('}') + 1 ? 0 : 1,
                ReplicateLog.Read(Folder.Location, "abc", 3).Count(replicate => replicate is not null)
            );
        }
    }

    // The saved job knows none of the keys under "estimate", as if a later release had added them all.
    [Theory]
    [InlineData("", "")]
    [InlineData(
        """  "estimate": { "starts": 1, "fixed": [] }, "bootstrap": { "level": 0.5, "slurm": { "tasks": 2 } }  """,
        ""
    )]
    [InlineData("""  "estimate": { "starts": 2 }  """, "estimate.starts was not set and is now 2")]
    [InlineData("""  "seed": 2  """, "seed was 1 and is now 2")]
    public void NewSettingsCountOnlyAwayFromTheirDefaults(string more, string changes)
    {
        var pipeline = temp.Write("p.json", $$"""{ "model": { "firms": [{ "count": 3 }] }, {{more}} }""");
        using var observer = new Runs();
        var today = JobIdentity.Of(
            new StudyRun(new("bootstrap", pipeline), observer, default),
            readsData: false,
            ("bootstrap.method", "resample")
        );

        Assert.Equal(changes, string.Join("; ", today.ChangesSince(Folder.Read()!.Identity)));
    }

    [Theory]
    [InlineData("""{ "version": 2 }""", "Update Counteroffer")]
    [InlineData("""{ "version": 1, "id" """, "damaged")]
    [InlineData("[]", "damaged")]
    public void AJobFileThatCannotBeReadIsRefused(string text, string message)
    {
        temp.Write("bootstrap-job/job.json", text);

        Assert.Contains(message, Assert.Throws<InputException>(Folder.Read).Message);
    }

    [Fact]
    public void OfManyWhoRaceToCreateAJobAllGetTheSameOne()
    {
        var job = Folder.Read()!;
        for (var round = 0; round < 10; round++)
        {
            Folder.Discard();
            using var together = new Barrier(4);
            var ids = new string[4];

            void Claim(int racer)
            {
                var folder = Folder;
                together.SignalAndWait();
                ids[racer] = folder.Claim(job with { Id = $"{racer}" }).Id;
            }

            var threads = Enumerable.Range(0, ids.Length).Select(racer => new Thread(() => Claim(racer))).ToList();
            threads.ForEach(thread => thread.Start());
            threads.ForEach(thread => thread.Join());

            Assert.Equal(Folder.Read()!.Id, Assert.Single(ids.Distinct()));
        }
    }

    [Fact]
    public void AFolderWithAUsersFileIsNotDiscarded()
    {
        var notes = temp.Write("bootstrap-job/notes.txt", "mine");

        Assert.Throws<InputException>(Folder.Discard);
        Assert.True(File.Exists(notes), $"{notes} was removed.");
    }

    public void Dispose() => temp.Dispose();
}
