using Counteroffer.Model.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.Tests.Numerics;

public sealed class BlockSolverTests
{
    private const int Size = 80;
    private const int Sides = 30;

    [Fact]
    public void RightSidesThatAreAlikeShareTheirProducts()
    {
        const int Rank = 4;
        var random = new SeededRandom(1);
        Matrix<double> Draw(int rows, int columns) =>
            Matrix<double>.Build.Dense(rows, columns, (_, _) => random.NextNormal());
        var matrix = Matrix<double>.Build.DenseIdentity(Size) + (Draw(Size, Rank) * Draw(Rank, Size) / 10);
        var sides = (Draw(Size, Rank) * Draw(Rank, Sides)).NormalizeColumns(2);
        var products = 0;
        double[][] Products(double[][] vectors)
        {
            products += vectors.Length;
            return (matrix * Matrix<double>.Build.DenseOfColumnArrays(vectors)).ToColumnArrays();
        }

        var solutions = BlockSolver.Solve(sides.ToColumnArrays(), Products, tolerance: 1e-9);

        var error = Matrix<double>.Build.DenseOfColumnArrays(solutions!) - matrix.Solve(sides);
        Assert.InRange(error.FrobeniusNorm(), 0, 1e-7);
        Assert.InRange(products, Rank, 2 * Rank);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(double.NaN)]
    public void ASingularOrUndefinedMatrixGivesNoSolution(double entry) =>
        Assert.Null(
            BlockSolver.Solve(
                [
                    [1, 0],
                ],
                vectors => [.. vectors.Select(_ => new[] { entry, entry })],
                1e-9
            )
        );
}
