using System.Globalization;
using System.Text.RegularExpressions;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class DigitCaseTests
{
    [Fact]
    public void EstimatesUnderTwoWeightsAreToldApart()
    {
        using var runs = new Runs();
        Assert.True(runs.RunFile("estimate", Case("weights-message")));

        var message = Regex.Match(runs.Text("estimate.json"), @"weights: (\S+) is (\S+), but (\S+) under");
        Assert.True(message.Success, runs.Text("estimate.json"));
        var main = double.Parse(message.Groups[2].Value, CultureInfo.InvariantCulture);
        var other = double.Parse(message.Groups[3].Value, CultureInfo.InvariantCulture);
        var exact = runs.Result("estimate.json").Named("parameters", message.Groups[1].Value).Number("estimate");
        Assert.NotEqual(main, other);
        Assert.Equal(exact, main, Math.Abs(main - other) / 10);
    }

    [Fact]
    public void ARoundChangeIsShownRound()
    {
        using var folder = new TempFolder();
        var screen = new Screen();
        var request = new RunRequest("counterfactual", Case("cost-shift-digits"), folder.PathOf("out"));

        Assert.True(PipelineRunner.Run(request, screen, CancellationToken.None).Converged);

        Assert.Contains("0.01", screen.Cells);
        Assert.DoesNotContain(screen.Cells, cell => Regex.IsMatch(cell, @"[1-9]\.?0{6}"));
    }

    private static string Case(string name) =>
        Path.Combine(Folders.Root, "tests/Pipeline/Cases", name, "pipeline.json");

    /// <summary>Keeps the cells of the tables as a user sees them.</summary>
    private sealed class Screen : IRunObserver
    {
        public List<string> Cells { get; } = [];

        public void Show(Table table) => Cells.AddRange(table.Rows.SelectMany(row => row).Select(cell => cell.Shown));

        public void Progress(string stage, string message, long done = 0, long total = 0) { }

        public void Warn(string text) { }

        public void Say(string text) { }
    }
}
