using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>Sums of numbers that are held as logarithms.</summary>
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

    /// <summary>
    /// <c>sums[i] = ln(exp(sums[i]) + exp(values[i]))</c>. An empty sum is <see cref="double.MinValue"/>.
    /// </summary>
    public static void Add(ReadOnlySpan<double> values, Span<double> sums)
    {
        var kernel = new Pairs(values[..sums.Length], sums);
        Kernels.Run(ref kernel, sums.Length);
    }

    private readonly ref struct Pairs(ReadOnlySpan<double> values, Span<double> sums) : IKernel
    {
        private readonly ReadOnlySpan<double> values = values;
        private readonly Span<double> sums = sums;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                var larger = T.Max(Kernels.Load<T>(values, i), Kernels.Load<T>(sums, i));
                var smaller = T.Min(Kernels.Load<T>(values, i), Kernels.Load<T>(sums, i));
                var ratio = T.Exp(T.Max(smaller - larger, -Kernels.SafeExponent));
                Kernels.Store(larger + T.Log(ratio + 1), sums, i);
            }
        }
    }
}
