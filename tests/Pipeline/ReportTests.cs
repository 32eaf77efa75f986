using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Counteroffer.Pipeline.Report;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Tests;

public sealed partial class ReportTests : IDisposable
{
    private const string Model = """
        "model": { "alpha": 3, "lambda": 0.5, "firms": [{ "count": 3, "cost": { "mean": 2, "sd": 0.4 } }] }
        """;

    private const string Study = $$"""
        { {{Model}}, "simulate": { "buyers": 600 }, "data": { "path": "out/offers.csv" },
          "estimate": { "draws": 256, "simulationReplicates": 4 } }
        """;

    private readonly Runs runs = new();

    public static TheoryData<string> Names =>
        ["<script>x</script>", "=1+1", "A&B_50%", "Compañía", "x^{2}_{i} {0}", "]]>\"'"];

    [Theory]
    [MemberData(nameof(Names))]
    public void NamesStayTextInChartsAndPages(string name)
    {
        Series[] series = [new(name, SeriesKind.Line, [0, 1], [0, 1]), new("other", SeriesKind.Points, [0, 1], [1, 0])];
        var chart = new Chart(name, name, name, name, series) { Marks = [new Mark(name, 0.5)], Caption = name };
        Cell[] row = [name];
        var section = new Section("s", name)
        {
            Sentences = [name],
            Warnings = [name],
            Charts = [chart],
            Tables = [new Table("t.csv", name, [name], [row])],
            Listings = [new Listing(name, name, IsFolded: true)],
        };

        var svg = ChartSvg.Of(chart);
        var html = ReportHtml.Of(
            new ReportPage(name, [name], [name], [section]),
            new Dictionary<string, string> { [ChartSvg.FileName(chart)] = svg }
        );

        // The title, both axes, the legend and the mark.
        Assert.Equal(5, Elements(svg, "text").Count(text => text.Value == name));

        var namedOnlyInARow = chart with
        {
            Title = "t",
            XLabel = "x",
            Series = [series[1]],
            Marks = [],
            Rows = [name, "b"],
        };
        Assert.Contains(name, Elements(ChartSvg.Of(namedOnlyInARow), "text").Select(text => text.Value));

        var bodyStart = html.IndexOf("<body>", StringComparison.Ordinal);
        var bodyEnd = html.IndexOf("</html>", StringComparison.Ordinal);
        var body = html[bodyStart..bodyEnd];
        Assert.Empty(Elements(body, "script"));
        Assert.All(["h1", "h2", "h3", "a", "th", "td", "pre", "summary"], tag =>
            Assert.Equal(name, Assert.Single(Elements(body, tag)).Value)
        );
        Assert.Matches(@"^[A-Za-z0-9-]+\.svg$", ChartSvg.FileName(chart));
    }

    [Theory]
    [InlineData("A&B_50%", @"A\&B\_50\%")]
    [InlineData("<b>", "$<$b$>$")]
    [InlineData("Compañía", "Compañía")]
    [InlineData(@"\input{x}", @"$\backslash$input$\{$x$\}$")]
    [InlineData("[λ≥Ω]", @"{[}$\lambda$$\geq$$\Omega${]}")]
    [InlineData("中\0\n", "(U+4E2D)(U+0000) ")]
    public void NamesStayTextInLatex(string name, string expected) => Assert.Equal(expected, TableLatex.Text(name));

    [Fact]
    public void LatexDigitsFollowTheStandardError()
    {
        Cell[] row = [Cell.Number(-1.23456, 0.0123), Cell.StandardError(0.0123), 3e-5, Cell.Missing];

        var latex = TableLatex.Of(new Table("t.csv", "T", ["a", "b", "c", "d"], [row]));

        Assert.Contains(@"$-1.235$ & $0.012$ & $3 \times 10^{-5}$ & n/a \\", latex, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, 3e-5)]
    [InlineData(-2e-12, 7e-12)]
    [InlineData(1.00001, 1.00004)]
    [InlineData(-4e7, 9e8)]
    public void PointsLieWhereTheirAxisSays(double low, double high)
    {
        var svg = ChartSvg.Of(new Chart("c", "t", "x", "y", [new Series("", SeriesKind.Points, [low, high], [0, 1])]));

        static double X(XElement element, string name) => (double)element.Attribute(name)!;
        var dots = Elements(svg, "circle").Select(dot => X(dot, "cx")).ToArray();
        var ticks = Elements(svg, "text")
            .Where(text => (string?)text.Attribute("text-anchor") == "middle" && text.Value is not ("x" or "y"))
            .ToArray();
        Assert.InRange(ticks.Length, 3, 8);
        Assert.All(ticks, tick =>
        {
            var value = double.Parse(tick.Value.Replace('−', '-'), CultureInfo.InvariantCulture);
            var expected = dots[0] + ((dots[1] - dots[0]) * (value - low) / (high - low));
            Assert.Equal(expected, X(tick, "x"), 0.1);
        });
    }

