using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace Counteroffer.Estimation.Inference;

/// <summary>How many standard errors an interval reaches to each side.</summary>
internal static class Critical
{
    public const double UsualLevel = 0.95;

    /// <param name="level">The interval's coverage.</param>
    /// <param name="degreesOfFreedom">Of the standard error, where it rests on few clusters; else null.</param>
    public static double Of(double level, double? degreesOfFreedom = null)
    {
        if (degreesOfFreedom is not { } df)
        {
            return Normal.InvCDF(0, 1, (1 + level) / 2);
        }

        // Both tails of Student's t are a beta function of x = ν/(ν + t²), which lies between 0 and 1.
        double ExcessTail(double x) => SpecialFunctions.BetaRegularized(df / 2, 0.5, x) - (1 - level);
        var root = Brent.FindRoot(ExcessTail, 0, 1, accuracy: 1e-12, maxIterations: 200);
        return Math.Sqrt(df * (1 - root) / root);
    }

    /// <summary>The factor by which resampling few clusters understates a standard error.</summary>
    public static double ResamplingShortfall(double? degreesOfFreedom) =>
        degreesOfFreedom is { } df ? Math.Sqrt((df + 1) / df) : 1;

    /// <summary>
    /// The factor by which it understates the reach of an interval, which must allow for a noisy error too.
    /// </summary>
    public static double IntervalShortfall(double level, double? degreesOfFreedom) =>
        ResamplingShortfall(degreesOfFreedom) * Of(level, degreesOfFreedom) / Of(level);
}
