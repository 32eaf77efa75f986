using System.Numerics;
using System.Runtime.InteropServices;

namespace Counteroffer.Estimation.Inference;

/// <summary>Σ w·xx′ over a stream of rows, a block at a time. The order of the additions is fixed.</summary>
internal sealed class CrossProducts(int width)
{
    private const int Block = 128;

    // Stored by column, padded to whole groups of four.
    private readonly double[] block = new double[(width + 3) / 4 * 4 * Block];
    private readonly double[,] sums = new double[width + 3, width + 3];
    private int filled;

    public void Add(ReadOnlySpan<double> row, double weight)
    {
        var root = Math.Sqrt(weight);
        for (var i = 0; i < row.Length; i++)
        {
            block[i * Block + filled] = root * row[i];
        }

        if (++filled == Block)
        {
            Flush();
        }
    }

    public double[,] Total()
    {
        Flush();
        return Optimizers.Dense.Matrix(width, width, (i, j) => sums[Math.Max(i, j), Math.Min(i, j)]);
    }

    private ReadOnlySpan<Vector<double>> Column(int i) =>
        MemoryMarshal.Cast<double, Vector<double>>(block.AsSpan(i * Block, Block));

    private void Flush()
    {
        for (var i = 0; i < width; i += 2)
        {
            for (var j = 0; j <= i; j += 4)
            {
                AddTile(i, j);
            }
        }

        Array.Clear(block);
        filled = 0;
    }

    // Two columns by four: six loads feed eight independent sums, which all stay in registers.
    private void AddTile(int i, int j)
    {
        ReadOnlySpan<Vector<double>> a = Column(i),
            b = Column(i + 1),
            c0 = Column(j),
            c1 = Column(j + 1),
            c2 = Column(j + 2),
            c3 = Column(j + 3);
        Vector<double> a0 = default,
            a1 = default,
            a2 = default,
            a3 = default,
            b0 = default,
            b1 = default,
            b2 = default,
            b3 = default;
        for (var k = 0; k < a.Length; k++)
        {
            a0 = Vector.MultiplyAddEstimate(a[k], c0[k], a0);
            b0 = Vector.MultiplyAddEstimate(b[k], c0[k], b0);
            a1 = Vector.MultiplyAddEstimate(a[k], c1[k], a1);
            b1 = Vector.MultiplyAddEstimate(b[k], c1[k], b1);
            a2 = Vector.MultiplyAddEstimate(a[k], c2[k], a2);
            b2 = Vector.MultiplyAddEstimate(b[k], c2[k], b2);
            a3 = Vector.MultiplyAddEstimate(a[k], c3[k], a3);
            b3 = Vector.MultiplyAddEstimate(b[k], c3[k], b3);
        }

        sums[i, j] += Vector.Sum(a0);
        sums[i, j + 1] += Vector.Sum(a1);
        sums[i, j + 2] += Vector.Sum(a2);
        sums[i, j + 3] += Vector.Sum(a3);
        sums[i + 1, j] += Vector.Sum(b0);
        sums[i + 1, j + 1] += Vector.Sum(b1);
        sums[i + 1, j + 2] += Vector.Sum(b2);
        sums[i + 1, j + 3] += Vector.Sum(b3);
    }
}
