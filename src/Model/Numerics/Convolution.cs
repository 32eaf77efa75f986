using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>Sums over evenly spaced points whose terms depend on the distance between two points alone.</summary>
internal static class Convolution
{
    /// <summary>
    /// <c>sums[j] = Σ values[i] × kernel[j − i + values.Length − 1]</c>. The kernel thus starts at the distance
    /// from the last value to the first sum.
    /// </summary>
    public static void Of(ReadOnlySpan<double> values, ReadOnlySpan<double> kernel, Span<double> sums)
    {
        var work = new Sums(values, kernel[..(values.Length + sums.Length - 1)], sums);
        Kernels.Run(ref work, sums.Length);
    }

    private readonly ref struct Sums(ReadOnlySpan<double> values, ReadOnlySpan<double> kernel, Span<double> sums)
        : IKernel
    {
        private readonly ReadOnlySpan<double> values = values;
        private readonly ReadOnlySpan<double> kernel = kernel;
        private readonly Span<double> sums = sums;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            // Four vectors of sums at a time, so that no addition waits for the one before.
            var j = start;
            for (; j + (4 * T.Count) <= end; j += 4 * T.Count)
            {
                T first = 0;
                T second = 0;
                T third = 0;
                T fourth = 0;
                var at = j + values.Length;
                foreach (T value in values)
                {
                    at--;
                    first = T.MultiplyAdd(value, Kernels.Load<T>(kernel, at), first);
                    second = T.MultiplyAdd(value, Kernels.Load<T>(kernel, at + T.Count), second);
                    third = T.MultiplyAdd(value, Kernels.Load<T>(kernel, at + (2 * T.Count)), third);
                    fourth = T.MultiplyAdd(value, Kernels.Load<T>(kernel, at + (3 * T.Count)), fourth);
                }

                Kernels.Store(first, sums, j);
                Kernels.Store(second, sums, j + T.Count);
                Kernels.Store(third, sums, j + (2 * T.Count));
                Kernels.Store(fourth, sums, j + (3 * T.Count));
            }

            // The remaining sums are taken one vector at a time.
            for (; j < end; j += T.Count)
            {
                T sum = 0;
                var at = j + values.Length;
                foreach (T value in values)
                {
                    at--;
                    sum = T.MultiplyAdd(value, Kernels.Load<T>(kernel, at), sum);
                }

                Kernels.Store(sum, sums, j);
            }
        }
    }
}
