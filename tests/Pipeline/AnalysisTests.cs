using System.Collections.Concurrent;
using System.Globalization;
using Counteroffer.Data;
using Microsoft.Data.Analysis;

namespace Counteroffer.Pipeline.Tests;

public sealed class AnalysisTests
{
    private const string Quick = """ "estimate": { "draws": 256, "simulationReplicates": 2 } """;
    private static readonly string Sample = Path.Combine(Folders.Root, "samples", "offers.csv");

    [Fact]
    public void AFrameGivesWhatItsFileGivesInAnyLocale()
    {
        using var runs = new Runs();
        Assert.True(runs.RunFile("estimate", runs.Folder.Write("p.json", $"{{ {Quick} }}"), data: Sample));
        var steps = new Steps();
        var culture = CultureInfo.CurrentCulture;
        var commas = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." },
        };
        CultureInfo.CurrentCulture = commas;
        var result = new Analysis(Offers(), $"{{ {Quick} }}").Run("estimate", steps);
        Assert.Same(commas, CultureInfo.CurrentCulture);
        CultureInfo.CurrentCulture = culture;

        var expected = runs.Result("estimate.json");
        Assert.True(result.Converged, string.Join('\n', result.Warnings));
        Assert.Equal(
            expected.Items("parameters").Select(p => p.Number("estimate")),
            result.Parameters.Select(p => p.Estimate)
        );
        Assert.Equal(
            result.Parameters.Select(p => p.Se),
            (DoubleDataFrameColumn)result.Tables["estimate-parameters"]["se"]
        );
        Assert.Equal(expected["j"].Number("pValue"), result.J!.PValue);
        Assert.Contains(result.Summary, runs.Said.Contains);
        Assert.Contains(steps.Seen, step => step.StartsWith("estimate: Step 2", StringComparison.Ordinal));
    }

    [Fact]
    public void AFramesRunFolderIsReusedOnlyForTheSameValues()
    {
        using var folder = new TempFolder();
        bool Reuses(DataFrame data)
        {
            var steps = new Steps();
            var analysis = new Analysis(data, $$"""{ {{Quick}}, "data": { "rounding": 0 } }""")
            {
                Output = folder.Root,
            };
            var result = analysis.Run("run", steps);
            Assert.True(result.Converged, string.Join('\n', result.Warnings));
            return steps.Seen.Any(step => step.StartsWith("estimate: reusing", StringComparison.Ordinal));
        }

        var changed = Offers();
        changed["initial_offer"][0] = (double)changed["initial_offer"][0] + 1e-12;
        Assert.Equal([false, true, false], [Reuses(Offers()), Reuses(Offers()), Reuses(changed)]);
        Assert.Contains("a DataFrame", File.ReadAllText(folder.PathOf("report.html")), StringComparison.Ordinal);
    }

    [Fact]
    public void RowsThatAreSetAsideAreAmongTheWarnings()
    {
        var data = Offers();
        data["initial_offer"][3] = null;
        data["external_offer"][3] = null;
        data["accepted"][3] = 0;

        Assert.Contains(new Analysis(data).Run("describe").Warnings, warning =>
            warning.StartsWith(
                "Rows set aside because they hold no offer: 1, first on line 4",
                StringComparison.Ordinal
            )
        );
    }

    [Fact]
    public void EveryKindOfModelTakesAFrame()
    {
        var targets = new DataFrame(
            new StringDataFrameColumn("moment", ["entryRate"]),
            new DoubleDataFrameColumn("value", [0.25])
        );
        var result = new Analysis(targets, """{ "model": { "kind": "customer-capital" } }""").Run("describe");

        Assert.Equal(0.25, result.Tables["describe-moments"]["value"][0]);
        Assert.Empty(result.Parameters);
    }

    [Fact]
    public void ACancelledRunStops()
    {
        using var stop = new CancellationTokenSource();
        var steps = new Steps(atFirstStep: stop.Cancel);

        Assert.ThrowsAny<OperationCanceledException>(() =>
            new Analysis(Offers(), $"{{ {Quick} }}").Run("estimate", steps, stop.Token)
        );
        Assert.DoesNotContain(steps.Seen, step => step.Contains("Step 2", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("estimat", "{}", "\"estimat\" is not a command")]
    [InlineData("init", "{}", "\"init\" is not a command")]
    [InlineData("estimate", "pipeline.json", "the pipeline, line 1")]
    [InlineData("estimate", """{ "model": { "lambda": 1.5 } }""", "the pipeline, line 1: model.lambda is 1.5")]
    [InlineData("estimate", """{ "data": { "columns": { "buyer": "person" } } }""", "The data frame")]
    public void MistakesAreInputExceptions(string command, string pipeline, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => new Analysis(Offers(), pipeline).Run(command)).Message,
            StringComparison.Ordinal
        );

    private static DataFrame Offers() =>
        DataFrame.LoadCsv(
            Sample,
            dataTypes: [typeof(string), typeof(string), typeof(double), typeof(double), typeof(int)],
            cultureInfo: CultureInfo.InvariantCulture
        );

    private sealed class Steps(Action? atFirstStep = null) : IProgress<string>
    {
        public ConcurrentQueue<string> Seen { get; } = [];

        public void Report(string value)
        {
            Seen.Enqueue(value);
            if (value.Contains("Step 1", StringComparison.Ordinal))
            {
                atFirstStep?.Invoke();
            }
        }
    }
}
