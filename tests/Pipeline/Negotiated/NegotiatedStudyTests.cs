using System.Globalization;
using Counteroffer.Data;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests.Negotiated;

public sealed class NegotiatedStudyTests
{
    private const string Synthetic = """
        { "data": { "path": "out/purchases.csv", "products": "out/products.csv", "markets": "out/markets.csv" },
          "simulate": {}, "estimate": { "draws": 40 },
          "model": { "kind": "negotiated-prices",
                     "industry": { "products": 6, "sellers": 3, "plants": 3, "markets": 6, "projects": 1500 },
                     "tastes": { "north*red": 0.1 }, "transport": { "distance": 0.15 },
                     "costs": { "constant": 0.75, "gas": 0.9, "plant": 0.04 },
                     "inverseScale": 5, "nesting": 0.6, "costSd": 0.07,
                     "skillLevel": -1, "skillBySize": 0.25, "meanUtility": 1.15 } }
        """;

    private static readonly (string Name, string Text)[] Files =
    [
        (
            "p.csv",
            "buyer,market,product,price,quantity,x,y,transport_cost,north\nb,m,A,1.5,2,3,4,,1\nc,m,B,2.5,7,0,1,0.1,0\n"
        ),
        ("j.csv", "product,seller,x,y,red\nA,S,0,0,1\nB,T,0,0,0\nC,T,1,1,0\n"),
        ("m.csv", "market,outside\nm,5\nn,9\n"),
        (
            "run.json",
            """
            { "data": { "path": "p.csv", "products": "j.csv", "markets": "m.csv" },
              "model": { "kind": "negotiated-prices", "tastes": ["north*red"] } }
            """
        ),
    ];

    [Fact]
    public void AStoredEstimateIsReusedOnlyWhileItsTermsKeepTheirOrder()
    {
        using var runs = new Runs();
        string Inputs(string pipeline) =>
            new StudyRun(
                new RunRequest("estimate", runs.Folder.Write("run.json", pipeline)),
                runs,
                CancellationToken.None
            ).EstimateInputs();
        Assert.True(runs.Run("simulate", Synthetic));

        var termsSwapped = SyntheticWith("\"constant\": 0.75, \"gas\": 0.9", "\"gas\": 0.9, \"constant\": 0.75");
        var keysSwapped = SyntheticWith(
            "\"inverseScale\": 5, \"nesting\": 0.6",
            "\"nesting\": 0.6, \"inverseScale\": 5"
        );
        Assert.NotEqual(Inputs(Synthetic), Inputs(termsSwapped));
        Assert.Equal(Inputs(Synthetic), Inputs(keysSwapped));
    }

