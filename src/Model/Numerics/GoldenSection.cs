namespace Counteroffer.Model.Numerics;

/// <summary>A bracketed search that, unlike MathNet's, stays inside its bracket and accepts a maximum at an end.</summary>
internal static class GoldenSection
{
    private const double Ratio = 0.6180339887498949;

    /// <summary>A local maximum between two points, located to within <paramref name="tolerance"/>.</summary>
    public static (double At, double Value) Maximise(Func<double, double> f, double low, double high, double tolerance)
    {
        var (left, right) = (high - (Ratio * (high - low)), low + (Ratio * (high - low)));
        var (atLeft, atRight) = (f(left), f(right));
        for (var width = high - low; width > tolerance; width *= Ratio)
        {
            if (atLeft > atRight)
            {
                (high, right, atRight) = (right, left, atLeft);
                atLeft = f(left = high - (Ratio * (high - low)));
            }
            else
            {
                (low, left, atLeft) = (left, right, atRight);
                atRight = f(right = low + (Ratio * (high - low)));
            }
        }

        return atLeft > atRight ? (left, atLeft) : (right, atRight);
    }
}
