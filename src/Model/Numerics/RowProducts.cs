using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// Products of matrices that are held as long rows of equal length. Memory is the limit, so the kernels take four rows
/// at a time, and each number that they load serves several sums.
/// </summary>
internal static class RowProducts
{
    private const int Block = 4;

    /// <summary>At [i][j], the inner product of row i on the left with row j on the right.</summary>
    public static double[][] Dots(ReadOnlySpan<double[]> left, ReadOnlySpan<double[]> right)
    {
        var dots = new double[left.Length][];
        for (var i = 0; i < left.Length; i++)
        {
            dots[i] = new double[right.Length];
        }

        for (var i = 0; i < left.Length; i += 2)
        {
            // Left rows go two at a time. If their number is odd, the last is paired with itself.
            var next = Math.Min(i + 1, left.Length - 1);
            for (var j = 0; j < right.Length; j += Block)
            {
                Span<double> sums = [0, 0, 0, 0, 0, 0, 0, 0];
                var kernel = new TwoByFour(left[i], left[next], new FourRows(right, j), sums);
                Kernels.Run(ref kernel, left[i].Length);
                var count = Math.Min(Block, right.Length - j);
                sums[..count].CopyTo(dots[i].AsSpan(j));
                sums.Slice(Block, count).CopyTo(dots[next].AsSpan(j));
            }
        }

        return dots;
    }

    /// <summary>Adds each row times its factor to the target, from the place <paramref name="from"/> on.</summary>
    public static void AddCombination(
        ReadOnlySpan<double[]> rows,
        ReadOnlySpan<double> factors,
        double[] target,
        int from = 0
    )
    {
        for (var i = 0; i < rows.Length; i += Block)
        {
            Span<double> four = [0, 0, 0, 0];
            factors[i..Math.Min(i + Block, rows.Length)].CopyTo(four);
            var kernel = new Combination(new FourRows(rows, i), four, target, from);
            Kernels.Run(ref kernel, target.Length - from);
        }
    }

    /// <summary>At each place, the sum over i of row i on the left times row i on the right.</summary>
    public static void SumOfProducts(double[][] left, double[][] right, double[] sums)
    {
        var kernel = new Products(left, right, sums);
        Kernels.Run(ref kernel, sums.Length);
    }

    private readonly struct Products(double[][] left, double[][] right, double[] sums) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                T sum = 0;
                for (var row = 0; row < left.Length; row++)
                {
                    sum = T.MultiplyAdd(Kernels.Load<T>(left[row], i), Kernels.Load<T>(right[row], i), sum);
                }

                Kernels.Store(sum, sums, i);
            }
        }
    }

    // Beyond the end, the last row stands in.
    private readonly struct FourRows(ReadOnlySpan<double[]> rows, int first)
    {
        public double[] A { get; } = rows[first];

        public double[] B { get; } = rows[Math.Min(first + 1, rows.Length - 1)];

        public double[] C { get; } = rows[Math.Min(first + 2, rows.Length - 1)];

        public double[] D { get; } = rows[Math.Min(first + 3, rows.Length - 1)];
    }

    // Adds the upper row's inner products with four rows to the first four sums, and the lower row's to the rest.
    private readonly ref struct TwoByFour(double[] upper, double[] lower, FourRows rows, Span<double> sums) : IKernel
    {
        private readonly Span<double> sums = sums;

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            // Plain locals stay in registers, and the fields of a tuple that is passed by reference do not.
            ReadOnlySpan<double> top = upper;
            ReadOnlySpan<double> bottom = lower;
            ReadOnlySpan<double> first = rows.A;
            ReadOnlySpan<double> second = rows.B;
            ReadOnlySpan<double> third = rows.C;
            ReadOnlySpan<double> fourth = rows.D;
            T upperA = 0;
            T upperB = 0;
            T upperC = 0;
            T upperD = 0;
            T lowerA = 0;
            T lowerB = 0;
            T lowerC = 0;
            T lowerD = 0;
            for (var i = start; i < end; i += T.Count)
            {
                var x = Kernels.Load<T>(top, i);
                var y = Kernels.Load<T>(bottom, i);
                var a = Kernels.Load<T>(first, i);
                var b = Kernels.Load<T>(second, i);
                var c = Kernels.Load<T>(third, i);
                var d = Kernels.Load<T>(fourth, i);
                upperA = T.MultiplyAdd(a, x, upperA);
                lowerA = T.MultiplyAdd(a, y, lowerA);
                upperB = T.MultiplyAdd(b, x, upperB);
                lowerB = T.MultiplyAdd(b, y, lowerB);
                upperC = T.MultiplyAdd(c, x, upperC);
                lowerC = T.MultiplyAdd(c, y, lowerC);
                upperD = T.MultiplyAdd(d, x, upperD);
                lowerD = T.MultiplyAdd(d, y, lowerD);
            }

            sums[0] += upperA.Sum();
            sums[1] += upperB.Sum();
            sums[2] += upperC.Sum();
            sums[3] += upperD.Sum();
            sums[4] += lowerA.Sum();
            sums[5] += lowerB.Sum();
            sums[6] += lowerC.Sum();
            sums[7] += lowerD.Sum();
        }
    }

    private readonly ref struct Combination(FourRows rows, ReadOnlySpan<double> factors, double[] target, int from)
        : IKernel
    {
        private readonly ReadOnlySpan<double> factors = factors;

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            T a = factors[0];
            T b = factors[1];
            T c = factors[2];
            T d = factors[3];

            // Local spans keep the rows' addresses in registers.
            ReadOnlySpan<double> first = rows.A;
            ReadOnlySpan<double> second = rows.B;
            ReadOnlySpan<double> third = rows.C;
            ReadOnlySpan<double> fourth = rows.D;
            Span<double> sums = target;
            for (int i = from + start, last = from + end; i < last; i += T.Count)
            {
                var sum = T.MultiplyAdd(Kernels.Load<T>(first, i), a, Kernels.Load<T>(sums, i));
                sum = T.MultiplyAdd(Kernels.Load<T>(second, i), b, sum);
                sum = T.MultiplyAdd(Kernels.Load<T>(third, i), c, sum);
                sum = T.MultiplyAdd(Kernels.Load<T>(fourth, i), d, sum);
                Kernels.Store(sum, sums, i);
            }
        }
    }
}
