using System.Text.Json.Nodes;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Comparison;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Report;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using Microsoft.Data.Analysis;

namespace Counteroffer.Pipeline.Tests;

/// <summary>What a comparison's table and notes say of given results.</summary>
public sealed class ComparisonTests
{
    private static readonly Basis Usual = new("offers.csv", "hash", 1, Settings(), ["m1", "m2"], "two-step");

    private static readonly Specification First = new("a", "out", Converged: true, "")
    {
        Observations = 70,
        Parameters = [new("alpha", 2.345, 0.12, IsFixed: false, AtBound: false)],
        J = new JTest(1.5, 1, 0.22),
        Validation = new Validation(30, [], [], []),
        Basis = Usual,
    };

    [Theory]
    [InlineData("nothing", null, true)]
    [InlineData("path", null, true)]
    [InlineData("hash", "different data", false)]
    [InlineData("where", "different settings of data.where", false)]
    [InlineData("seed", "different observations held out", false)]
    [InlineData("share", "different observations held out", false)]
    [InlineData("moments", "different moments", true)]
    [InlineData("weighting", "different kinds of weight matrix", true)]
    public void NotesSayWhatCannotBeCompared(string difference, string? reason, bool holdsOutTheSame)
    {
        var basis = difference switch
        {
            "path" => Usual with { Settings = Settings(""" "path": "copy.csv" """) },
            "hash" => Usual with { DataHash = "other" },
            "where" => Usual with { Settings = Settings(""" "where": { "year": 2019 } """) },
            "seed" => Usual with { Seed = 2 },
            "share" => Usual with { Settings = Settings(holdOut: "0.5") },
            "moments" => Usual with { Moments = ["m1", "m3"] },
            "weighting" => Usual with { Weighting = "diagonal" },
            _ => Usual,
        };

        var notes = string.Join(' ', ComparisonResult.Of([First, First with { Name = "b", Basis = basis }]).Notes);

        var expected = reason is null
            ? "J values rest on the same observations and moments"
            : $"J values cannot be compared, because they rest on {reason} (a against b).";
        Assert.Contains(expected, notes);
        Assert.Contains("its own weight matrix", notes);
        Assert.Contains($"held-out figures are {(holdsOutTheSame ? "" : "not ")}for the same", notes);
    }

    [Fact]
    public void ParametersAreMatchedByNameAndARejectedModelShowsRobustErrors()
    {
        var second = First with
        {
            Name = "b",
            J = new JTest(90, 1, 1e-9),
            HasRobustErrors = true,
            Parameters =
            [
                new("lambda", 1, null, IsFixed: false, AtBound: true),
                new("alpha", 3.456, 0.12, IsFixed: false, AtBound: false) { RobustSe = 1.5 },
            ],
        };

        var lines = Lines(isBrief: false, First, second);

        Assert.Equal(["alpha|2.35|3.5", "|(0.12)|(1.5)", "lambda||1", "||(at bound)"], lines[1..5]);
        Assert.Contains("standard errors|usual|robust", lines);
        Assert.Contains("p-value|0.2200|< 0.0001", lines);
    }

    [Fact]
    public void OnlyTheConsoleShortensManyParameters()
    {
        var firms = Enumerable.Range(1, 60).Select(i => new ParameterEstimate($"delta[{i}]", i, 1, false, false));
        var named = First with { Name = "b", Parameters = [.. First.Parameters, .. firms] };

        var brief = Lines(isBrief: true, First, named);

        Assert.Equal(["delta[...]||1.0 to 60.0", "||(60 in all)", "Estimation||"], brief[3..6]);
        Assert.Contains("delta[37]||37.0", Lines(isBrief: false, First, named));
    }

    [Fact]
    public void DataFiguresShareAColumnOnlyIfTheyAgree()
    {
        static FitRow Row(string name, double data) => new(name, data, 5, double.NaN, double.NaN) { Se = 1 };
        var one = First with { Fit = [Row("same", 4), Row("own", 2)] };
        var other = First with { Name = "b", Fit = [Row("own", 3), Row("same", 4)] };

        var lines = Lines(isBrief: false, one, other);

        Assert.Contains("same|5.0|5.0|4.0", lines);
        Assert.Contains("|data: 2.0|data: 3.0|", lines);
    }

