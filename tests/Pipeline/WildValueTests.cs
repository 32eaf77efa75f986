using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Counteroffer.Estimation;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests;

public sealed class WildValueTests
{
    // The line of each simulated file that is given a slip.
    private const int Line = 102;

    private static string OneTypo => Path.Combine(Folders.Root, "tests", "Pipeline", "Cases", "one-typo");

    [Fact]
    public void OneTypoIsNamedAndDoesNotDecideTheEstimate()
    {
        using var runs = new Runs();
        var lines = File.ReadAllLines(Path.Combine(OneTypo, "data.csv"));
        var line = 2 + lines.Skip(1).Index().MaxBy(row => Number(row.Item.Split(',')[2])).Index;

        Assert.True(runs.RunFile("describe", Path.Combine(OneTypo, "pipeline.json")));
        Assert.True(runs.RunFile("estimate", Path.Combine(OneTypo, "pipeline.json")));

        AssertNamed(runs, "describe.json", $"line {line}, where initial_offer");
        AssertNamed(runs, "estimate.json", $"line {line}, where initial_offer");
        Assert.Equal(1, runs.Result("describe.json")["rows"]!["setAside"].Number("wildOffer"));
        Assert.Contains($"\n{line},", runs.Text("irregular-rows.csv"));
        var alpha = runs.Result("estimate.json").Named("parameters", "alpha");
        Assert.InRange(alpha.Number("estimate"), 45, 55);
    }

    [Fact]
    public void TheFirstEditionKeepsWildValues()
    {
        using var runs = new Runs();
        var request = new RunRequest("describe", Path.Combine(OneTypo, "pipeline.json"), runs.Folder.PathOf("out"), 1);
        var run = new StudyRun(request, runs, CancellationToken.None);
        var today = run.Context;
        var first = new RunContext(today.File, today.Folder, today.Data, 1, runs, CancellationToken.None)
        {
            Edition = Edition.First,
        };

        var result = run.Study.Describe(new Stage("describe", "describe.json", "", MayReuse: false, first));

        Assert.Equal(1000, runs.Result("describe.json").Number("buyers"));
        Assert.Contains(result.Warnings, warning => warning.Contains("used as they stand", StringComparison.Ordinal));
    }

    [Fact]
    public void ATripledPriceDoesNotDecideBargainingSkill()
    {
        using var runs = new Runs();
        var pipeline = Sample("negotiated-prices");
        Assert.True(runs.Run("simulate", pipeline.ToJsonString()));
        Assert.True(runs.Run("estimate", pipeline.ToJsonString()));
        var clean = runs.Result("estimate.json").Named("parameters", "skillLevel");

        Multiply(runs, "purchases.csv", "price", 3);
        Assert.True(runs.Run("estimate", pipeline.ToJsonString()));

        AssertNamed(runs, "estimate.json", $"line {Line}, where price");
        var skill = runs.Result("estimate.json").Named("parameters", "skillLevel");
        Assert.Equal(clean.Number("estimate"), skill.Number("estimate"), clean.Number("se") / 4);
    }

    [Theory]
    [InlineData("negotiated-prices", "purchases.csv", "price:3 price:0.1 price:0 quantity:1000 quantity:0.001 x:100")]
    [InlineData("procurement", "contracts.csv", "base_price:10 base_price:0.01 bids:100 adjustment:1000")]
    [InlineData("perishable-goods", "bookings.csv", "price:10 price:0.1 searches:100")]
    [InlineData("customer-capital", "firms.csv", "price:10 price:0.1 customers:100 markup:10")]
    public void EveryModelSetsASlipAsideUnlessAskedToKeepIt(string sample, string file, string slips)
    {
        using var runs = new Runs();
        var pipeline = Sample(sample);
        if (sample == "customer-capital")
        {
            pipeline["simulate"]!["firms"] = 1000;
        }

        Assert.True(runs.Run("simulate", pipeline.ToJsonString()));
        var honest = runs.Text(file);
        var whole = Variables();
        Assert.False(File.Exists(runs.Folder.PathOf("out/wild-values.csv")));

        foreach (var slip in slips.Split(' ').Select(slip => slip.Split(':')))
        {
            runs.Folder.Write($"out/{file}", honest);
            Multiply(runs, file, slip[0], Number(slip[1]));

            pipeline["data"]!["wildValues"] = "set-aside";
            Assert.InRange(Variables(), whole - 6, whole - 1);
            Assert.Matches($"^file,.*\n{file},{Line},{slip[0]},.*,1\n$", runs.Text("wild-values.csv"));
            AssertNamed(runs, "describe.json", $"line {Line}, where {slip[0]}");
        }

        pipeline["data"]!["wildValues"] = "keep";
        Assert.Equal(whole, Variables());
        Assert.Matches($"^file,.*\n{file},{Line},.*,0\n$", runs.Text("wild-values.csv"));

        // How many values of its first variable describe counts.
        double Variables()
        {
            Assert.True(runs.Run("describe", pipeline.ToJsonString()));
            return runs.Result("describe.json").Items("variables").First().Number("count");
        }
    }

    [Theory]
    [InlineData("offers.csv")]
    [InlineData("annuities/named.json")]
    [InlineData("annuities/second-round.json")]
    public void TheSamplesOfOffersHaveNoFarValue(string sample)
    {
        using var runs = new Runs();

        Assert.True(runs.RunFile("describe", Path.Combine(Folders.Root, "samples", sample)));

        Assert.Empty(runs.Warnings.Where(warning => warning.Contains("is usual", StringComparison.Ordinal)).ToArray());
    }

    private static void AssertNamed(Runs runs, string result, string place) =>
        Assert.Contains(place, string.Join('\n', runs.Result(result).Items("warnings")));

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static JsonNode Sample(string name)
    {
        var text = File.ReadAllText(Path.Combine(Folders.Root, "samples", name, "pipeline.json"));
        return JsonNode.Parse(text, null, new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip })!;
    }

    private static void Multiply(Runs runs, string file, string column, double factor)
    {
        string[][] rows = [.. runs.Text(file).Split('\n').Select(line => line.Split(','))];
        var place = Array.IndexOf(rows[0], column);

        // A day's searches are on the rows of both products.
        foreach (var row in rows.Skip(Line - 1).Take(column == "searches" ? 2 : 1))
        {
            row[place] = (factor * Number(row[place])).ToString(CultureInfo.InvariantCulture);
        }

        runs.Folder.Write($"out/{file}", string.Join('\n', rows.Select(row => string.Join(',', row))));
    }
}
