using System.Numerics.Tensors;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// The matrix A = leak − Q, where Q moves a seller by one customer or by a shock. It is block tridiagonal in size, so it is factorised
/// in time linear in the sizes. Row 0 of a table is neither read nor written: a seller that falls to it has left.
/// </summary>
internal sealed class SizeChain
{
    private readonly double[] growth,
        inverses;
    private readonly int width,
        sizes;
    private readonly double separation;

    /// <param name="states">The grid.</param>
    /// <param name="growth">The table of η, which is 0 at the largest size.</param>
    /// <param name="leak">δf, with r for values.</param>
    public SizeChain(SellerStates states, double[] growth, double leak)
    {
        (this.growth, width, sizes, separation) = (
            growth,
            states.Width,
            states.Economy.Sizes,
            states.Economy.SeparationRate
        );
        inverses = new double[(sizes + 1) * width * width];
        for (var n = 1; n <= sizes; n++)
        {
            // The Schur complement Dₙ − nδc Mₙ₋₁⁻¹ diag(ηₙ₋₁).
            var block = Inverse(n);
            for (var k = 0; k < width; k++)
            {
                var row = block.Slice(k * width, width);
                TensorPrimitives.Multiply(
                    Inverse(n - 1).Slice(k * width, width),
                    growth.AsSpan((n - 1) * width, width),
                    row
                );
                TensorPrimitives.Multiply(row, -n * separation, row);
                row[k] += leak + (n * separation) + growth[(n * width) + k];
            }

            foreach (var (from, to, rate) in states.Jumps)
            {
                block[(from * width) + from] += rate;
                block[(from * width) + to] -= rate;
            }

            Invert(block);
        }
    }

    /// <summary>The present value of a table of flows: A⁻¹ flows.</summary>
    public double[] Value(double[] flows) => Solve(flows, transposed: false);

    /// <summary>The sellers in each state when these arrive every year: A′⁻¹ arrivals.</summary>
    public double[] Stock(double[] arrivals) => Solve(arrivals, transposed: true);

    private Span<double> Inverse(int size) => inverses.AsSpan(size * width * width, width * width);

    private double[] Solve(double[] right, bool transposed)
    {
        var (solution, row) = (new double[right.Length], new double[width]);
        var (along, across) = transposed ? (1, width) : (width, 1);
        void AddInverseTimesRow(int n)
        {
            var inverse = Inverse(n);
            for (var k = 0; k < width; k++)
            {
                var sum = 0.0;
                for (var l = 0; l < width; l++)
                {
                    sum += inverse[(k * along) + (l * across)] * row[l];
                }

                solution[(n * width) + k] += sum;
            }
        }

        for (var n = 1; n <= sizes; n++)
        {
            for (int k = 0, below = (n - 1) * width; k < width; k++, below++)
            {
                row[k] = right[below + width] + ((transposed ? growth[below] : n * separation) * solution[below]);
            }

            AddInverseTimesRow(n);
        }

        for (var n = sizes - 1; n >= 1; n--)
        {
            for (int k = 0, here = n * width; k < width; k++, here++)
            {
                row[k] = (transposed ? (n + 1) * separation : growth[here]) * solution[here + width];
            }

            AddInverseTimesRow(n);
        }

        return solution;
    }

    // Gauss–Jordan in place. The blocks are diagonally dominant, so it needs no pivoting, and too small and many to hand to a library.
    private void Invert(Span<double> block)
    {
        for (var k = 0; k < width; k++)
        {
            var pivot = block.Slice(k * width, width);
            var scale = 1 / pivot[k];
            pivot[k] = 1;
            TensorPrimitives.Multiply(pivot, scale, pivot);
            for (var other = 0; other < width; other++)
            {
                var row = block.Slice(other * width, width);
                if (other != k && row[k] is not 0 and var factor)
                {
                    row[k] = 0;
                    TensorPrimitives.MultiplyAdd(pivot, -factor, row, row);
                }
            }
        }
    }
}
