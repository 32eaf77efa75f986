using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// Many weighted draws of a positive number, condensed onto a few points evenly spaced in its logarithm.
/// Cubic B-splines spread each draw, and a sharpening filter undoes their variance: means of smooth
/// functions are kept to order four in the spacing, and are twice differentiable in the draws.
/// Weights can be slightly negative.
/// </summary>
internal sealed class LogHistogram(int size)
{
    private readonly double[] powerSums = new double[4 * size];

    public double[] Points { get; } = new double[size];

    public double[] Weights { get; } = new double[size];

    /// <summary>The logarithm of the first point.</summary>
    public double Start { get; private set; }

    public double Step { get; private set; }

    /// <summary>Empties the histogram and lays its points over the range of <paramref name="logs"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Cover(ReadOnlySpan<double> logs)
    {
        var range = new Range(logs);
        Kernels.Run(ref range, logs.Length);
        Step = Math.Max(range.Highest - range.Lowest, 1e-9) / (size - 5);
        Start = range.Lowest - (2 * Step);
        for (var i = 0; i < size; i++)
        {
            Points[i] = Start + (i * Step);
        }

        Kernels.Exp(Points, Points);
        Array.Clear(powerSums);
    }

    /// <summary>Adds draws, given as logarithms within the covered range, of one weight each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<double> logs, double weight)
    {
        var (start, perStep, last) = (Start, 1 / Step, (uint)size - 4);
        ref var sums = ref MemoryMarshal.GetArrayDataReference(powerSums);
        foreach (var log in logs)
        {
            // The unsigned minimum keeps any position, even a NaN, inside the array.
            var position = (log - start) * perStep;
            var cell = Math.Min((uint)double.ConvertToIntegerNative<int>(position), last);
            var t = position - (int)cell;
            var low = Vector128.Create(weight, weight * t);
            (Vector128.LoadUnsafe(ref sums, 4 * cell) + low).StoreUnsafe(ref sums, 4 * cell);
            (Vector128.LoadUnsafe(ref sums, (4 * cell) + 2) + (low * (t * t))).StoreUnsafe(ref sums, (4 * cell) + 2);
        }
    }

    /// <summary>Sets <see cref="Weights"/> from all draws added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Finish()
    {
        var weights = Weights;
        Array.Clear(weights);
        for (var cell = 1; cell <= size - 4; cell++)
        {
            var (s0, s1, s2, s3) = (
                powerSums[4 * cell],
                powerSums[(4 * cell) + 1],
                powerSums[(4 * cell) + 2],
                powerSums[(4 * cell) + 3]
            );
            weights[cell - 1] += (s0 - (3 * s1) + (3 * s2) - s3) / 6;
            weights[cell] += ((4 * s0) - (6 * s2) + (3 * s3)) / 6;
            weights[cell + 1] += (s0 + (3 * s1) + (3 * s2) - (3 * s3)) / 6;
            weights[cell + 2] += s3 / 6;
        }

        var before = 0.0;
        for (var i = 0; i < size; i++)
        {
            var here = weights[i];
            weights[i] = ((8 * here) - before - (i + 1 < size ? weights[i + 1] : 0)) / 6;
            before = here;
        }
    }

    private ref struct Range(ReadOnlySpan<double> values) : IKernel
    {
        public double Lowest = double.PositiveInfinity;
        public double Highest = double.NegativeInfinity;
        private readonly ReadOnlySpan<double> values = values;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            T low = Lowest,
                high = Highest;
            for (var i = start; i < end; i += T.Count)
            {
                (low, high) = (T.Min(low, Kernels.Load<T>(values, i)), T.Max(high, Kernels.Load<T>(values, i)));
            }

            Span<double> lanes = stackalloc double[2 * T.Count];
            Kernels.Store(low, lanes, 0);
            Kernels.Store(high, lanes, T.Count);
            for (var i = 0; i < T.Count; i++)
            {
                (Lowest, Highest) = (Math.Min(Lowest, lanes[i]), Math.Max(Highest, lanes[T.Count + i]));
            }
        }
    }
}
