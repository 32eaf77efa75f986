using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// Small dense matrices, on the calling thread. MathNet's products start threads by a process-wide
/// setting and its Cholesky throws where we only want to ask, so it does the spectral work alone.
/// </summary>
internal static class Dense
{
    // A Cholesky pivot below this share of its diagonal entry is rounding, and so is a singular value below the second
    // share of the largest.
    private const double LeastPivot = 1e-15;
    private const double LeastSingularValue = 1e-14;

    public static int Rows(this double[,] a) => a.GetLength(0);

    public static int Columns(this double[,] a) => a.GetLength(1);

    public static int[] Indices(int count) => [.. Enumerable.Range(0, count)];

    public static double[] Vector(int count, Func<int, double> entry) => [.. Enumerable.Range(0, count).Select(entry)];

    public static double[,] Matrix(int rows, int columns, Func<int, int, double> entry)
    {
        var a = new double[rows, columns];
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
            {
                a[i, j] = entry(i, j);
            }
        }

        return a;
    }

    public static double[,] Diagonal(double[] d) => Matrix(d.Length, d.Length, (i, j) => i == j ? d[i] : 0);

    public static double[,] Identity(int size) => Diagonal(Vector(size, _ => 1));

    public static double[] Diagonal(this double[,] a) => Vector(a.Rows(), i => a[i, i]);

    public static double[] Column(this double[,] a, int j) => Vector(a.Rows(), i => a[i, j]);

    public static double[,] KeepColumns(this double[,] a, IReadOnlyList<int> kept) =>
        Matrix(a.Rows(), kept.Count, (i, j) => a[i, kept[j]]);

    public static double[,] Block(this double[,] a, IReadOnlyList<int> kept) =>
        Matrix(kept.Count, kept.Count, (i, j) => a[kept[i], kept[j]]);

    public static double[,] Transposed(this double[,] a) => Matrix(a.Columns(), a.Rows(), (i, j) => a[j, i]);

    public static double[,] Plus(this double[,] a, double[,] b, double times = 1) =>
        Matrix(a.Rows(), a.Columns(), (i, j) => a[i, j] + times * b[i, j]);

    public static double[] Plus(this double[] a, double[] b, double times = 1) =>
        Vector(a.Length, i => a[i] + times * b[i]);

    public static double[,] Minus(this double[,] a, double[,] b) => a.Plus(b, -1);

    public static double[] Minus(this double[] a, double[] b) => a.Plus(b, -1);

    public static double Norm(this double[] a) => Math.Sqrt(a.Dot(a));

    public static double Dot(this double[] a, double[] b)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    public static double[] Times(this double[,] a, double[] x)
    {
        var y = new double[a.Rows()];
        for (var i = 0; i < y.Length; i++)
        {
            for (var j = 0; j < x.Length; j++)
            {
                y[i] += a[i, j] * x[j];
            }
        }

        return y;
    }

    public static double[,] Times(this double[,] a, double[,] b)
    {
        var rows = a.Rows();
        var inner = a.Columns();
        var columns = b.Columns();
        var c = new double[rows, columns];
        for (var i = 0; i < rows && columns > 0; i++)
        {
            var row = c.Row(i);
            for (var k = 0; k < inner; k++)
            {
                if (a[i, k] != 0)
                {
                    TensorPrimitives.MultiplyAdd(b.Row(k), a[i, k], row, row);
                }
            }
        }

        return c;
    }

    /// <summary>A′A.</summary>
    public static double[,] Gram(this double[,] a) => a.Transposed().Times(a);

    /// <summary>ASA′: the covariance of Ax when x has covariance S.</summary>
    public static double[,] Sandwich(this double[,] a, double[,] s) => a.Times(s).Times(a.Transposed());

    /// <summary>
    /// Whether A is within a tolerance of the covariance S in every entry, on the scale of S's correlations.
    /// </summary>
    public static bool IsCloseTo(this double[,] a, double[,] s, double tolerance)
    {
        var all = Indices(s.Rows());
        bool IsClose(int i, int j) =>
            Math.Abs(a[i, j] - s[i, j]) <= tolerance * Math.Sqrt(s[i, i]) * Math.Sqrt(s[j, j]);

        return all.All(i => all.All(j => IsClose(i, j)));
    }

    /// <summary>
    /// The matrix with columns of length one, and their former lengths. A zero column stays, with length 1.
    /// </summary>
    public static (double[,] Unit, double[] Lengths) UnitColumns(this double[,] a)
    {
        var norms = Vector(a.Columns(), j => a.Column(j).Norm());
        var lengths = Vector(norms.Length, j => norms[j] > 0 ? norms[j] : 1);
        return (Matrix(a.Rows(), a.Columns(), (i, j) => a[i, j] / lengths[j]), lengths);
    }

    /// <summary>The lower factor L of A = LL′, or null unless A is positive definite.</summary>
    public static double[,]? Cholesky(this double[,] a)
    {
        var n = a.Rows();
        var l = new double[n, n];
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var sum = a[i, j];
                for (var k = 0; k < j; k++)
                {
                    sum -= l[i, k] * l[j, k];
                }

                if (j < i)
                {
                    l[i, j] = sum / l[j, j];
                }
                else if (sum > LeastPivot * a[i, i] && sum > 0)
                {
                    l[i, i] = Math.Sqrt(sum);
                }
                else
                {
                    return null;
                }
            }
        }

        return l;
    }

    /// <summary>Solves LL′x = b, given the Cholesky factor.</summary>
    public static double[] SolveFactored(this double[,] l, double[] b)
    {
        // Solve Ly = b from the top, and then L′x = y from the bottom, both in place.
        double[] x = [.. b];
        for (var i = 0; i < x.Length; i++)
        {
            for (var k = 0; k < i; k++)
            {
                x[i] -= l[i, k] * x[k];
            }

            x[i] /= l[i, i];
        }

        for (var i = x.Length - 1; i >= 0; i--)
        {
            for (var k = i + 1; k < x.Length; k++)
            {
                x[i] -= l[k, i] * x[k];
            }

            x[i] /= l[i, i];
        }

        return x;
    }

    /// <summary>The eigenvalues of a symmetric matrix, with the eigenvectors in columns.</summary>
    public static (double[] Values, double[,] Vectors) Eigen(this double[,] a)
    {
        if (a.Length == 0)
        {
            return ([], a);
        }

        var symmetric = Matrix(a.Rows(), a.Rows(), (i, j) => (a[i, j] + a[j, i]) / 2);
        var evd = Matrix<double>.Build.DenseOfArray(symmetric).Evd(Symmetricity.Symmetric);
        return ([.. evd.EigenValues.Select(value => value.Real)], evd.EigenVectors.ToArray());
    }

    /// <summary>A = U diag(S) V′, with one singular value for each column of A, largest first.</summary>
    public static (double[,] U, double[] S, double[,] V) Svd(this double[,] a)
    {
        var rows = a.Rows();
        var columns = a.Columns();
        if (columns == 0)
        {
            return (a, [], new double[0, 0]);
        }

        // Zero rows make a wide matrix tall, so that its null directions come back too.
        var tall = Matrix<double>.Build.Dense(Math.Max(rows, columns) + 1, columns, (i, j) => i < rows ? a[i, j] : 0);
        var svd = tall.Svd();
        var u = svd.U;
        var v = svd.VT.ToArray().Transposed();
        return (Matrix(rows, columns, (i, j) => u[i, j]), svd.S.ToArray(), v);
    }

    /// <summary>Orthonormal columns that span those of A.</summary>
    /// <param name="cutoff">
    /// With A's columns scaled to length one, directions with no larger a singular value are left out.
    /// </param>
    public static double[,] ColumnBasis(this double[,] a, double cutoff)
    {
        var (u, s, _) = a.UnitColumns().Unit.Svd();
        return u.KeepColumns([.. Indices(s.Length).Where(k => s[k] > cutoff)]);
    }

    /// <summary>(A′A)⁻¹A′, without squaring the condition number. Exactly null directions are left out.</summary>
    public static double[,] LeftInverse(this double[,] a)
    {
        var (unit, lengths) = a.UnitColumns();
        var (u, s, v) = unit.Svd();
        var vOverS = Matrix(s.Length, s.Length, (i, j) =>
            s[j] > LeastSingularValue * s[0] ? v[i, j] / (s[j] * lengths[i]) : 0
        );
        return vOverS.Times(u.Transposed());
    }

    private static Span<double> Row(this double[,] a, int i) => MemoryMarshal.CreateSpan(ref a[i, 0], a.Columns());
}
