using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests;

public sealed class IdentifyTests
{
    private static readonly Parameter[] Two = [new("a", 1), new("b", 1)];

    [Theory]
    [InlineData(Weighting.TwoStep)]
    [InlineData(Weighting.Identity)]
    public void ALinearModelHasTheWaldIntervalUnderAnyWeight(Weighting weighting)
    {
        var result = Identify(Two, p => [p[0] - 1, p[0] + p[1] - 3, (2 * p[1]) - 4.01], weighting: weighting);

        Assert.Empty(result.Warnings);
        Assert.Equal(2, result.Profiles.Count);
        foreach (var (profile, estimate) in result.Profiles.Zip(result.Parameters))
        {
            var halfWidth = 1.96 * estimate.Se!.Value;
            var tolerance = 0.01 * profile.Se;
            Assert.Equal(estimate.Estimate - halfWidth, profile.Lower.Value!.Value, tolerance);
            Assert.Equal(estimate.Estimate + halfWidth, profile.Upper.Value!.Value, tolerance);
        }
    }

    [Fact]
    public void ABentProfileFollowsItsClosedFormAndIsWarnedAbout()
    {
        var result = Identify(Two, p => [0.05 * (Math.Exp(p[0]) - 1), p[1] - (p[0] * p[0])]);

        Assert.All(result.Profiles[0].Points, point =>
        {
            // Whatever a is, b can fit the second moment. So only the first one's gap is left.
            var gap = 0.05 * (Math.Exp(point.Value) - 1);
            Assert.Equal(Math.Pow(gap / result.Moments[0].Se, 2), point.Statistic!.Value, 0.02);
        });
        Assert.Equal(ProfileEndKind.BeyondGrid, result.Profiles[0].Lower.Kind);
        Assert.Contains(result.Warnings, warning =>
            warning.Contains("differs from the Wald", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void WeakParametersAreNamedWhateverTheUnits()
    {
        IdentifyResult In(double unit) =>
            Identify(
                [new("a", unit), new("b", 1), new("c", 1)],
                p => [(p[0] / unit) + p[1] - 2, (p[0] / unit) + (1.01 * p[1]) - 2.01, p[2] - 1],
                """{ "profilePoints": 0, "scanPoints": 0 }"""
            );
        var plain = In(1);
        var scaled = In(1e4);

        Assert.Equal([true, true, false], scaled.Conditioning.Parameters.Select(p => p.IsWeak));
        Assert.Equal(1, scaled.Conditioning.ConditionNumber!.Value / plain.Conditioning.ConditionNumber!.Value, 1e-4);
        Assert.StartsWith("Weakly identified: a (", Assert.Single(scaled.Warnings), StringComparison.Ordinal);
        Assert.Empty(plain.Profiles);
        Assert.Null(plain.Scan);
    }

    [Fact]
    public void TheScanHasTheQuartilesOfUniformsAndCountsFailures()
    {
        var result = Identify(
            Two,
            p => [p[0] > 1.5 ? double.NaN : p[0] - 1, p[1] - 1],
            """{ "scanPoints": 1024, "scanBins": 4, "box": { "a": [0, 2], "b": [0, 4] } }"""
        );

        var a = result.Scan!.Parameters[0];
        Assert.Equal([0, 0, 0, 256], a.Bins.Select(bin => bin.Failed));
        Assert.Equal(["m0", "m1"], result.Scan.Parameters.Select(axis => axis.Strongest));
        Assert.Equal(-0.25, a.Moments[0].Median[1], 0.005);
        Assert.Equal(2, a.Moments[1].UpperQuartile[1], 0.02);
        Assert.Equal(8 / 9.0, a.Moments[0].Response, 0.001);
        Assert.Contains(result.Warnings, warning =>
            warning.Contains("256 of the scan's 1024", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void ALowerPointElsewhereIsReported()
    {
        var result = Identify(
            [new("a", 1)],
            p => [(p[0] * p[0]) - 1, 0.2 * (p[0] + 1)],
            """{ "box": { "a": [-2, 2] } }"""
        );

        Assert.Equal(-1, result.Scan!.Best!.Values[0], 0.02);
        Assert.Contains(result.Warnings, warning =>
            warning.StartsWith("The scan found a lower", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void FailedPointsAndHeldParametersAreMarked()
    {
        Parameter[] parameters = [new("a", 1), new("b", 1) { Lower = 0 }, new("c", 1) { IsFixed = true }];

        var result = Identify(parameters, p => [p[0] > 1.005 ? double.NaN : p[0] - 1, p[1] + p[2]]);

        Assert.Equal("a", Assert.Single(result.Sensitivity).Name);
        Assert.Equal(
            [true, true, true, true, false, false, false],
            Assert.Single(result.Profiles).Points.Select(at => at.Converged)
        );
        Assert.Equal(new ProfileEnd(null, ProfileEndKind.Failed), result.Profiles[0].Upper);
        Assert.Equal(["a", "b"], result.Scan!.Parameters.Select(axis => axis.Name));
        Assert.Contains(result.Summary(), sentence => sentence.StartsWith("On a bound: b.", StringComparison.Ordinal));
        var cells = result.Tables().SelectMany(table => table.Rows).SelectMany(row => row);
        Assert.Contains("not identified", cells.Select(cell => cell.Exact));
    }

    [Theory]
    [InlineData("""{ "scanPoints": 100 }""", "power of two")]
    [InlineData("""{ "profile": ["z"] }""", "Choose among a, b")]
    [InlineData("""{ "box": { "z": [0, 1] } }""", "Choose among a, b")]
    [InlineData("""{ "box": { "a": [1, 0] } }""", "a lower and a higher")]
    public void BadSettingsAreRefusedWithARemedy(string settings, string remedy)
    {
        var error = Assert.Throws<InputException>(() => Identify(Two, p => [p[0], p[1]], settings));

        Assert.Contains(remedy, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AStudyGivesTheSameFilesOnAnyThreadsAndFromItsStoredResult()
    {
        using var runs = new Runs();
        runs.Run(
            "simulate",
            """
            { "data": { "path": "out/offers.csv" }, "estimate": { "draws": 256, "simulationReplicates": 2 },
              "model": { "alpha": 1, "lambda": 0.4, "outsideOption": false,
                         "firms": [{ "count": 3, "cost": { "mean": 5, "sd": 0.5 } }] } }
            """
        );
        string Files(string command, int threads)
        {
            var request = new RunRequest(
                command,
                runs.Folder.PathOf("pipeline.json"),
                runs.Folder.PathOf("out"),
                threads
            );
            var run = new StudyRun(request, runs, CancellationToken.None);
            IdentifyStage.Run(run, Read("""{ "profilePoints": 1, "scanPoints": 32 }"""));
            return runs.Text("identify.json")
                + runs.Text("identify-sensitivity.csv")
                + runs.Text("identify-scan.csv")
                + runs.Text("identify-intervals.csv");
        }

        var first = Files("identify", 1);
        Assert.Equal(first, Files("identify", 2));
        Assert.Equal(first, Files("run", 2));
        Assert.Contains(runs.Steps, step => step.StartsWith("identify: reusing", StringComparison.Ordinal));
        var profiles = runs.Result("identify.json").Items("profiles");
        Assert.Equal(4, profiles.Count(profile => (string?)profile["upper"]!["kind"] == "crossed"));
    }

    private static IdentifySettings Read(string settings) =>
        IdentifySettings.Read(SettingsBlock.Parse(settings, "p.json"));

    // A unit's noise in moment k has the sign of the unit's k-th bit. Over the 16 units the moments' noises are
    // therefore orthogonal and average exactly zero, with standard errors of (k + 1) / 32.
    private static double Noise(int unit, int k) => (((unit >> k) & 1) - 0.5) * (k + 1) / 4;

    private static IdentifyResult Identify(
        Parameter[] parameters,
        Func<double[], double[]> model,
        string settings = "{}",
        Weighting weighting = Weighting.TwoStep
    )
    {
        string[] names = [.. model([.. parameters.Select(p => p.Start)]).Select((_, k) => $"m{k}")];
        var problem = new UnitMomentProblem(parameters, names, 16, (p, unit, moments) =>
        {
            var predicted = model(p.ToArray());
            for (var k = 0; k < predicted.Length; k++)
            {
                moments[k] = Noise(unit, k) - predicted[k];
            }
        });
        var estimate = MomentEstimator.Estimate(problem, new EstimationOptions { Weighting = weighting });
        var fit = FittedProblem.Of(problem, estimate.Parameters, estimate.Anchor!, estimate.Weight!);
        return IdentifyStage.Compute(
            fit,
            Read(settings),
            seed: 1,
            threads: 2,
            (_, _, _) => { },
            CancellationToken.None
        );
    }
}