    [Fact]
    public void GapsAndFlatLinesAreDrawnWithoutNonsense()
    {
        Series gappy = new("", SeriesKind.Line, [0, 1, 2, 3, 4], [1, 1, double.NaN, 1, 1])
        {
            Lower = [0, 0, 0, 0, 0],
            Upper = [2, 2, 2, 2, 2],
        };
        string Drawn(params Series[] series) => ChartSvg.Of(new Chart("c", "t", "x", "y", series));

        Assert.Equal(2, Elements(Drawn(gappy), "polygon").Count());
        Assert.All(
            [Drawn(gappy), Drawn(), Drawn(new Series("", SeriesKind.Bars, [5], [double.PositiveInfinity]))],
            svg => Assert.DoesNotMatch("NaN|Infinity", svg)
        );
    }

    [Fact]
    public void ARunEndsInTheSameReportOnAnyNumberOfThreads()
    {
        using var other = new Runs();

        Assert.True(runs.Run("run", Study, threads: 1));
        Assert.True(other.Run("run", Study, threads: 3));

        var html = runs.Text("report.html");
        Assert.Equal(html, other.Text("report.html"));
        Assert.Equal(
            ["summary", "data", "estimates", "fit", "moments", "model", "bootstrap", "identification", "reproduce"],
            Sections()
        );
        Assert.Contains((string)runs.Result("manifest.json")["dataHash"]!, html, StringComparison.Ordinal);
        Assert.All(runs.Result("report.json").Items("charts"), name =>
            Assert.Contains(runs.Text((string)name!), html, StringComparison.Ordinal)
        );
        Assert.Equal(runs.Said, runs.Said.Distinct());
    }

    [Fact]
    public void AReportUsesStoredProfilesButComputesNoneUnasked()
    {
        runs.Run("simulate", Study);
        runs.Run("report", Study);
        Assert.Contains("counterfactuals", Sections());
        Assert.DoesNotContain("Profile of alpha", runs.Text("report.html"), StringComparison.Ordinal);

        runs.Run("identify", Study);
        runs.Run("report", Study);
        Assert.Contains("Profile of alpha", runs.Text("report.html"), StringComparison.Ordinal);

        // A search that fails leaves none of these charts behind.
        const string Hopeless = "\"maxIterations\": 1, \"start\": { \"costMean\": 9 }";
        Assert.False(runs.Run("report", Study.Replace("\"draws\": 256", Hopeless, StringComparison.Ordinal)));
        Assert.Equal(["summary", "data", "estimates", "moments", "reproduce"], Sections());
        Assert.Contains(
            "<section id=\"summary\">\n<div class=\"failure\">\n<p>The estimate did not converge",
            runs.Text("report.html"),
            StringComparison.Ordinal
        );
        Assert.False(File.Exists(runs.Folder.PathOf("out/pricing.svg")));
    }

    [Fact]
    public void WithoutDataAReportHasTheSolutionAndCounterfactuals()
    {
        Assert.True(runs.Run("report", $"{{ {Model} }}"));

        Assert.Equal(["summary", "model", "counterfactuals", "reproduce"], Sections());
        Assert.Contains(@"\toprule", runs.Text("equilibrium-outcomes.tex"), StringComparison.Ordinal);
    }

    public void Dispose() => runs.Dispose();

    private static IEnumerable<XElement> Elements(string xml, string tag) =>
        XElement.Parse(xml).Descendants().Where(element => element.Name.LocalName == tag);

    [GeneratedRegex("<section id=\"(\\w+)\">")]
    private static partial Regex SectionStart();

    private string[] Sections() =>
        [.. SectionStart().Matches(runs.Text("report.html")).Select(match => match.Groups[1].Value)];
}
