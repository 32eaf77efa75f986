using System.Numerics.Tensors;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// Gaussian elimination on the vector path. With hundreds of unknowns, Math.NET's takes ten times as long.
/// </summary>
internal static class LinearSystem
{
    /// <summary>
    /// For each unknown, its value under each right side. They are not finite if the matrix is singular.
    /// </summary>
    /// <param name="rows">Each row of a square matrix, followed by its right sides. They are spoilt.</param>
    public static double[][] Solve(double[][] rows)
    {
        var order = rows.Length;
        for (var column = 0; column < order; column++)
        {
            var largest = Enumerable.Range(column, order - column).MaxBy(row => Math.Abs(rows[row][column]));
            (rows[column], rows[largest]) = (rows[largest], rows[column]);
            var pivot = rows[column].AsSpan(column);
            TensorPrimitives.Multiply(pivot, 1 / pivot[0], pivot);
            for (var row = column + 1; row < order; row++)
            {
                var target = rows[row].AsSpan(column);
                Kernels.AddScaled(pivot, -target[0], target);
            }
        }

        // The matrix is now triangular with ones on its diagonal, so the unknowns follow from the last to the first.
        double[][] solutions = [.. rows.Select(row => row[order..])];
        for (var row = order - 2; row >= 0; row--)
        {
            for (var column = row + 1; column < order; column++)
            {
                Kernels.AddScaled(solutions[column], -rows[row][column], solutions[row]);
            }
        }

        return solutions;
    }
}
