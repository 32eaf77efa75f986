using Counteroffer.Model.Numerics;
using MathNet.Numerics;

namespace Counteroffer.Model.Tests.Numerics;

public sealed class NormalTailTests
{
    public static TheoryData<double> Scores { get; } = [-30, -6, -1.3, 0, 0.4, 2, 5.5, 12, 30];

    [Theory]
    [MemberData(nameof(Scores))]
    public void TheTailHasNineDigitsHoweverFarOut(double x) =>
        Assert.Equal(1, NormalTail.Above(x) / (SpecialFunctions.Erfc(x / Math.Sqrt(2)) / 2), 1e-9);

    [Theory]
    [MemberData(nameof(Scores))]
    public void TheLossIsTheAreaUnderTheTail(double k)
    {
        var end = k < 5 ? 12 : k + (40 / k);
        var area = Integrate.GaussLegendre(x => SpecialFunctions.Erfc(x / Math.Sqrt(2)) / 2, k, end, 256);

        var logLoss = NormalTail.LogLoss<OneLane>(k, out var fall).Sum();

        Assert.Equal(Math.Log(area), logLoss, 1e-6);
        Assert.Equal(1, fall.Sum() * area / NormalTail.Above(k), 1e-6);
    }
}
