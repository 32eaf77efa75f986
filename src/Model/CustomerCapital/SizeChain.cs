using System.Numerics.Tensors;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// The matrix A = leak − Q, where Q holds the rates at which a seller gains a customer, loses one or has a shock.
/// It is block tridiagonal in size, so it is factorised in time linear in the number of sizes.
/// Row 0 of a table is neither read nor written: a seller that falls to it has left.
/// </summary>
internal sealed class SizeChain
{
    private readonly double[] growth;
    private readonly int width;
    private readonly int sizes;
    private readonly double separation;
    private readonly double[]? losses;

    // For each size n, the inverse of Mₙ, which is A's diagonal block once all smaller sizes are eliminated.
    private readonly double[] inverses;

    /// <param name="states">The grid.</param>
    /// <param name="growth">The table of η, which is 0 at the largest size.</param>
    /// <param name="leak">δf for measures of sellers, and r + δf for values.</param>
    /// <param name="losses">The table of the rates of losing a customer, if they are not nδc.</param>
    public SizeChain(SellerStates states, double[] growth, double leak, double[]? losses = null)
    {
        this.growth = growth;
        this.losses = losses;
        width = states.Width;
        sizes = states.Economy.Sizes;
        separation = states.Economy.SeparationRate;
        inverses = new double[(sizes + 1) * width * width];
        for (var n = 1; n <= sizes; n++)
        {
            var block = Inverse(n);
            WriteSchurComplement(n, leak, states.Jumps, block);
            Invert(block);
        }
    }

    /// <summary>The present value of a table of flows: A⁻¹ flows.</summary>
    public double[] Value(double[] flows) => Solve(flows, transposed: false);

    /// <summary>The sellers in each state when these arrive every year: A′⁻¹ arrivals.</summary>
    public double[] Stock(double[] arrivals) => Solve(arrivals, transposed: true);

    private Span<double> Inverse(int size) => inverses.AsSpan(size * width * width, width * width);

    private double LossRate(int n, int k) => losses is null ? n * separation : losses[(n * width) + k];

    // Mₙ = Dₙ − nδc Mₙ₋₁⁻¹ diag(ηₙ₋₁), where Dₙ is A's own diagonal block.
    private void WriteSchurComplement(int n, double leak, (int From, int To, double Rate)[] jumps, Span<double> block)
    {
        var smallerInverse = Inverse(n - 1);
        var smallerGrowth = growth.AsSpan((n - 1) * width, width);
        for (var k = 0; k < width; k++)
        {
            var row = block.Slice(k * width, width);
            TensorPrimitives.Multiply(smallerInverse.Slice(k * width, width), smallerGrowth, row);
            TensorPrimitives.Multiply(row, -LossRate(n, k), row);
            row[k] += leak + LossRate(n, k) + growth[(n * width) + k];
        }

        foreach (var (from, to, rate) in jumps)
        {
            block[(from * width) + from] += rate;
            block[(from * width) + to] -= rate;
        }
    }

    // Transposing A swaps the two ways in which neighbouring sizes are linked: by growth, and by separation.
    private double[] Solve(double[] right, bool transposed)
    {
        var solution = new double[right.Length];
        var row = new double[width];

        // Eliminate from the smallest size up.
        for (var n = 1; n <= sizes; n++)
        {
            for (var k = 0; k < width; k++)
            {
                var place = (n * width) + k;
                var smaller = place - width;
                var link = transposed ? growth[smaller] : LossRate(n, k);
                row[k] = right[place] + (link * solution[smaller]);
            }

            AddInverseTimes(n, row, transposed, solution);
        }

        // Substitute from the largest size down.
        for (var n = sizes - 1; n >= 1; n--)
        {
            for (var k = 0; k < width; k++)
            {
                var place = (n * width) + k;
                var link = transposed ? LossRate(n + 1, k) : growth[place];
                row[k] = link * solution[place + width];
            }

            AddInverseTimes(n, row, transposed, solution);
        }

        return solution;
    }

    // Adds Mₙ⁻¹ row, or the same with its transpose, to the solution's row n.
    private void AddInverseTimes(int n, double[] row, bool transposed, double[] solution)
    {
        var inverse = Inverse(n);
        var rowStride = transposed ? 1 : width;
        var columnStride = transposed ? width : 1;
        for (var k = 0; k < width; k++)
        {
            var sum = 0.0;
            for (var column = 0; column < row.Length; column++)
            {
                sum += inverse[(k * rowStride) + (column * columnStride)] * row[column];
            }

            solution[(n * width) + k] += sum;
        }
    }

    // Gauss–Jordan elimination in place. The blocks are diagonally dominant, so it needs no pivoting.
    // They are too small and too many to hand to a library.
    private void Invert(Span<double> block)
    {
        for (var k = 0; k < width; k++)
        {
            var pivotRow = block.Slice(k * width, width);
            var scale = 1 / pivotRow[k];
            pivotRow[k] = 1;
            TensorPrimitives.Multiply(pivotRow, scale, pivotRow);
            for (var other = 0; other < width; other++)
            {
                var row = block.Slice(other * width, width);
                var factor = row[k];
                if (other != k && factor != 0)
                {
                    row[k] = 0;
                    TensorPrimitives.MultiplyAdd(pivotRow, -factor, row, row);
                }
            }
        }
    }
}