    [Fact]
    public void AReportWithoutDataDrawsEachChartOnce()
    {
        using var runs = new Runs();
        Assert.True(runs.Run("run", $"{{ {Synthetic[Synthetic.IndexOf("\"model\"", StringComparison.Ordinal)..]}"));
        Assert.Equal(1, runs.Text("report.html").AsSpan().Count("equilibrium-markups.svg"));
    }

    [Fact]
    public void SimulatedPurchasesGiveBackTheirParameters()
    {
        using var runs = new Runs();
        Assert.True(runs.Run("run", Synthetic));

        var estimate = runs.Result("estimate.json");
        var truth = runs.Text("true-parameters.csv")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)[1..]
            .Select(line => line.Split(','))
            .ToArray();
        Assert.Equal(truth.Length, estimate.Items("parameters").Count());
        Assert.All(truth, row =>
        {
            var found = estimate.Named("parameters", row[0]);
            var error = found.Number("estimate") - double.Parse(row[1], CultureInfo.InvariantCulture);
            Assert.InRange(error / found.Number("se"), -3.5, 3.5);
        });
        Assert.InRange(estimate["certificate"]!["takeItOrLeaveIt"].Number("pValue"), 0, 0.01);

        Assert.Equal(14, estimate.Items("fit").Count());
        Assert.All(estimate.Items("fit"), row =>
            Assert.Equal(row.Number("data"), row.Number("model"), 3.5 * row.Number("se"))
        );

        // A search that fails leaves none of the tables that came with the estimate.
        Assert.False(runs.Run("estimate", SyntheticWith("\"draws\": 40", "\"draws\": 40, \"maxIterations\": 1")));
        Assert.Equal(
            "estimate-parameters.csv",
            Path.GetFileName(Assert.Single(Directory.GetFiles(runs.Folder.PathOf("out"), "estimate-*.csv")))
        );
    }

    [Fact]
    public void FixedSkillIsNotTestedAndNoFitIsBlamed()
    {
        using var runs = new Runs();
        var pipeline = SyntheticWith(
            "\"draws\": 40",
            "\"draws\": 10, \"fixed\": { \"skillLevel\": -1, \"skillBySize\": 0.25 }"
        );
        Assert.True(runs.Run("simulate", pipeline));

        Assert.True(runs.Run("estimate", pipeline));

        Assert.DoesNotContain(runs.Warnings, text => text.Contains("take-it-or-leave-it", StringComparison.Ordinal));
        Assert.Contains("skill is fixed", runs.Text("estimate.json"), StringComparison.Ordinal);
        Assert.InRange(runs.Result("estimate.json").Named("parameters", "costSd").Number("simulationShare"), 1e-4, 1);
    }

    [Fact]
    public void SimulateReplacesOnlyItsOwnFiles()
    {
        using var runs = new Runs();
        Assert.True(runs.Run("simulate", Synthetic));
        Assert.True(runs.Run("simulate", Synthetic));
        File.WriteAllText(runs.Folder.PathOf("out/markets.csv"), "mine");

        Assert.Contains(
            "left alone",
            Assert.Throws<InputException>(() => runs.Run("simulate", Synthetic)).Message,
            StringComparison.Ordinal
        );
        Assert.Equal("mine", runs.Text("markets.csv"));
    }

    [Fact]
    public void DescribeAccountsForEveryRow()
    {
        using var runs = new Runs();
        Array.ForEach(Files, file => runs.Folder.Write(file.Name, file.Text));
        Assert.True(runs.RunFile("describe", runs.Folder.PathOf("run.json")));

        var facts = runs.Result("describe.json");
        Assert.Equal(
            [(2.0, 0.0), (3, 1), (2, 1)],
            facts.Items("rows").Select(row => (row.Number("read"), row.Number("setAside")))
        );
        Assert.Equal(3, facts.Named("variables", "distance").Number("mean"));
        Assert.Equal(2, runs.Warnings.Count);
    }

    [Theory]
    [InlineData("c,m,B", "c,m,Z", "p.csv, line 3: product \"Z\" is not in")]
    [InlineData("2.5,7", "2.5,0", "p.csv, line 3: quantity is 0")]
    [InlineData("2.5,7", ",7", "p.csv, line 3: price is blank")]
    [InlineData("0.1,0", "far,0", "p.csv, line 3: transport_cost is \"far\"")]
    [InlineData("0.1,0", "0.1,o", "p.csv, line 3: north is \"o\"")]
    [InlineData("C,T", "A,T", "j.csv, line 4: product \"A\" is listed twice")]
    [InlineData("n,9", "n,0.5", "m.csv, line 3: outside is 0.5")]
    [InlineData("north*red", "north*rde", "\"rde\" is no column")]
    [InlineData("north*red", "red", "mean utilities absorb it")]
    [InlineData("north*red", "near", "needs a radius")]
    [InlineData("north*red", "price", "is an outcome")]
    [InlineData("\"tastes\"", "\"choiceSets\": \"traded\", \"tastes\"", "no chain of common buyers")]
    [InlineData("\"tastes\"", "\"industry\": { \"excludedPairs\": 0.1 }, \"tastes\"", "which the model lacks")]
    public void BadInputIsRefusedWithItsPlace(string good, string bad, string message)
    {
        using var runs = new Runs();
        Array.ForEach(Files, file =>
            runs.Folder.Write(file.Name, file.Text.Replace(good, bad, StringComparison.Ordinal))
        );

        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => runs.RunFile("estimate", runs.Folder.PathOf("run.json"))).Message,
            StringComparison.Ordinal
        );
    }

    private static string SyntheticWith(string old, string replacement) =>
        Synthetic.Replace(old, replacement, StringComparison.Ordinal);
}
