using System.Numerics.Tensors;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// Gaussian elimination on the vector path. With hundreds of unknowns, Math.NET's takes ten times as long.
/// </summary>
internal static class LinearSystem
{
    // So many columns are eliminated in one pass over the matrix, since memory is the limit.
    private const int Panel = 4;

    // A column follows from others if they leave less than this share of its sum of squares, which is rounding error.
    private const double Rounding = 1e-9;

    /// <summary>
    /// For each unknown, its value under each right side. They are not finite if the matrix is singular.
    /// </summary>
    /// <param name="rows">Each row of a square matrix, followed by its right sides. They are spoilt.</param>
    public static double[][] Solve(double[][] rows)
    {
        var order = rows.Length;
        Span<double> factors = stackalloc double[Panel];
        for (var first = 0; first < order; first += Panel)
        {
            // Within a panel of columns, the elimination leaves each multiplier where it made a zero.
            var end = Math.Min(first + Panel, order);
            for (var column = first; column < end; column++)
            {
                Pivot(rows, column);
                for (var row = column + 1; row < order; row++)
                {
                    var multiplier = rows[row][column] / rows[column][column];
                    for (var later = column + 1; later < end; later++)
                    {
                        rows[row][later] -= multiplier * rows[column][later];
                    }

                    rows[row][column] = multiplier;
                }
            }

            // The rest of each row then takes all of the panel's steps in one pass.
            for (var row = first + 1; row < order; row++)
            {
                var pivots = Math.Min(row, end) - first;
                TensorPrimitives.Negate(rows[row].AsSpan(first, pivots), factors);
                RowProducts.AddCombination(rows.AsSpan(first, pivots), factors, rows[row], from: end);
            }
        }

        // The matrix is now triangular, so the unknowns follow from the last to the first.
        double[][] solutions = [.. rows.Select(row => row[order..])];
        for (var row = order - 1; row >= 0; row--)
        {
            var beyond = rows[row].AsSpan((row + 1)..order);
            TensorPrimitives.Negate(beyond, beyond);
            RowProducts.AddCombination(solutions.AsSpan(row + 1), beyond, solutions[row]);
            TensorPrimitives.Divide(solutions[row], rows[row][row], solutions[row]);
        }

        return solutions;
    }

    /// <summary>The columns of a matrix X that follow from those before them, in order.</summary>
    /// <param name="crossProducts">The rows of X′X. They are spoilt.</param>
    public static List<int> DependentColumns(double[][] crossProducts)
    {
        double[] squares = [.. crossProducts.Select((row, k) => row[k])];
        var dependent = new List<int>();
        foreach (var (k, pivot) in crossProducts.Index())
        {
            if (!(pivot[k] > Rounding * squares[k]))
            {
                dependent.Add(k);
                continue;
            }

            foreach (var later in crossProducts.Skip(k + 1).Where(row => row[k] != 0))
            {
                TensorPrimitives.MultiplyAdd<double>(pivot, -later[k] / pivot[k], later, later);
            }
        }

        return dependent;
    }

    // Brings the row with the column's largest entry up to the diagonal.
    private static void Pivot(double[][] rows, int column)
    {
        var largest = column;
        for (var row = column + 1; row < rows.Length; row++)
        {
            largest = Math.Abs(rows[row][column]) > Math.Abs(rows[largest][column]) ? row : largest;
        }

        (rows[column], rows[largest]) = (rows[largest], rows[column]);
    }
}
