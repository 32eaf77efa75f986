using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>
/// The columns of one batch of buyers after another. Data and model fill the same inputs, and every other column is
/// worked out from those when it is first asked for, so both sides of a moment share one formula.
/// </summary>
/// <param name="mostOffers">The size of the largest batch.</param>
/// <param name="play">How simulated buyers' inputs come about; null for recorded ones.</param>
internal sealed class OfferSheet(int mostOffers, PlayColumns? play) : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Dictionary<Column, Cells> columns = [];

    public BuyerBatch Batch { get; set; } = new([], [], []);

    /// <summary>Whether improvements are recorded ones, and so already rounded.</summary>
    public bool IsObserved => play is null;

    public Span<double> this[Column column]
    {
        get
        {
            column = play?.StandInFor(column) ?? column;
            if (!columns.TryGetValue(column, out var cells))
            {
                columns[column] = cells = new Cells(scratch.Take(mostOffers));
            }

            var values = cells.Values.AsSpan(0, Batch.Offers);
            if (!ReferenceEquals(cells.FilledFor, Batch))
            {
                column.Formula?.Invoke(this, values);
                cells.FilledFor = Batch;
            }

            return values;
        }
    }

    /// <summary>The part of a column that holds each buyer's j-th offer.</summary>
    public Span<double> OfFirm(Span<double> column, int j) => column.Slice(j * Batch.Buyers, Batch.Buyers);

    /// <summary>Copies the values of each buyer's first offer to all his others.</summary>
    public void RepeatFirst(Span<double> column)
    {
        for (var j = 1; j < Batch.Firms; j++)
        {
            OfFirm(column, 0).CopyTo(OfFirm(column, j));
        }
    }

    /// <summary>For each buyer, the sum over his offers of one column times another.</summary>
    public void SumByBuyer(Column weight, ReadOnlySpan<double> values, Span<double> sums)
    {
        var kernel = new ProductSums(this[weight], values[..Batch.Offers], sums[..Batch.Buyers]);
        Kernels.Run(ref kernel, Batch.Buyers);
    }

    public void Dispose() => scratch.Dispose();

    private sealed class Cells(ArraySegment<double> values)
    {
        public ArraySegment<double> Values => values;

        public BuyerBatch? FilledFor { get; set; }
    }

    private readonly ref struct ProductSums(
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> values,
        Span<double> sums
    ) : IKernel
    {
        private readonly ReadOnlySpan<double> weights = weights;
        private readonly ReadOnlySpan<double> values = values;
        private readonly Span<double> sums = sums;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var r = start; r < end; r += T.Count)
            {
                T sum = 0;
                for (var i = r; i < weights.Length; i += sums.Length)
                {
                    sum = T.MultiplyAdd(Kernels.Load<T>(weights, i), Kernels.Load<T>(values, i), sum);
                }

                Kernels.Store(sum, sums, r);
            }
        }
    }
}
