using Counteroffer.Model.Numerics;
using CsCheck;

namespace Counteroffer.Model.Tests.Numerics;

public sealed class NumericsTests
{
    [Fact]
    public void OmegaSolvesItsEquationAtEveryLengthOfSpan() =>
        Gen.Double[-650, 5000]
            .Select(Gen.Double[-40, 40], Gen.Bool, (wide, near, far) => far ? wide : near)
            .Array[1, 21]
            .Sample(
                x =>
                {
                    var w = new double[x.Length];
                    WrightOmega.Of(x, w);
                    Assert.All(x.Zip(w), pair =>
                        Assert.Equal(0, (pair.Second + Math.Log(pair.Second) - pair.First) / (1 + pair.Second), 1e-12)
                    );
                },
                seed: "0000000000001",
                iter: 500
            );

    [Fact]
    public void VectorExpAndLogMatchTheScalarOnes() =>
        Gen.Double[-700, 700]
            .Select(Gen.Double[-1, 1], Gen.Bool, (wide, near, far) => far ? wide : near)
            .Array[8]
            .Sample(
                x =>
                {
                    var powers = new double[8];
                    var logs = new double[8];
                    Kernels.Exp(x, powers);
                    Kernels.Log(powers, logs);
                    Assert.All(x.Zip(powers), pair => Assert.Equal(1, pair.Second / Math.Exp(pair.First), 1e-15));
                    Assert.All(powers.Zip(logs), pair =>
                        Assert.Equal(Math.Log(pair.First), pair.Second, 1e-15 * Math.Abs(pair.Second))
                    );
                },
                seed: "0000000000001",
                iter: 2000
            );

    [Fact]
    public void OmegaOfZeroIsTheOmegaConstant() => Assert.Equal(0.5671432904097838, WrightOmega.Of(0), 1e-15);

    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    [InlineData(Sobol.MaxDimensions - 1)]
    public void EveryAlignedBlockOfSobolPointsIsStratified(int dimension)
    {
        var strata = Sobol.Strata(dimension, 1024, 5);

        Assert.Equal(Enumerable.Range(0, 1024), strata.Order());
        Assert.All(strata.Chunk(16), block =>
            Assert.Equal(Enumerable.Range(0, 16), block.Select(stratum => stratum / 64).Order())
        );
    }

    [Fact]
    public void SobolPointsIntegrateFarBetterThanRandomOnes()
    {
        // Each factor has mean one and variance 1/48, so random points would err by about 0.007.
        var points = Enumerable.Range(0, 8).Select(dimension => Sobol.Strata(dimension, 4096, 3)).ToArray();
        var mean = Enumerable
            .Range(0, 4096)
            .Average(i => points.Aggregate(1.0, (product, strata) => product * (0.75 + ((strata[i] + 0.5) / 8192))));

        Assert.Equal(1, mean, 3e-4);
    }

    [Fact]
    public void AHistogramKeepsTheMeansOfCubics()
    {
        var random = new SeededRandom(2);
        double[] logs = [.. Enumerable.Range(0, 300).Select(_ => random.NextNormal())];
        var histogram = new LogHistogram(24);
        histogram.Cover(logs);
        histogram.Add(logs, 1.0 / logs.Length);
        histogram.Finish();

        Assert.All([0, 1, 2, 3], power =>
            Assert.Equal(
                logs.Average(x => Math.Pow(x, power)),
                histogram.Points.Zip(histogram.Weights).Sum(bin => bin.Second * Math.Pow(Math.Log(bin.First), power)),
                1e-12
            )
        );
    }

    [Fact]
    public void TheSmoothStepIntegratesACubicAsASharpOneDoes()
    {
        // The sum over a unit grid of x² between two steps, against (b³ − a³)/3.
        var a = -7.3;
        var b = 5.6;
        var sum = Enumerable
            .Range(-15, 31)
            .Sum(x => x * x * (SmoothStep.Of<OneLane>(x - a) - SmoothStep.Of<OneLane>(x - b)).Sum());

        Assert.Equal(((b * b * b) - (a * a * a)) / 3, sum, 1e-10);
    }

    [Fact]
    public void InterpolationIsExactForACubic()
    {
        static double Cubic(double x) => 2 - x + (0.3 * x * x) - (0.05 * x * x * x);
        var coefficients = new double[4 * 6];
        EvenCubic.Fit([.. Enumerable.Range(0, 7).Select(x => Cubic(x))], coefficients);

        Assert.All([0, 0.4, 1.5, 3.3, 5.9, 6], x => Assert.Equal(Cubic(x), EvenCubic.At(coefficients, x), 1e-12));
    }
}
