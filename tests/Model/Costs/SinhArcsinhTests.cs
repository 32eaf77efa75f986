using Counteroffer.Model.Costs;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Tests.Costs;

public sealed class SinhArcsinhTests
{
    private static readonly double[] Scores = [-4, -0.3, 0, 1, 5];

    [Theory]
    [InlineData(0.3, 0.6)]
    [InlineData(-2, -1)]
    [InlineData(3, 1.5)]
    public void ItHasItsStatedMeanSpreadAndShape(double skew, double tail)
    {
        var cost = new SinhArcsinhCost(2, 0.5, skew, tail);
        double Mean(Func<double, double> of) =>
            Integrate.GaussLegendre(z => of(cost.AtScore(z)) * Normal.PDF(0, 1, z), -12, 12, 512);
        double Raw(double z) => Math.Sinh((Math.Asinh(z) + skew) * Math.Exp(tail));
        var stretch = (cost.AtScore(2) - cost.AtScore(-2)) / (Raw(2) - Raw(-2));

        Assert.Equal(2, Mean(c => c), 1e-8);
        Assert.Equal(0.25, Mean(c => (c - 2) * (c - 2)), 1e-8);
        Assert.All(Scores, z => Assert.Equal(stretch * (Raw(z) - Raw(2)), cost.AtScore(z) - cost.AtScore(2), 1e-9));
        Assert.All(Scores, z => Assert.Equal(z, cost.ScoreOf(cost.AtScore(z)), 1e-6));
    }

    [Fact]
    public void ZerosGiveTheNormal() =>
        Assert.All(Scores, z => Assert.Equal(2 + (0.5 * z), new SinhArcsinhCost(2, 0.5, 0, 0).AtScore(z), 1e-12));
}
