using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// Four smooth measures of an improvement Δ, the same for data and model: that the request counts, that Δ exceeds each of two
/// quantiles b, and its size. <c>Δ²/(Δ² + b²)</c> is a logistic kernel in ln Δ. It is flat at zero, so a refusal makes no kink.
/// </summary>
internal sealed class ImprovementKernel
{
    public const int Count = 4;
    private readonly (double Least, double Low, double Middle) squares;
    private readonly double perTypical;
    private readonly double refusalCounts;
    private readonly RoundedMeasures? rounded;

    public ImprovementKernel(OfferScales scales, bool improvedOnly)
    {
        // Where refusals leave no record, a request counts once it is clearly an improvement.
        var (low, middle) = (scales.Improvement[0], scales.Improvement[1]);
        squares = (low * low / 16, low * low, middle * middle);
        (perTypical, refusalCounts) = (1 / scales.TypicalImprovement, improvedOnly ? 0 : 1);

        // Rounding to a small part of even the small improvements changes no measure.
        rounded =
            scales.Ticks.Length > 0 && scales.Ticks[^1] > low / 20
                ? new RoundedMeasures(this, scales.Ticks, 1e4 * Math.Max(middle, scales.Ticks[^1]))
                : null;
    }

    /// <summary>The measures of improvements as recorded, measure after measure.</summary>
    public void Observed(ReadOnlySpan<double> improvements, Span<double> measures)
    {
        var kernel = new Measure(this, improvements, measures[..(Count * improvements.Length)]);
        Kernels.Run(ref kernel, improvements.Length);
    }

    /// <summary>The expected measures of the model's improvements, measure after measure.</summary>
    public void Expected(ReadOnlySpan<double> improvements, Span<double> measures)
    {
        if (rounded is null)
        {
            Observed(improvements, measures);
        }
        else
        {
            rounded.Of(improvements, measures);
        }
    }

    private readonly ref struct Measure(
        ImprovementKernel owner,
        ReadOnlySpan<double> improvements,
        Span<double> measures
    ) : IKernel
    {
        private readonly ReadOnlySpan<double> improvements = improvements;
        private readonly Span<double> measures = measures;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var (n, (least, low, middle)) = (improvements.Length, owner.squares);
            for (var i = start; i < end; i += T.Count)
            {
                var x = Kernels.Load<T>(improvements, i);
                var square = x * x;
                var isAny = square / (square + least);
                Kernels.Store(T.Max(isAny, owner.refusalCounts), measures, i);
                Kernels.Store(square / (square + low), measures, n + i);
                Kernels.Store(square / (square + middle), measures, (2 * n) + i);
                Kernels.Store(x * isAny * owner.perTypical, measures, (3 * n) + i);
            }
        }
    }
}
