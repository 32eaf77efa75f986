using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;

namespace Counteroffer.Estimation.Tests.Inference;

public sealed class DeltaMethodTests
{
    // The function 3a − 2b, where a and b have variances 4 and 1 and covariance 0.5: 36 + 4 − 6.
    private const double Variance = 34;

    [Theory]
    [InlineData(double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData(10, double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity, 10)]
    public void ALinearFunctionNeedsOnlyOneSideOfTheEstimate(double lowest, double highest) =>
        Assert.Equal(Math.Sqrt(Variance), StandardError(lowest, highest), 1e-10);

    [Fact]
    public void WithNeitherSideThereIsNoStandardError() => Assert.True(double.IsNaN(StandardError(10, 10)));

    /// <summary>The function has values only where a is within these limits. Its estimate is 10.</summary>
    private static double StandardError(double lowest, double highest)
    {
        double[,] covariance =
        {
            { 4, 0.5 },
            { 0.5, 1 },
        };
        var method = new DeltaMethod(
            [new ParameterEstimate("a", 10, 2, false, false), new ParameterEstimate("b", 1, 1, false, false)],
            [new Parameter("a", 10), new Parameter("b", 1)],
            (i, j) => covariance[i, j]
        );
        double Value(double a, double b) => a < lowest || a > highest ? double.NaN : (3 * a) - (2 * b);

        return method.StandardError(index => Value(method.Points[index][0], method.Points[index][1]));
    }
}
