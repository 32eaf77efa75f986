using System.Globalization;
using Counteroffer.Data;
using Counteroffer.Data.Perishable;
using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.Perishable;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Tests.Perishable;

public sealed class PerishableStudyTests
{
    // A period is half a unit of time and half of the buyers are seen, so that a slip in either scale shows.
    private const string Synthetic = """
        { "data": { "path": "out/bookings.csv" }, "solve": {}, "simulate": { "markets": 400 },
          "estimate": { "arrivalDegree": 1, "alphaDays": 4, "arrivalsPerSearch": 2 },
          "bootstrap": { "method": "parametric", "replicates": 2 }, "montecarlo": { "from": "model", "replicates": 2 },
          "model": { "kind": "perishable-goods", "horizon": 4, "periods": 8,
                     "arrivals": { "logPolynomial": [1.5, 0.5] }, "alpha": [1.2, 0.8], "nesting": 0.3,
                     "products": [{ "name": "A", "firm": "F", "capacity": 5, "delta": 1.2, "outsideRate": 0.1 },
                                  { "name": "B", "firm": "G", "capacity": 4, "delta": 1 }] } }
        """;

    private const string Rows = """
        market,day,product,firm,price,stock,bookings,searches
        m,0,A,F,2,5,1,7
        m,0,B,G,3,2,2,7
        m,1,A,F,4,3,1,9
        m,1,B,G,,0,0,9
        n,0,A,F,6,8,2,4

        """;

    private const string OnRows = """
        { "data": { "path": "b.csv" },
          "model": { "kind": "perishable-goods", "alpha": [1, 2], "products": [{ "name": "A" }] } }
        """;

    // Late buyers pay so much that each firm wants the other to sell out first.
    private const string NotUnique = """
        { "model": { "kind": "perishable-goods", "horizon": 2, "periods": 2,
                     "arrivals": [10, 2], "alpha": [10, 0.1], "nesting": 0.8,
                     "products": [{ "name": "A", "firm": "F", "capacity": 1, "delta": 1 },
                                  { "name": "B", "firm": "G", "capacity": 1, "delta": 1 }] } }
        """;

    private const string Small = """
        { "solve": { "tolerance": 1e-3 }, "counterfactual": { "fares": [{ "fare": 1, "until": 1 }, 2.5] },
          "model": { "kind": "perishable-goods", "horizon": 1, "periods": 2, "arrivals": 10, "alpha": 1,
                     "products": [{ "name": "A", "firm": "F", "capacity": 2, "delta": 1 },
                                  { "name": "B", "firm": "G", "capacity": 3, "delta": 1 }] } }
        """;

    [Fact]
    public void AGameThatLosesUniquenessIsNotSimulated()
    {
        using var runs = new Runs();
        var message = Assert.Throws<InputException>(() => runs.Run("simulate", NotUnique)).Message;

        Assert.Contains("no equilibrium to simulate", message, StringComparison.Ordinal);
        Assert.Contains("inventories (1, 1)", message, StringComparison.Ordinal);
        Assert.ThrowsAny<IOException>(() => runs.Text("bookings.csv"));
    }

    [Fact]
    public void AGameThatLosesUniquenessDoesNotConvergeAndSaysWhere()
    {
        using var runs = new Runs();
        Assert.False(runs.Run("solve", NotUnique));

        var result = runs.Result("equilibrium.json");
        Assert.False((bool)result["converged"]!);
        Assert.Null(result["outcomes"]);
        Assert.Equal([1, 1], result["breakdown"]!["stocks"]!.AsArray().Select(stock => (int)stock!));
        Assert.InRange(result["breakdown"]!.Number("time"), 0, 1);
        Assert.Contains(runs.Warnings, warning => warning.Contains("inventories (1, 1)", StringComparison.Ordinal));
    }

    [Fact]
    public void ASeasonTooLargeToSolveKeepsItsEstimate()
    {
        using var runs = new Runs();
        Assert.True(runs.Run("simulate", Synthetic));
        Assert.True(
            runs.Run(
                "run",
                """
                { "data": { "path": "out/bookings.csv" },
                  "estimate": { "arrivalDegree": 1, "alphaDays": 4, "arrivalsPerSearch": 2 },
                  "model": { "kind": "perishable-goods",
                             "products": [{ "name": "A", "capacity": 99999 }, { "name": "B", "capacity": 99999 }] } }
                """
            )
        );

        Assert.Equal(7, runs.Result("estimate.json").Items("parameters").Count(found => found.Number("se") > 0));
        Assert.Contains(runs.Warnings, warning =>
            warning.Contains("Demand is estimated", StringComparison.Ordinal)
            && warning.Contains("10,000,000,000 inventory states", StringComparison.Ordinal)
        );
        Assert.Contains("Bookings by day", runs.Text("report.html"), StringComparison.Ordinal);
    }

    [Fact]
    public void TheToleranceReachesTheSolutionAndTheCounterfactuals()
    {
        using var runs = new Runs();
        (double Steps, double Revenue) With(string tolerance)
        {
            var pipeline = Small.Replace("1e-3", tolerance, StringComparison.Ordinal);
            Assert.True(runs.Run("solve", pipeline));
            Assert.True(runs.Run("counterfactual", pipeline));
            var solved = runs.Result("equilibrium.json");
            Assert.InRange(solved.Number("residual"), 0, Number(tolerance));
            Assert.Equal(
                solved["outcomes"]!.Number("revenue"),
                runs.Result("counterfactual.json")["baseline"]!["outcomes"]!.Number("revenue"),
                1e-12
            );
            return (solved.Number("steps"), solved["outcomes"]!.Number("revenue"));
        }

        var loose = With("1e-3");
        var tight = With("1e-10");
        Assert.True(tight.Steps > 2 * loose.Steps, $"{tight.Steps} tight steps against {loose.Steps} loose ones.");
        Assert.Equal(3.138134 + 4.016259, tight.Revenue, 1e-6);
    }

