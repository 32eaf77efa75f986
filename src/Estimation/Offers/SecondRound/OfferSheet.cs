using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>Fills a column from others on the same sheet.</summary>
internal delegate void ColumnFormula(OfferSheet sheet, Span<double> values);

/// <summary>A number for each offer. One without a formula is an input, which the data or the model fills.</summary>
internal sealed class Column(ColumnFormula? formula = null)
{
    /// <summary>The initial price, in units of the data's spread of offers and from their centre.</summary>
    public static Column Price { get; } = new();

    /// <summary>The probability that the buyer chooses the firm. In the data it is 0 or 1.</summary>
    public static Column Chosen { get; } = new();

    /// <summary>
    /// The probability that he goes back to the firms and then chooses this one. The data show that only if the firm
    /// lowered its price, so a moment must multiply it by a measure of the improvement.
    /// </summary>
    public static Column ChosenByShopper { get; } = new();

    /// <summary>
    /// How far the firm lowers its price for a shopper, in units of price. The data show that only for the offer that
    /// he took, so a moment must weight it by <see cref="ChosenByShopper"/>.
    /// </summary>
    public static Column Improvement { get; } = new();

    public ColumnFormula? Formula => formula;
}

/// <summary>
/// The columns of one batch of buyers after another. Data and model fill the same inputs, and every other column is
/// worked out from those when it is first asked for, so both sides of a moment share one formula.
/// </summary>
/// <param name="mostOffers">The size of the largest batch.</param>
/// <param name="isObserved">Whether improvements are recorded ones, and so already rounded.</param>
internal sealed class OfferSheet(int mostOffers, bool isObserved) : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Dictionary<Column, Cells> columns = [];

    public BuyerBatch Batch { get; set; } = new([], [], []);

    public bool IsObserved => isObserved;

    public Span<double> this[Column column]
    {
        get
        {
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
    public void SumByBuyer(Column weight, Column value, Span<double> sums)
    {
        var kernel = new ProductSums(this[weight], this[value], sums[..Batch.Buyers]);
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
