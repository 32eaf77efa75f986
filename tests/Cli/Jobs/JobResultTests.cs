using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Stages;
using static Counteroffer.Cli.Tests.Jobs.SmallStudy;

namespace Counteroffer.Cli.Tests.Jobs;

public sealed class JobResultTests : IDisposable
{
    private readonly SmallStudy study = new();

    [Fact]
    public void TheParametricBootstrapSpreadsAsTheStandardErrorSays()
    {
        study.Pipeline["bootstrap"]!["method"] = "parametric";
        study.Succeed("bootstrap");
        var draws = study.Column("bootstrap-replicates.csv", "lambda");

        Assert.Equal(
            Math.Sqrt(draws.Sum(draw => Math.Pow(draw - draws.Average(), 2)) / (Replicates - 1)),
            LambdaSe(study.Json("bootstrap.json")),
            1e-12
        );
        Assert.InRange(LambdaSe(study.Json("bootstrap.json")) / Math.Sqrt(0.25 / 400), 0.5, 1.6);
    }

    [Fact]
    public void CopiesOfABuyerInOneClusterAddNoPrecision()
    {
        var lines = Offers.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var copies = Enumerable
            .Range(0, 4)
            .SelectMany(copy => lines.Skip(1).Select(line => $"{copy}-{line},{line.Split(',')[0]}"));
        study.Folder.Write("offers.csv", string.Join('\n', copies.Prepend($"{lines[0]},agent")));
        study.Pipeline["data"]!["cluster"] = "agent";
        study.Succeed("bootstrap");

        // Resampling the copies one by one would halve it.
        Assert.InRange(LambdaSe(study.Json("bootstrap.json")) / LambdaSe(JsonNode.Parse(Expected)!), 0.8, 1.25);
    }

    [Theory]
    [InlineData(2, 0)]
    [InlineData(7, 3)]
    public void FailuresAreKeptCountedAndWarnedAbout(int failed, int code)
    {
        study.Succeed("bootstrap", "--shard", "12/12");
        for (var index = 0; index < failed; index++)
        {
            study.Save(index, null, "No\nequilibrium.");
        }

        var end = study.Run("bootstrap");
        var result = study.Json("bootstrap.json");
        Assert.Equal((code, failed, Replicates), (end.Code, (int)result["failed"]!, study.Lines));
        Assert.Equal(
            (2, "No\nequilibrium."),
            ((int)result["failures"]![1]!["replicate"]!, (string?)result["failures"]![1]!["reason"])
        );
        Assert.Contains($"warning: {failed} of 12 replicates failed", end.Said);
    }

    [Fact]
    public void LaterStagesGetDrawsThatAreConfiguredOrComplete()
    {
        using var observer = new ConsoleObserver(TextWriter.Null, TextWriter.Null, null, TimeProvider.System);
        IReadOnlyList<double[]>? Draws() =>
            BootstrapStage.SavedDraws(new StudyRun(new("counterfactual", study.PipelinePath), observer, default));

        Assert.Equal(Draws()!.Select(draw => draw[0]), study.Column("bootstrap-replicates.csv", "alpha"));

        // Without its block, a bootstrap is complete at the default of 200.
        study.Pipeline.Remove("bootstrap");
        Assert.Null(Draws());
        for (var index = Replicates; index < 200; index++)
        {
            study.Save(index, [index, 0.5, 2, 0.4], null);
        }

        Assert.Equal((199, Expected), (Draws()![^1][0], study.Text("bootstrap.json")));
        study.Pipeline["seed"] = 2;
        Assert.Null(Draws());
    }

    [Theory]
    [InlineData("estimate")]
    [InlineData("model")]
    public void AMonteCarloStudyIsTheSameInShardsAndMatchesItsReplicates(string from)
    {
        study.Pipeline["montecarlo"] = new JsonObject { ["replicates"] = 4 };
        study.Pipeline.Remove("bootstrap");
        if (from == "model")
        {
            study.Pipeline.Remove("data");
        }

        study.Succeed("montecarlo", "--shard", "1/2");
        study.Succeed("montecarlo", "--shard", "2/2");
        study.Succeed("montecarlo", "--merge");
        var merged = study.Text("montecarlo.json");
        File.Delete(study.PathOf("montecarlo.json"));
        study.Succeed("run", "--restart");

        var result = study.Json("montecarlo.json");
        var alpha = result["parameters"]![0]!;
        var truth = from == "model" ? 3 : (double)study.Json("estimate.json")["parameters"]![0]!["estimate"]!;
        var errors = study.Column("montecarlo-replicates.csv", "alpha").Select(value => value - truth).ToArray();
        Assert.Equal(
            (merged, from, 400),
            (study.Text("montecarlo.json"), (string?)result["from"], (int)result["observations"]!)
        );
        Assert.Equal(errors.Average(), (double)alpha["bias"]!, 1e-12);
        Assert.Equal(Math.Sqrt(errors.Average(error => error * error)), (double)alpha["rmse"]!, 1e-12);
        var standardErrors = study.Column("montecarlo-replicates.csv", "alpha se");
        var covered = errors.Zip(standardErrors, (error, se) => Math.Abs(error) < 1.96 * se ? 1.0 : 0);
        Assert.Equal(covered.Average(), (double)alpha["coverage"]!);
    }

    public void Dispose() => study.Dispose();

    private static double LambdaSe(JsonNode result) => (double)result["parameters"]![1]!["se"]!;
}
