using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// The measures of <see cref="ImprovementKernel"/> to expect once both offers are rounded. The initial offer falls
/// anywhere within a step, so an improvement of 2.3 steps is recorded as 2 seven times in ten and as 3 otherwise, and a
/// small one often as none.
/// </summary>
internal sealed class RoundedMeasures
{
    private const int Points = 384;
    private const int Count = ImprovementKernel.Count;

    // A cubic for each measure: all their constants, then all their linear terms, and so on.
    private const int PerInterval = 4 * Count;

    // ε is a typical small rounding step over this.
    private const double OffsetDivisor = 40;

    // Just inside the last interval.
    private const double LastPosition = Points - 1.000001;

    private readonly double[] coefficients = new double[PerInterval * (Points - 1)];
    private readonly double offset;
    private readonly double origin;
    private readonly double perStep;

    /// <param name="kernel">The measures of a recorded improvement.</param>
    /// <param name="ticks">Equally likely rounding steps, ascending.</param>
    /// <param name="largest">An improvement beyond which the measures have all but reached their limits.</param>
    public RoundedMeasures(ImprovementKernel kernel, double[] ticks, double largest)
    {
        // The table is even in ln(Δ + ε). Below ε, a small part of any step, it is flattened so that a refusal makes no
        // kink.
        offset = ticks[ticks.Length / 4] / OffsetDivisor;
        origin = Math.Log(offset);
        perStep = (Points - 1) / Math.Log(1 + (largest / offset));
        var table = new double[Count * Points];
        var measures = new double[2 * Count];
        for (var i = 0; i < Points; i++)
        {
            var improvement = offset * (Math.Exp(i / perStep) - 1);
            var flattened = Math.Pow(improvement, 3) / ((improvement * improvement) + (offset * offset));
            foreach (var tick in ticks)
            {
                var whole = Math.Floor(flattened / tick);
                kernel.Observed([whole * tick, (whole + 1) * tick], measures);
                for (var k = 0; k < Count; k++)
                {
                    var roundedDown = measures[2 * k];
                    var roundedUp = measures[(2 * k) + 1];
                    table[(k * Points) + i] +=
                        double.Lerp(roundedDown, roundedUp, (flattened / tick) - whole) / ticks.Length;
                }
            }

            // The size grows with the improvement, so its ratio is what levels off.
            table[(ImprovementKernel.Size * Points) + i] /= improvement + offset;
        }

        for (var k = 0; k < Count; k++)
        {
            EvenCubic.Fit(table.AsSpan(k * Points, Points), coefficients.AsSpan(k), Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Of(ReadOnlySpan<double> improvements, Span<double> measures)
    {
        var n = improvements.Length;
        for (var i = 0; i < n; i++)
        {
            measures[i] = improvements[i] + offset;
        }

        Kernels.Log(measures[..n], measures);
        for (var i = 0; i < n; i++)
        {
            var position = (measures[i] - origin) * perStep;
            position = position > 0 ? double.MinNative(position, LastPosition) : 0;
            var index = double.ConvertToIntegerNative<int>(position);
            var c = coefficients.AsSpan(PerInterval * index, PerInterval);

            // The four measures are the four lanes.
            var t = Vector256.Create(position - index);
            var values = Vector256.Create<double>(c[(2 * Count)..]) + (t * Vector256.Create<double>(c[(3 * Count)..]));
            values = Vector256.Create<double>(c[Count..]) + (t * values);
            values = Vector256.Create<double>(c) + (t * values);
            measures[(ImprovementKernel.Counts * n) + i] = values[ImprovementKernel.Counts];
            measures[(ImprovementKernel.AboveLow * n) + i] = values[ImprovementKernel.AboveLow];
            measures[(ImprovementKernel.AboveMiddle * n) + i] = values[ImprovementKernel.AboveMiddle];
            measures[(ImprovementKernel.Size * n) + i] = values[ImprovementKernel.Size] * (improvements[i] + offset);
        }
    }
}
