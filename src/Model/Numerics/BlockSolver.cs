using System.Numerics.Tensors;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// Solves Mx = b for many b at once, where M is near the identity and is known only by its products with vectors.
/// This is the block form of the generalised conjugate residual method (Eisenstat, Elman and Schultz, 1983). Every
/// product serves all the right-hand sides, so those that are alike, or that M treats alike, cost nothing further.
/// </summary>
internal sealed class BlockSolver
{
    private const int MostRounds = 12;

    // A round leaves to the next one whatever is smaller than this share of its largest remainder.
    private const double RoundReduction = 0.05;

    // A product that is this close to the span of the earlier ones, beside its own length, is mostly noise.
    private const double LeastNovelty = 1e-5;

    // Orthonormal products with M, and the vectors whose products they are.
    private readonly List<(double[] Vector, double[] Product)> basis = [];
    private readonly double[][] solutions;
    private readonly double[][] remainders;

    private BlockSolver(double[][] rightSides)
    {
        remainders = [.. rightSides.Select(side => (double[])side.Clone())];
        solutions = [.. rightSides.Select(side => new double[side.Length])];
    }

    /// <summary>The solutions, or null if some b − Mx could not be made as short as the tolerance.</summary>
    /// <param name="rightSides">Each should have a length of about one, or less if fewer digits will do.</param>
    /// <param name="products">M times each of some vectors of length one.</param>
    public static double[][]? Solve(double[][] rightSides, Func<double[][], double[][]> products, double tolerance)
    {
        var solver = new BlockSolver(rightSides);
        for (var round = 0; round < MostRounds; round++)
        {
            var longest = solver.remainders.Select(Length).Aggregate(0.0, Math.Max);
            if (!double.IsFinite(longest))
            {
                return null;
            }

            if (longest <= tolerance)
            {
                // M is near the identity, so what remains is nearly its own solution.
                return [.. solver.solutions.Zip(solver.remainders, Sum)];
            }

            var directions = solver.DirectionsLongerThan(Math.Max(tolerance, RoundReduction * longest));
            foreach (var (direction, product) in directions.Zip(products(directions)))
            {
                solver.Absorb(direction, product);
            }
        }

        return null;
    }

    private static double Length(double[] vector) => TensorPrimitives.Norm<double>(vector);

    private static double Dot(double[] first, double[] second) => TensorPrimitives.Dot<double>(first, second);

    private static double[] Sum(double[] first, double[] second) => [.. first.Zip(second, (a, b) => a + b)];

    private static double[] Over(double[] vector, double divisor) => Array.ConvertAll(vector, one => one / divisor);

    /// <summary>
    /// Few orthonormal vectors that span all the remainders but for this length. The longest goes first.
    /// </summary>
    private double[][] DirectionsLongerThan(double least)
    {
        double[][] left = [.. remainders.Select(remainder => (double[])remainder.Clone())];
        List<double[]> directions = [];
        while (left.MaxBy(Length) is { } longest && Length(longest) > least)
        {
            var direction = Over(longest, Length(longest));
            directions.Add(direction);
            foreach (var remainder in left)
            {
                Kernels.AddScaled(direction, -Dot(direction, remainder), remainder);
            }
        }

        return [.. directions];
    }

    /// <summary>Adds a product to the basis, and takes from each remainder what that product can explain.</summary>
    private void Absorb(double[] vector, double[] product)
    {
        var lengthBefore = Length(product);
        foreach (var known in basis)
        {
            var overlap = Dot(known.Product, product);
            Kernels.AddScaled(known.Product, -overlap, product);
            Kernels.AddScaled(known.Vector, -overlap, vector);
        }

        var length = Length(product);
        if (!(length > LeastNovelty * lengthBefore))
        {
            return;
        }

        (vector, product) = (Over(vector, length), Over(product, length));
        basis.Add((vector, product));
        foreach (var (solution, remainder) in solutions.Zip(remainders))
        {
            var explained = Dot(product, remainder);
            Kernels.AddScaled(product, -explained, remainder);
            Kernels.AddScaled(vector, explained, solution);
        }
    }
}