    [Fact]
    public void AChangeInLogsIsInPercentWithItsInterval()
    {
        var ban = new ScenarioResult("ban", null, Converged: true, Outcomes: null)
        {
            Change = new Dictionary<string, double> { ["offer"] = -0.0123 },
            Interval = new Dictionary<string, Interval?> { ["offer"] = new(-0.02, -0.005) },
        };
        var outcome = new OutcomeInfo("offer", "offer") { InLogs = true, Segment = "P" };
        var changes = new HeadlineChanges("delta", 0.9, [HeadlineChange.Of(ban, outcome)]);

        var lines = Lines(isBrief: false, First, First with { Name = "b", Counterfactual = changes });

        Assert.Equal(["offer, segment P (%)||-1.23", "||[-2.00, -0.50]", "intervals||90% delta"], lines[^3..]);
    }

    [Fact]
    public void UsersTextStaysText()
    {
        var paper = ComparisonPaper.Of(ComparisonResult.Of([First, First with { Name = "<b>5%&", Observations = 9 }]));

        Assert.DoesNotContain("<b>", PaperHtml.Of(paper));
        Assert.Contains("&lt;b&gt;5%&amp;", PaperHtml.Of(paper));
        Assert.DoesNotContain("5%", PaperLatex.Of(paper));
        Assert.Contains(@"5\%\&", PaperLatex.Of(paper));
    }

    [Fact]
    public void NamesAreUnique()
    {
        var names = SpecificationNames.OfFiles(["x/p.json", "y/p.json", "q.json", "q.json", "q (2).json"]);

        Assert.Equal(["x/p", "y/p", "q", "q (3)", "q (2)"], names);
    }

    [Fact]
    public void AProgramComparesDataInMemory()
    {
        using var runs = new Runs();
        var pipeline = SmallSamples.Pipeline("procurement").AsObject();
        runs.Run("simulate", pipeline.ToJsonString());
        var data = DataFrame.LoadCsv(runs.Folder.PathOf("out/contracts.csv"));
        pipeline.Remove("data");
        pipeline.Remove("counterfactual");
        var free = new Analysis(data, pipeline.ToJsonString());
        pipeline["estimate"] = JsonNode.Parse("""{ "fixed": ["liquidity"] }""");
        var restricted = new Analysis(data, pipeline.ToJsonString());

        var result = Analysis.Compare([("free", free), ("restricted", restricted)]);

        var alone = new[] { free, restricted }.SelectMany(analysis => analysis.Run("estimate").Parameters);
        Assert.True(result.Converged, string.Join('\n', result.Warnings));
        Assert.Equal(alone.Select(one => one.Estimate), result.Tables["compare-parameters"]["estimate"].Cast<double>());
    }

    [Fact]
    public void ALikelihoodModelHasItsLogLikelihoodInPlaceOfJ()
    {
        using var runs = new Runs();
        var pipeline = SmallSamples.Pipeline("perishable-goods").AsObject();
        pipeline.Remove("counterfactual");
        var analysis = new Analysis(runs.Folder.Write("pipeline.json", pipeline.ToJsonString()));
        analysis.Run("simulate");
        analysis.Run("estimate");

        var result = Analysis.Compare([("a", analysis), ("b", analysis)]);

        var statistics = result.Tables["compare-statistics"];
        Assert.Equal(-runs.Result("estimate.json").Number("objective"), statistics["log-likelihood"][1]);
        Assert.Null(statistics["J"][1]);
        Assert.Contains("log-likelihoods rest on the same observations", string.Join(' ', result.Summary));
    }

    private static JsonObject Settings(string data = "", string holdOut = "0.3") =>
        JsonNode.Parse($$"""{ "data": { {{data}} }, "estimate": { "holdOut": {{holdOut}} } }""")!.AsObject();

    private static string[] Lines(bool isBrief, params Specification[] all)
    {
        var table = ComparisonPaper.Of(ComparisonResult.Of(all), isBrief).Flattened();
        return [.. table.Rows.Select(row => string.Join('|', row.Select(cell => cell.Shown.Trim())))];
    }
}
