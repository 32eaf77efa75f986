using System.Globalization;
using System.Text.Json;
using Counteroffer.Estimation.Moments;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Tests.Moments;

/// <summary>Griliches' wage equation, through the public API alone.</summary>
public sealed class StataTests
{
    [ReferenceTheory]
    [InlineData("results_twostep", Weighting.TwoStep)]
    [InlineData("results_onestep", Weighting.OneStep)]
    [InlineData("results_iterated", Weighting.Iterated)]
    public void MatchesStataToSixDigits(string key, Weighting weighting)
    {
        var lines = File.ReadAllLines(Folders.Reference("gmm/griliches76.csv"));
        var header = lines[0].Split(',');
        var rows = lines
            .Skip(1)
            .Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())
            .ToArray();

        // A name is the constant, a year for its dummy, or a column.
        double Cell(double[] row, string name)
        {
            if (name == "one")
            {
                return 1;
            }

            if (int.TryParse(name, CultureInfo.InvariantCulture, out var year))
            {
                return Cell(row, "year") == year ? 1 : 0;
            }

            return row[Array.IndexOf(header, name)];
        }

        double[][] Table(string[] names) => [.. rows.Select(row => names.Select(name => Cell(row, name)).ToArray())];

        string[] exogenous = ["expr", "tenure", "rns", "smsa", "67", "68", "69", "70", "71", "73", "one"];
        string[] regressors = ["s", "iq", .. exogenous];
        string[] instruments = [.. exogenous, "med", "kww", "age", "mrt"];
        var x = Table(regressors);
        var z = Table(instruments);
        var y = Table(["lw"]);
        var problem = new UnitMomentProblem(
            [.. regressors.Select(name => new Parameter(name, 0))],
            instruments,
            rows.Length,
            (b, i, moments) =>
            {
                var error = y[i][0];
                for (var k = 0; k < b.Length; k++)
                {
                    error -= x[i][k] * b[k];
                }

                for (var k = 0; k < moments.Length; k++)
                {
                    moments[k] = z[i][k] * error;
                }
            }
        );
        var matrix = Matrix<double>.Build.DenseOfRowArrays(z);
        var first = (matrix.TransposeThisAndMultiply(matrix) / rows.Length).Inverse().ToArray();

        var estimate = MomentEstimator.Estimate(
            problem,
            new()
            {
                Weighting = weighting,
                FirstWeight = first,
                CenterCovariance = false,
            }
        );

        using var file = JsonDocument.Parse(File.ReadAllText(Folders.Reference("gmm/griliches-expected.json")));
        var expected = file.RootElement.GetProperty(key);
        Assert.True(estimate.Converged, estimate.Status);
        for (var k = 0; k < regressors.Length; k++)
        {
            Assert.Equal(1, estimate.Values[k] / expected.GetProperty("b")[k].GetDouble(), 1e-6);
            Assert.Equal(1, estimate.Parameters[k].Se!.Value / expected.GetProperty("se")[k].GetDouble(), 1e-6);
        }

        // After one step Stata reports Sargan's statistic, which assumes a constant error variance. Ours does not.
        var variance = x.Select((row, i) => Math.Pow(y[i][0] - row.Zip(estimate.Values, (v, b) => v * b).Sum(), 2))
            .Average();
        var j =
            weighting == Weighting.OneStep ? rows.Length * estimate.Objective!.Value / variance : estimate.J!.Statistic;
        Assert.Equal(1, j / expected.GetProperty("J").GetDouble(), 1e-6);
        Assert.Equal(2, estimate.J!.Df);
    }
}
