namespace Counteroffer.Model.Numerics;

internal static class LogSum
{
    /// <summary><c>ln Σ exp(x)</c>, shifted so that it cannot overflow.</summary>
    public static double Of(ReadOnlySpan<double> values)
    {
        var largest = double.NegativeInfinity;
        foreach (var value in values)
        {
            largest = Math.Max(largest, value);
        }

        var sum = 0.0;
        foreach (var value in values)
        {
            sum += Math.Exp(value - largest);
        }

        return double.IsInfinity(largest) ? largest : largest + Math.Log(sum);
    }
}
