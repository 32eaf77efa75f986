using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>The derivatives of one moment after another by the columns of a batch.</summary>
/// <param name="mostOffers">The size of the largest batch.</param>
internal sealed class SlopeSheet(int mostOffers) : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Dictionary<Column, ArraySegment<double>> begun = [];

    // Every moment takes the same arrays in turn, which so stay in the processor's cache.
    private readonly List<ArraySegment<double>> arrays = [];
    private int offers;

    /// <summary>The sum so far for a column. Something must have been added to it.</summary>
    public Span<double> this[Column column] => begun[column].AsSpan(0, offers);

    public void Reset(int batchOffers)
    {
        offers = batchOffers;
        begun.Clear();
    }

    /// <summary>Adds a factor times a times b to the derivatives by a column.</summary>
    public void Add(Column column, ReadOnlySpan<double> a, ReadOnlySpan<double> b, double factor)
    {
        var isFirst = !begun.TryGetValue(column, out var sums);
        if (isFirst)
        {
            if (begun.Count == arrays.Count)
            {
                arrays.Add(scratch.Take(mostOffers));
            }

            sums = arrays[begun.Count];
            begun[column] = sums;
        }

        var kernel = new AddProducts(a[..offers], b[..offers], factor, isFirst, sums.AsSpan(0, offers));
        Kernels.Run(ref kernel, offers);
    }

    public void Dispose() => scratch.Dispose();

    private readonly ref struct AddProducts(
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        double factor,
        bool isFirst,
        Span<double> sums
    ) : IKernel
    {
        private readonly ReadOnlySpan<double> a = a;
        private readonly ReadOnlySpan<double> b = b;
        private readonly Span<double> sums = sums;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                var before = isFirst ? 0 : Kernels.Load<T>(sums, i);
                Kernels.Store(T.MultiplyAdd(Kernels.Load<T>(a, i) * factor, Kernels.Load<T>(b, i), before), sums, i);
            }
        }
    }
}
