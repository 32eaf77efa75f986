using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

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
    public void Cover(ReadOnlySpan<double> logs)
    {
        var lowest = TensorPrimitives.Min(logs);
        Step = Math.Max(TensorPrimitives.Max(logs) - lowest, 1e-9) / (size - 5);
        Start = lowest - (2 * Step);
        for (var i = 0; i < size; i++)
        {
            Points[i] = Start + (i * Step);
        }

        Kernels.Exp(Points, Points);
        Array.Clear(powerSums);
    }

    /// <summary>Adds draws, given as logarithms within the covered range, of one weight each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> logs, double weight)
    {
        var (start, perStep, last) = (Start, 1 / Step, size - 4);
        var sums = powerSums.AsSpan();
        foreach (var log in logs)
        {
            var position = (log - start) * perStep;
            var cell = Math.Min(Math.Max(double.ConvertToIntegerNative<int>(position), 2), last);
            var t = position - cell;
            var sum = sums.Slice(4 * cell, 4);
            var first = weight * t;
            sum[0] += weight;
            sum[1] += first;
            sum[2] += first * t;
            sum[3] += first * (t * t);
        }
    }

    /// <summary>Sets <see cref="Weights"/> from all draws added.</summary>
    public void Finish()
    {
        var weights = Weights;
        Array.Clear(weights);
        for (var cell = 2; cell <= size - 4; cell++)
        {
            var (s0, s1, s2, s3) = (powerSums[4 * cell], powerSums[(4 * cell) + 1], powerSums[(4 * cell) + 2], powerSums[(4 * cell) + 3]);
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
}
