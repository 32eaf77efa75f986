using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// Four smooth measures of an improvement Δ, the same for data and model: that the request counts, that Δ exceeds each
/// of two quantiles b, and its size. <c>Δ²/(Δ² + b²)</c> is a logistic kernel in ln Δ. It is flat at zero, so a refusal
/// makes no kink.
/// </summary>
internal sealed class ImprovementKernel
{
    public const int Count = 4;

    // The order of the measures.
    public const int Counts = 0;
    public const int AboveLow = 1;
    public const int AboveMiddle = 2;
    public const int Size = 3;

    // Where refusals leave no record, a request counts once its improvement is above the low quantile over this.
    private const double ClearDivisor = 4;

    // Rounding to steps below the low quantile over this changes no measure.
    private const double FineStepDivisor = 20;

    // At this many times the middle quantile, the measures have all but reached their limits.
    private const double FarBeyond = 1e4;

    private readonly double leastSquare;
    private readonly double lowSquare;
    private readonly double middleSquare;
    private readonly double perTypical;
    private readonly double refusalCounts;
    private readonly RoundedMeasures? rounded;

    public ImprovementKernel(OfferScales scales, bool improvedOnly)
    {
        var low = scales.Improvement[0];
        var middle = scales.Improvement[1];
        leastSquare = low * low / (ClearDivisor * ClearDivisor);
        lowSquare = low * low;
        middleSquare = middle * middle;
        perTypical = 1 / scales.TypicalImprovement;
        refusalCounts = improvedOnly ? 0 : 1;

        if (scales.Ticks.Length > 0 && scales.Ticks[^1] > low / FineStepDivisor)
        {
            rounded = new RoundedMeasures(this, scales.Ticks, FarBeyond * Math.Max(middle, scales.Ticks[^1]));
        }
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
            var n = improvements.Length;
            var least = owner.leastSquare;
            var low = owner.lowSquare;
            var middle = owner.middleSquare;
            for (var i = start; i < end; i += T.Count)
            {
                var x = Kernels.Load<T>(improvements, i);
                var square = x * x;
                var isAny = square / (square + least);
                Kernels.Store(T.Max(isAny, owner.refusalCounts), measures, (Counts * n) + i);
                Kernels.Store(square / (square + low), measures, (AboveLow * n) + i);
                Kernels.Store(square / (square + middle), measures, (AboveMiddle * n) + i);
                Kernels.Store(x * isAny * owner.perTypical, measures, (Size * n) + i);
            }
        }
    }
}
