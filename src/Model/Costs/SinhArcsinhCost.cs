using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Costs;

/// <summary>
/// Jones and Pewsey's (2009) family: X = sinh((asinh Z + skew) exp(tail)) for a standard normal Z, shifted and
/// stretched to the given mean and standard deviation. A positive skew lengthens the upper tail, and a positive tail
/// lengthens both.
/// </summary>
internal sealed record SinhArcsinhCost : CostDistribution
{
    private readonly double power;
    private readonly double meanOfX;
    private readonly double sdOfX;

    public SinhArcsinhCost(double mean, double sd, double skew, double tail)
        : base(mean, sd)
    {
        Skew = skew;
        Tail = tail;
        power = Math.Exp(tail);

        // Expand sinh(a + b), and sinh² x = (cosh 2x − 1)/2, by the addition formulas. The terms that are odd in Z have
        // mean zero, since Z is symmetric.
        meanOfX = Math.Sinh(power * skew) * MeanCosh(power);
        var meanSquare = ((Math.Cosh(2 * power * skew) * MeanCosh(2 * power)) - 1) / 2;
        sdOfX = Math.Sqrt(meanSquare - (meanOfX * meanOfX));
    }

    public double Skew { get; }

    public double Tail { get; }

    public override void AtScores(ReadOnlySpan<double> scores, Span<double> costs)
    {
        var kernel = new Transform(scores, power, power * Skew, costs[..scores.Length]);
        Kernels.Run(ref kernel, scores.Length);

        // The span now holds X, which remains to be shifted and stretched.
        Kernels.Affine(costs[..scores.Length], Sd / sdOfX, Mean - (Sd * meanOfX / sdOfX), costs);
    }

    public override double ScoreOf(double cost)
    {
        var x = meanOfX + (sdOfX * (cost - Mean) / Sd);
        return Math.Sinh((Math.Asinh(x) / power) - Skew);
    }

    public override void ScoresOf(ReadOnlySpan<double> costs, Span<double> scores)
    {
        scores = scores[..costs.Length];
        Kernels.Affine(costs, 1, -Mean, scores);
        Kernels.Affine(scores, sdOfX / Sd, meanOfX, scores);
        var kernel = new Transform(scores, 1 / power, -Skew, scores);
        Kernels.Run(ref kernel, scores.Length);
    }

    // E cosh(q asinh Z). In t = asinh z the integrand falls so fast that the trapezoid rule is exact to rounding.
    private static double MeanCosh(double q)
    {
        // The last point is at z = sinh 3.6, which is over 18. The integrand is even, and 1 at zero.
        const double Step = 0.1;
        const int Steps = 36;
        var sum = 1.0;
        for (var i = 1; i <= Steps; i++)
        {
            var t = i * Step;
            var z = Math.Sinh(t);
            sum += 2 * Math.Cosh(q * t) * Math.Cosh(t) * Math.Exp(-z * z / 2);
        }

        return sum * Step * NormalTail.Peak;
    }

    // sinh(slope × asinh x + shift), which is both the map from Z to X and its inverse.
    private readonly ref struct Transform(ReadOnlySpan<double> source, double slope, double shift, Span<double> target)
        : IKernel
    {
        private readonly ReadOnlySpan<double> source = source;
        private readonly Span<double> target = target;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                var x = Kernels.Load<T>(source, i);

                // asinh x = ±ln(|x| + √(x² + 1)), which unlike the form without |x| loses no digits below zero.
                var size = T.Log(T.Max(x, 0.0 - x) + T.Sqrt(T.MultiplyAdd(x, x, 1)));
                var asinh = T.IfLess(x, 0, 0.0 - size, size);
                var exponent = T.MultiplyAdd(asinh, slope, shift);
                var growth = T.Exp(T.Max(-Kernels.SafeExponent, T.Min(Kernels.SafeExponent, exponent)));
                Kernels.Store((growth - (1.0 / growth)) * 0.5, target, i);
            }
        }
    }
}
