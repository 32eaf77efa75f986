namespace Counteroffer.Model.Numerics;

/// <summary>Many small linear systems side by side.</summary>
internal static class LaneSystems
{
    /// <summary>Gaussian elimination in place, without pivoting. The right sides become the solutions.</summary>
    /// <param name="matrix">By row and then column; it is spoilt.</param>
    /// <param name="sides">The right sides.</param>
    /// <param name="order">The number of unknowns.</param>
    /// <param name="determinant">Receives each matrix's determinant.</param>
    public static void Solve(LaneRows matrix, LaneRows sides, int order, Span<NativeLanes> determinant)
    {
        determinant.Fill(1);
        for (var column = 0; column < order; column++)
        {
            // The pivot is replaced by its reciprocal, which the substitution below uses again.
            var pivot = matrix[(column * order) + column];
            for (var v = 0; v < LaneRows.Vectors; v++)
            {
                determinant[v] *= pivot[v];
                pivot[v] = 1 / pivot[v];
            }

            for (var row = column + 1; row < order; row++)
            {
                var factor = matrix[(row * order) + column];
                Scale(factor, pivot);
                for (var later = column + 1; later < order; later++)
                {
                    Subtract(matrix[(row * order) + later], factor, matrix[(column * order) + later]);
                }

                Subtract(sides[row], factor, sides[column]);
            }
        }

        // The matrix is now triangular, so the unknowns follow from the last to the first.
        for (var row = order - 1; row >= 0; row--)
        {
            for (var column = row + 1; column < order; column++)
            {
                Subtract(sides[row], matrix[(row * order) + column], sides[column]);
            }

            Scale(sides[row], matrix[(row * order) + row]);
        }
    }

    private static void Scale(Span<NativeLanes> target, Span<NativeLanes> by)
    {
        for (var v = 0; v < LaneRows.Vectors; v++)
        {
            target[v] *= by[v];
        }
    }

    private static void Subtract(Span<NativeLanes> target, Span<NativeLanes> factor, Span<NativeLanes> source)
    {
        for (var v = 0; v < LaneRows.Vectors; v++)
        {
            target[v] -= factor[v] * source[v];
        }
    }
}