    [Theory]
    [InlineData("1e-3", "0.01", "solve.tolerance is 0.01, but must be between 1e-10 and 1e-3")]
    [InlineData("until", "untill", "fares[0].untill is not a known key")]
    public void BadSettingsAreRefused(string good, string bad, string message)
    {
        using var runs = new Runs();
        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() => runs.Run("solve", Small.Replace(good, bad, StringComparison.Ordinal)))
                .Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void SimulatedBookingsGiveBackTheirParameters()
    {
        using var runs = new Runs();
        Assert.True(runs.Run("run", Synthetic));

        var estimate = runs.Result("estimate.json");
        var truth = Lines(runs, "true-parameters.csv").ToDictionary(row => row[0], row => Number(row[1]));
        Assert.Equal(1.5 + Math.Log(0.5), truth["arrivals[0]"], 1e-9);
        Assert.Equal(truth.Count, estimate.Items("parameters").Count());
        Assert.All(estimate.Items("parameters"), found =>
            Assert.InRange((found.Number("estimate") - truth[(string)found["name"]!]) / found.Number("se"), -3.5, 3.5)
        );
        Assert.Contains("Bookings by day", runs.Text("report.html"), StringComparison.Ordinal);
    }

    [Fact]
    public void SimulatedRevenueMatchesAMonopolistsClosedForm()
    {
        using var runs = new Runs();
        Assert.True(
            runs.Run(
                "simulate",
                """
                { "simulate": { "markets": 1000 },
                  "model": { "kind": "perishable-goods", "horizon": 1, "periods": 50, "arrivals": 3000, "alpha": 1,
                             "products": [{ "name": "A", "firm": "F", "capacity": 2, "delta": -6 }] } }
                """
            )
        );

        // With tiny shares demand is exponential, where Gallego and Van Ryzin give the value.
        var buyers = 3000 * Math.Exp(-6 - 1);
        var revenue =
            Lines(runs, "bookings.csv").Where(row => row[6] != "0").Sum(row => Number(row[4]) * Number(row[6])) / 1000;
        Assert.Equal(Math.Log(1 + buyers + (buyers * buyers / 2)), revenue, 0.1);
    }

    [Fact]
    public void DescribeAccountsForEveryRow()
    {
        using var runs = new Runs();
        runs.Folder.Write("b.csv", Rows);
        Assert.True(runs.Run("describe", OnRows));

        var facts = runs.Result("describe.json");
        Assert.Equal([5.0, 3, 1, 1, 0], facts["rows"]!.AsObject().Select(count => count.Value!.GetValue<double>()));
        Assert.Equal(20, facts.Number("searches"));
        Assert.Equal(4.5, facts.Named("products", "A").Number("meanPrice"));
        Assert.Equal(1.0, facts.Named("products", "A").Number("otherFall"));
        Assert.Equal(2, runs.Warnings.Count);
    }

    [Fact]
    public void ProductsOverrideTheDataOneByOne()
    {
        using var folder = new TempFolder();
        var model = new PerishableModelSettings(
            SettingsBlock.Parse(
                """{ "horizon": 1, "products": [{ "name": "B", "firm": "F", "capacity": 9, "outsideRate": 3 }] }""",
                "p.json"
            )
        );
        using var table = TableReader.Open(folder.Write("b.csv", Rows));
        var season = model.Template(BookingReader.Read(table));

        Assert.Equal(
            [(0, 8, 0.0), (0, 9, 1.5)],
            season.Goods.Select(good => (good.Firm, good.Capacity, good.OutsideRate))
        );
    }

    [Theory]
    [InlineData("m,1,A,F", "m,1,A,G", "line 4: product \"A\" belongs to \"G\"")]
    [InlineData("m,1,A", "m,0,A", "line 4: product \"A\" is listed twice")]
    [InlineData("m,1,A", "m,-1,A", "line 4: day is -1")]
    [InlineData("m,1,A", ",1,A", "line 4: market is blank")]
    [InlineData("3,2,2,7", "3,2,2,8", "line 3: searches is 8, but 7")]
    [InlineData("3,2,2,7", "3,2,3,7", "line 3: bookings is 3, but stock is only 2")]
    [InlineData("3,2,2,7", "3,2,0.5,7", "line 3: bookings is 0.5")]
    [InlineData("3,2,2,7", ",2,2,7", "line 3: price is blank")]
    [InlineData("[1, 2]", "[1, 2, 3]", "do not divide the 20 periods")]
    [InlineData("\"A\"", "\"Z\"", "\"Z\", which is not in")]
    public void BadInputIsRefusedWithItsPlace(string good, string bad, string message)
    {
        using var runs = new Runs();
        runs.Folder.Write("b.csv", Rows.Replace(good, bad, StringComparison.Ordinal));

        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() => runs.Run("describe", OnRows.Replace(good, bad, StringComparison.Ordinal)))
                .Message,
            StringComparison.Ordinal
        );
    }

    private static IEnumerable<string[]> Lines(Runs runs, string file) =>
        runs.Text(file).Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(line => line.Split(','));

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
