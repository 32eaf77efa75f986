using System.Globalization;
using System.Text.Json;
using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Tests.Identification;

public sealed class SensitivityTests
{
    private static readonly string[] Names = ["a", "b", "c"];

    [ReferenceFact]
    public void TheProbitMeasuresMatchThePublishedOnes()
    {
        var folder = Folders.Reference("gmm");
        double[][] rows =
        [
            .. File.ReadLines(Path.Combine(folder, "probit.csv"))
                .Skip(1)
                .Select(line =>
                    line.Split(',').Skip(1).Select(x => double.Parse(x, CultureInfo.InvariantCulture)).ToArray()
                ),
        ];
        (int I, int J)[] pairs = [(1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (3, 3)];
        double Index(double[] row) => 0.57735 * (row[1] + row[2] + row[3]);
        double Product(double[] row, int k) => row[pairs[k].I] * row[pairs[k].J];
        var units = Dense.Matrix(rows.Length, 6, (n, k) =>
            (rows[n][0] - Normal.CDF(0, 1, Index(rows[n]))) * Product(rows[n], k)
        );
        var means = Dense.Vector(6, k => units.Column(k).Average());
        var covariance = Dense.Matrix(rows.Length, 6, (n, k) => (units[n, k] - means[k]) / rows.Length).Gram();
        var jacobian = Dense.Matrix(6, 3, (k, j) =>
            rows.Average(row => -Normal.PDF(0, 1, Index(row)) * row[j + 1] * Product(row, k))
        );

        var found = Sensitivity.Of(Names, jacobian, WeightRoots.Efficient(covariance), covariance);

        var expected = JsonSerializer.Deserialize<Dictionary<string, double[][]>>(
            File.ReadAllText(Path.Combine(folder, "probit-expected.json"))
        )!;
        var measures = new Dictionary<string, Func<Sensitivity, int, double?>>
        {
            ["sensitivity_to_bias"] = (s, k) => s.Raw[k],
            ["fundamental_sensitivity_to_noise"] = (s, k) => s.EfficientNoise[k],
            ["actual_sensitivity_to_noise"] = (s, k) => s.Noise[k],
            ["actual_sensitivity_to_removal"] = (s, k) => s.Removal[k],
            ["fundamental_sensitivity_to_removal"] = (s, k) => s.EfficientRemoval[k],
            ["sensitivity_to_weighting"] = (s, k) => s.Weighting[k],
        };
        Assert.All(expected, table =>
            Assert.All(Dense.Indices(18), n =>
                Assert.Equal(table.Value[n / 6][n % 6], measures[table.Key](found[n / 6], n % 6)!.Value, 2e-6)
            )
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void EveryMeasureMatchesBruteForceUnderAnInefficientWeight(ulong seed)
    {
        var random = new SeededRandom(seed);
        Matrix<double> Draw(int rows, int columns) =>
            Matrix<double>.Build.DenseOfArray(Dense.Matrix(rows, columns, (_, _) => random.NextUniform() - 0.5));
        static Matrix<double> Variance(Matrix<double> g, Matrix<double> w, Matrix<double> s) =>
            (g.Transpose() * w * g).Inverse() * g.Transpose() * w * s * w * g * (g.Transpose() * w * g).Inverse();
        var g = Draw(6, 3);
        var root = Draw(9, 6);
        var noise = Draw(12, 6);
        var w = root.Transpose() * root;
        var s = noise.Transpose() * noise;

        var found = Sensitivity.Of(Names, g.ToArray(), root.ToArray(), s.ToArray());

        foreach (var (j, k) in Dense.Indices(18).Select(n => (n / 6, n % 6)))
        {
            double Elasticity(Matrix<double> of, Func<Matrix<double>, Matrix<double>> variance)
            {
                var bump = Matrix<double>.Build.Dense(6, 6, (a, b) => a == k && b == k ? 1e-6 * of[k, k] : 0);
                return Math.Log(variance(of + bump)[j, j] / variance(of - bump)[j, j]) / 2e-6;
            }

            var fewer = g.RemoveRow(k);
            var wLeft = w.RemoveRow(k).RemoveColumn(k);
            var sLeft = s.RemoveRow(k).RemoveColumn(k);
            var move = -(root * g).QR().Solve(root.Column(k))[j];
            Assert.Equal(move, found[j].Raw[k], 1e-8);
            Assert.Equal(move * Math.Sqrt(s[k, k] / Variance(g, w, s)[j, j]), found[j].Standardised[k], 1e-8);
            Assert.Equal(Elasticity(s, changed => Variance(g, w, changed)), found[j].Noise[k], 1e-6);
            Assert.Equal(
                Elasticity(s, changed => Variance(g, changed.Inverse(), changed)),
                found[j].EfficientNoise[k],
                1e-6
            );
            Assert.Equal(Elasticity(w, changed => Variance(g, changed, s)), found[j].Weighting[k], 1e-6);
            Assert.Equal(
                (Variance(fewer, wLeft, sLeft)[j, j] / Variance(g, w, s)[j, j]) - 1,
                found[j].Removal[k]!.Value,
                1e-7
            );
            Assert.Equal(
                (Variance(fewer, sLeft.Inverse(), sLeft)[j, j] / Variance(g, s.Inverse(), s)[j, j]) - 1,
                found[j].EfficientRemoval[k]!.Value,
                1e-7
            );
        }
    }

    [Fact]
    public void RemovalLosesOnlyTheParametersThatNeedTheMoment()
    {
        // Two moments measure a; one alone measures b, and its copy adds nothing; one alone measures c.
        double[,] jacobian =
        {
            { 1, 0, 0 },
            { 1, 0, 0 },
            { 0, 1, 0 },
            { 0, 1, 0 },
            { 0, 0, 1e-9 },
        };
        var covariance = Dense.Matrix(5, 5, (k, l) => k == l || (k, l) is (2, 3) or (3, 2) ? 1 : 0);

        var found = Sensitivity.Of(Names, jacobian, WeightRoots.Efficient(covariance), covariance);

        double?[][] expected =
        [
            [1, 1, 0, 0, 0],
            [0, 0, 0, 0, 0],
            [0, 0, 0, 0, null],
        ];
        Assert.Equal(
            expected,
            found.Select(s => s.EfficientRemoval.Select(loss => loss is { } x ? Math.Round(x, 9) + 0 : loss).ToArray())
        );
        Assert.Null(found[2].Removal[4]);
    }
}
