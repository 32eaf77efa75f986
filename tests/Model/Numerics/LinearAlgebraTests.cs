using Counteroffer.Model.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.Tests.Numerics;

/// <summary>Our own kernels against Math.NET, at sizes that leave every kind of remainder.</summary>
public sealed class LinearAlgebraTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(7, 3)]
    [InlineData(42, 9)]
    public void EliminationSolvesEveryRightSide(int order, int sides)
    {
        var matrix = Random(order, order, seed: 1);
        var right = Random(order, sides, seed: 2);
        matrix[0, 0] = order > 1 ? 0 : 2;

        var solutions = LinearSystem.Solve(matrix.Append(right).ToRowArrays());

        Assert.InRange((Matrix<double>.Build.DenseOfRowArrays(solutions) - matrix.Solve(right)).L1Norm(), 0, 1e-9);
    }

    [Theory]
    [InlineData(1, 1, 3)]
    [InlineData(5, 6, 16)]
    [InlineData(4, 11, 29)]
    public void RowProductsAreMatrixProducts(int leftRows, int rightRows, int length)
    {
        var left = Random(leftRows, length, seed: 1);
        var right = Random(rightRows, length, seed: 2);
        var factors = Random(1, rightRows, seed: 3).Row(0);
        var sum = left.Row(0).ToArray();

        var dots = RowProducts.Dots(left.ToRowArrays(), right.ToRowArrays());
        RowProducts.AddCombination(right.ToRowArrays(), factors.ToArray(), sum);

        Assert.InRange((Matrix<double>.Build.DenseOfRowArrays(dots) - (left * right.Transpose())).L1Norm(), 0, 1e-12);
        Assert.InRange((Vector<double>.Build.Dense(sum) - left.Row(0) - (factors * right)).L1Norm(), 0, 1e-12);
    }

    private static Matrix<double> Random(int rows, int columns, ulong seed)
    {
        var random = new SeededRandom(seed);
        return Matrix<double>.Build.Dense(rows, columns, (_, _) => random.NextNormal());
    }
}
