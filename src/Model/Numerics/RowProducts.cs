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

    /// <summary>Adds each row times its factor to the target.</summary>
    public static void AddCombination(ReadOnlySpan<double[]> rows, ReadOnlySpan<double> factors, double[] target)
    {
        for (var i = 0; i < rows.Length; i += Block)
        {
            Span<double> four = [0, 0, 0, 0];
            factors[i..Math.Min(i + Block, rows.Length)].CopyTo(four);
            var kernel = new Combination(new FourRows(rows, i), four, target);
            Kernels.Run(ref kernel, target.Length);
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
            (T A, T B, T C, T D) withUpper = (0, 0, 0, 0);
            (T A, T B, T C, T D) withLower = (0, 0, 0, 0);
            for (var i = start; i < end; i += T.Count)
            {
                var x = Kernels.Load<T>(upper, i);
                var y = Kernels.Load<T>(lower, i);
                Add(Kernels.Load<T>(rows.A, i), x, y, ref withUpper.A, ref withLower.A);
                Add(Kernels.Load<T>(rows.B, i), x, y, ref withUpper.B, ref withLower.B);
                Add(Kernels.Load<T>(rows.C, i), x, y, ref withUpper.C, ref withLower.C);
                Add(Kernels.Load<T>(rows.D, i), x, y, ref withUpper.D, ref withLower.D);
            }

            sums[0] += withUpper.A.Sum();
            sums[1] += withUpper.B.Sum();
            sums[2] += withUpper.C.Sum();
            sums[3] += withUpper.D.Sum();
            sums[4] += withLower.A.Sum();
            sums[5] += withLower.B.Sum();
            sums[6] += withLower.C.Sum();
            sums[7] += withLower.D.Sum();
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Add<T>(T value, T x, T y, ref T withX, ref T withY)
            where T : struct, ILanes<T>
        {
            withX = T.MultiplyAdd(value, x, withX);
            withY = T.MultiplyAdd(value, y, withY);
        }
    }

    private readonly ref struct Combination(FourRows rows, ReadOnlySpan<double> factors, double[] target) : IKernel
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
            for (var i = start; i < end; i += T.Count)
            {
                var sum = T.MultiplyAdd(Kernels.Load<T>(rows.A, i), a, Kernels.Load<T>(target, i));
                sum = T.MultiplyAdd(Kernels.Load<T>(rows.B, i), b, sum);
                sum = T.MultiplyAdd(Kernels.Load<T>(rows.C, i), c, sum);
                sum = T.MultiplyAdd(Kernels.Load<T>(rows.D, i), d, sum);
                Kernels.Store(sum, target, i);
            }
        }
    }
}
