namespace Counteroffer.Model.Numerics;

/// <summary>Many small linear systems side by side.</summary>
internal static class LaneSystems
{
    /// <summary>Gaussian elimination in place, without pivoting. The right sides become the solutions.</summary>
    /// <param name="matrix">By row and then column; it is spoilt.</param>
    /// <param name="sides">The right sides.</param>
    /// <param name="order">The number of unknowns.</param>
    /// <param name="determinant">Receives each matrix's.</param>
    public static void Solve(LaneRows matrix, LaneRows sides, int order, Span<NativeLanes> determinant)
    {
        determinant.Fill(1);
        for (var c = 0; c < order; c++)
        {
            // The pivot's place keeps its reciprocal.
            var pivot = matrix[(c * order) + c];
            for (var v = 0; v < LaneRows.Vectors; v++)
            {
                determinant[v] *= pivot[v];
                pivot[v] = 1 / pivot[v];
            }

            for (var r = c + 1; r < order; r++)
            {
                var factor = matrix[(r * order) + c];
                Scale(factor, pivot);
                for (var k = c + 1; k < order; k++)
                {
                    Subtract(matrix[(r * order) + k], factor, matrix[(c * order) + k]);
                }

                Subtract(sides[r], factor, sides[c]);
            }
        }

        for (var r = order - 1; r >= 0; r--)
        {
            for (var k = r + 1; k < order; k++)
            {
                Subtract(sides[r], matrix[(r * order) + k], sides[k]);
            }

            Scale(sides[r], matrix[(r * order) + r]);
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
