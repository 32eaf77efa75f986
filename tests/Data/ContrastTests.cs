namespace Counteroffer.Data.Tests;

public sealed class ContrastTests
{
    [Theory]
    [InlineData(50.123, 7.4567, "50.1", "7.46")]
    [InlineData(1.000312, 1.002087, "1.0003", "1.0021")]
    [InlineData(1.0003, 0.99943, "1.0003", "0.99943")]
    [InlineData(-123456.7, -123458.9, "-123456.7", "-123458.9")]
    [InlineData(0.3, 0.30000000000000004, "0.3", "0.30000000000000004")]
    [InlineData(0.0, 0.0, "0", "0")]
    [InlineData(0.12345, double.PositiveInfinity, "0.123", "Infinity")]
    public void TheGapDecidesTheDigits(double first, double second, string firstShown, string secondShown) =>
        Assert.Equal((firstShown, secondShown), Contrast.Of(first, second, digits: 3));
}
