using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// Many weighted draws of a positive number, condensed onto a few points evenly spaced in its logarithm.
/// Cubic B-splines spread each draw, and a sharpening filter undoes their variance: means of smooth
/// functions are kept to order four in the spacing, and are twice differentiable in the draws.
/// Weights can be slightly negative.
/// <para>To fill it, call <see cref="Cover"/>, <see cref="Add"/> as often as needed, and <see cref="Finish"/>.</para>
/// </summary>
internal sealed class LogHistogram(int size)
{
    // The points stay apart even if all draws are equal.
    private const double NarrowestRange = 1e-9;

    // A draw is spread to its neighbours, so this many points lie beyond the draws at each end.
    private const int Margin = 2;

    // For each cell between two points, the weighted sums of 1, t, t² and t³, where t is a draw's place in the cell.
    private const int Powers = 4;
    private readonly double[] powerSums = new double[Powers * size];

    public double[] Points { get; } = new double[size];

    public double[] Weights { get; } = new double[size];

    /// <summary>The logarithm of the first point.</summary>
    public double Start { get; private set; }

    /// <summary>The distance between two points' logarithms.</summary>
    public double Step { get; private set; }

    /// <summary>Empties the histogram and lays its points over the range of <paramref name="logs"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Cover(ReadOnlySpan<double> logs)
    {
        var range = new Range(logs);
        Kernels.Run(ref range, logs.Length);
        Step = Math.Max(range.Highest - range.Lowest, NarrowestRange) / (size - 1 - (2 * Margin));
        Start = range.Lowest - (Margin * Step);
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
        var start = Start;
        var perStep = 1 / Step;
        var lastCell = (uint)size - 4;
        ref var sums = ref MemoryMarshal.GetArrayDataReference(powerSums);
        foreach (var log in logs)
        {
            // The unsigned minimum keeps any position, even a NaN, inside the array.
            var position = (log - start) * perStep;
            var cell = Math.Min((uint)double.ConvertToIntegerNative<int>(position), lastCell);
            var t = position - (int)cell;
            var lowPowers = Vector128.Create(weight, weight * t);
            var highPowers = lowPowers * (t * t);
            var lowAt = Powers * cell;
            var highAt = lowAt + 2;
            (Vector128.LoadUnsafe(ref sums, lowAt) + lowPowers).StoreUnsafe(ref sums, lowAt);
            (Vector128.LoadUnsafe(ref sums, highAt) + highPowers).StoreUnsafe(ref sums, highAt);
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
            // Each of the four nearest points' B-splines is a cubic in t, so the sums of t's powers give its weight.
            var s0 = powerSums[Powers * cell];
            var s1 = powerSums[(Powers * cell) + 1];
            var s2 = powerSums[(Powers * cell) + 2];
            var s3 = powerSums[(Powers * cell) + 3];
            weights[cell - 1] += (s0 - (3 * s1) + (3 * s2) - s3) / 6;
            weights[cell] += ((4 * s0) - (6 * s2) + (3 * s3)) / 6;
            weights[cell + 1] += (s0 + (3 * s1) + (3 * s2) - (3 * s3)) / 6;
            weights[cell + 2] += s3 / 6;
        }

        // The filter (−1, 8, −1)/6 has a variance of −1/3, which cancels that of the B-spline.
        var before = 0.0;
        for (var i = 0; i < size; i++)
        {
            var here = weights[i];
            var after = i + 1 < size ? weights[i + 1] : 0;
            weights[i] = ((8 * here) - before - after) / 6;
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
            T low = Lowest;
            T high = Highest;
            for (var i = start; i < end; i += T.Count)
            {
                var value = Kernels.Load<T>(values, i);
                low = T.Min(low, value);
                high = T.Max(high, value);
            }

            Span<double> lows = stackalloc double[T.Count];
            Span<double> highs = stackalloc double[T.Count];
            Kernels.Store(low, lows, 0);
            Kernels.Store(high, highs, 0);
            for (var lane = 0; lane < T.Count; lane++)
            {
                Lowest = Math.Min(Lowest, lows[lane]);
                Highest = Math.Max(Highest, highs[lane]);
            }
        }
    }
}
