using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Counteroffer.Estimation.Inference;

/// <summary>Σ w·xx′ over a stream of rows, a block at a time. The order of the additions is fixed.</summary>
internal sealed class CrossProducts(int width)
{
    // So many rows are gathered before they are multiplied. It is a multiple of every vector width, and fits the cache.
    private const int Block = 128;

    // The sums are computed in tiles of this shape.
    private const int TileRows = 2;
    private const int TileColumns = 4;

    // The block is stored by column. Both arrays are padded, so that a tile may reach past the last column.
    private readonly double[] block = new double[PaddedToTiles(width) * Block];
    private readonly double[,] sums = new double[PaddedToTiles(width), PaddedToTiles(width)];
    private int filled;

    public void Add(ReadOnlySpan<double> row, double weight)
    {
        var root = Math.Sqrt(weight);
        for (var i = 0; i < row.Length; i++)
        {
            block[i * Block + filled] = root * row[i];
        }

        filled++;
        if (filled == Block)
        {
            Flush();
        }
    }

    public double[,] Total()
    {
        Flush();

        // Only the lower triangle is complete.
        return Optimizers.Dense.Matrix(width, width, (i, j) => sums[Math.Max(i, j), Math.Min(i, j)]);
    }

    private static int PaddedToTiles(int count) => (count + TileColumns - 1) / TileColumns * TileColumns;

    private ReadOnlySpan<Vector<double>> Column(int i) =>
        MemoryMarshal.Cast<double, Vector<double>>(block.AsSpan(i * Block, Block));

    private void Flush()
    {
        for (var i = 0; i < width; i += TileRows)
        {
            for (var j = 0; j <= i; j += TileColumns)
            {
                AddTile(i, j);
            }
        }

        Array.Clear(block);
        filled = 0;
    }

    // Multiplies the block's columns a and b by its columns c0 to c3. Six loads feed eight independent sums, which all
    // stay in registers: a0 is the sum of a times c0, and so on.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTile(int i, int j)
    {
        var a = Column(i);
        var b = Column(i + 1);
        var c0 = Column(j);
        var c1 = Column(j + 1);
        var c2 = Column(j + 2);
        var c3 = Column(j + 3);
        var a0 = Vector<double>.Zero;
        var a1 = Vector<double>.Zero;
        var a2 = Vector<double>.Zero;
        var a3 = Vector<double>.Zero;
        var b0 = Vector<double>.Zero;
        var b1 = Vector<double>.Zero;
        var b2 = Vector<double>.Zero;
        var b3 = Vector<double>.Zero;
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
