using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>The ways to make one column from others. All are smooth, and each comes with its derivatives.</summary>
internal static class Columns
{
    // Keeps the slope of a root finite at zero, where the slope of what is under it is zero too.
    private const double TinyRoot = 1e-100;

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
        new((sheet, values) => TensorPrimitives.Multiply(sheet[a], sheet[b], values))
        {
            Links = _ => [new(a, b), new(b, a)],
        };

    public static Column Times(this Column a, double factor) =>
        new((sheet, values) => Kernels.Affine(sheet[a], factor, 0, values)) { Links = _ => [new(a, null, factor)] };

    public static Column Plus(this Column a, double term) =>
        new((sheet, values) => Kernels.Affine(sheet[a], 1, term, values)) { Links = _ => [new(a, null)] };

    public static Column Plus(this Column a, Column b) =>
        new((sheet, values) => TensorPrimitives.Add(sheet[a], sheet[b], values))
        {
            Links = _ => [new(a, null), new(b, null)],
        };

    public static Column Minus(this Column a, Column b) =>
        new((sheet, values) => TensorPrimitives.Subtract(sheet[a], sheet[b], values))
        {
            Links = _ => [new(a, null), new(b, null, -1)],
        };

    public static Column Over(this Column a, Column b) =>
        new((sheet, values) => TensorPrimitives.Divide(sheet[a], sheet[b], values))
        {
            Links = self => [new(a, One.Over(b)), new(b, self.Over(b), -1)],
        };

    public static Column Squared(this Column a) => a.Times(a);

    public static Column Exp(this Column a) => a.Appeal(width: -1);

    public static Column Sqrt(this Column a) =>
        new((sheet, values) => TensorPrimitives.Sqrt(sheet[a], values))
        {
            Links = self => [new(a, One.Over(self.Plus(TinyRoot)), 0.5)],
        };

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
        )
        {
            Links = self => [new(a, self, -1 / width)],
        };

    /// <summary>a/(a + b): near 1 where a is far above b, and near 0 where it is far below.</summary>
    public static Column Outweighs(this Column a, double b) =>
        new(
            (sheet, values) =>
            {
                Kernels.Affine(sheet[a], 1 / b, 0, values);
                Kernels.Map<OddsToShare>(values, values);
            }
        )
        {
            Links = self => [new(a, One.Minus(self).Squared(), 1 / b)],
        };

    /// <summary>The sum over the buyer's offers of a times a weight, the same for each of them.</summary>
    public static Column BuyerSum(this Column a, Column weight)
    {
        static void Sum(OfferSheet sheet, Column weight, ReadOnlySpan<double> terms, Span<double> sums)
        {
            sheet.SumByBuyer(weight, terms, sums);
            sheet.RepeatFirst(sums);
        }

        return new((sheet, values) => Sum(sheet, weight, sheet[a], values))
        {
            Gather = (sheet, slopes) => Sum(sheet, One, slopes, slopes),
            Links = _ => [new(a, weight), new(weight, a)],
        };
    }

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
}
