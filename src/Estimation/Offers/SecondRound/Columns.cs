using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>The ways to make one column from others. All are smooth, as the search needs.</summary>
internal static class Columns
{
    public static Column One { get; } = new((_, values) => values.Fill(1));

    /// <summary>One over the buyer's number of offers, which makes a sum over them a mean.</summary>
    public static Column Each { get; } = new((sheet, values) => values.Fill(1.0 / sheet.Batch.Firms));

    /// <summary>A constant for each type of firm.</summary>
    public static Column ByType(double[] constants) =>
        new(
            (sheet, values) =>
            {
                var types = sheet.Batch.Types;
                for (var i = 0; i < values.Length; i++)
                {
                    values[i] = constants[types[i]];
                }
            }
        );

    public static Column Times(this Column a, Column b) =>
        new((sheet, values) => TensorPrimitives.Multiply(sheet[a], sheet[b], values));

    public static Column Times(this Column a, double factor) =>
        new((sheet, values) => Kernels.Affine(sheet[a], factor, 0, values));

    public static Column Plus(this Column a, double term) =>
        new((sheet, values) => Kernels.Affine(sheet[a], 1, term, values));

    public static Column Minus(this Column a, Column b) =>
        new((sheet, values) => TensorPrimitives.Subtract(sheet[a], sheet[b], values));

    public static Column Over(this Column a, Column b) =>
        new((sheet, values) => TensorPrimitives.Divide(sheet[a], sheet[b], values));

    public static Column Sqrt(this Column a) => new((sheet, values) => TensorPrimitives.Sqrt(sheet[a], values));

    /// <summary>A logistic step from 1 to 0 as a passes the limit.</summary>
    public static Column IsBelow(this Column a, double limit, double width) =>
        a.Appeal(width).Outweighs(Math.Exp(-limit / width));

    /// <summary>
    /// exp(−a/width), the weight of a price a in a logit choice that is sharp to within the width. It is kept within
    /// what a sum of a hundred such terms can hold.
    /// </summary>
    public static Column Appeal(this Column a, double width) =>
        new(
            (sheet, values) =>
            {
                Kernels.Affine(sheet[a], -1 / width, 0, values);
                Kernels.Map<BoundedExp>(values, values);
            }
        );

    /// <summary>a/(a + b): near 1 where a is far above b, and near 0 where it is far below.</summary>
    public static Column Outweighs(this Column a, double b) =>
        new(
            (sheet, values) =>
            {
                Kernels.Affine(sheet[a], 1 / b, 0, values);
                Kernels.Map<OddsToShare>(values, values);
            }
        );

    /// <summary>The sum over the buyer's offers of a times a weight, the same for each of them.</summary>
    public static Column BuyerSum(this Column a, Column weight) =>
        new(
            (sheet, values) =>
            {
                sheet.SumByBuyer(weight, a, values);
                sheet.RepeatFirst(values);
            }
        );

    /// <summary>How many of the buyer's other offers beat each one, by logit chances with these appeals.</summary>
    public static Column TimesBeaten(this Column appeal) =>
        new(
            (sheet, values) =>
            {
                var kernel = new PairwiseLosses(sheet[appeal], sheet.Batch.Buyers, values);
                Kernels.Run(ref kernel, sheet.Batch.Buyers);
            }
        );

    private readonly struct BoundedExp : IFormula
    {
        private const double LargestExponent = 300;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static T Of<T>(T x)
            where T : struct, ILanes<T> => T.Exp(T.Max(-LargestExponent, T.Min(LargestExponent, x)));
    }

    private readonly struct OddsToShare : IFormula
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static T Of<T>(T x)
            where T : struct, ILanes<T> => x / (x + 1);
    }

    private readonly ref struct PairwiseLosses(ReadOnlySpan<double> appeals, int buyers, Span<double> losses) : IKernel
    {
        private readonly ReadOnlySpan<double> appeals = appeals;
        private readonly Span<double> losses = losses;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var r = start; r < end; r += T.Count)
            {
                for (var own = r; own < appeals.Length; own += buyers)
                {
                    var appeal = Kernels.Load<T>(appeals, own);
                    T lost = 0;
                    for (var earlier = r; earlier < own; earlier += buyers)
                    {
                        var wins = appeal / (appeal + Kernels.Load<T>(appeals, earlier));
                        Kernels.Store(Kernels.Load<T>(losses, earlier) + wins, losses, earlier);
                        lost += 1.0 - wins;
                    }

                    Kernels.Store(lost, losses, own);
                }
            }
        }
    }
}
