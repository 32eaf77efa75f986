using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// Smooth indicators of an improvement Δ, the same for data and model: that the request counts, and that Δ exceeds each
/// of three quantiles b. <c>Δ²/(Δ² + b²)</c> is a logistic kernel in ln Δ; it is flat at zero, so a refusal makes no kink.
/// </summary>
internal sealed class ImprovementKernel
{
    public const int Count = 4;
    private readonly double[] squares;
    private readonly bool everyRequestCounts;

    public ImprovementKernel(OfferScales scales, bool improvedOnly)
    {
        // Where refusals leave no record, a request counts once it is clearly an improvement.
        squares = [.. new[] { scales.Improvement[0] / 4 }.Concat(scales.Improvement).Select(quantile => quantile * quantile)];
        everyRequestCounts = !improvedOnly;
    }

    /// <summary>Indicator 0 is the request; 1 to 3 are the quantiles.</summary>
    public double Observed(int indicator, double improvement) =>
        indicator == 0 && everyRequestCounts ? 1 : improvement * improvement / ((improvement * improvement) + squares[indicator]);

    /// <summary>Each indicator's expectation for the model's improvements, indicator after indicator.</summary>
    public void Expected(ReadOnlySpan<double> improvements, Span<double> indicators)
    {
        for (var i = 0; i < Count; i++)
        {
            var target = indicators.Slice(i * improvements.Length, improvements.Length);
            if (i == 0 && everyRequestCounts)
            {
                target.Fill(1);
                continue;
            }

            var kernel = new Exceeds(improvements, squares[i], target);
            Kernels.Run(ref kernel, improvements.Length);
        }
    }

    private readonly ref struct Exceeds(ReadOnlySpan<double> improvements, double square, Span<double> target) : IKernel
    {
        private readonly ReadOnlySpan<double> improvements = improvements;
        private readonly Span<double> target = target;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                var x = Kernels.Load<T>(improvements, i);
                Kernels.Store(x * x / ((x * x) + square), target, i);
            }
        }
    }
}
