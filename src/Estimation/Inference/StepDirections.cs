using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Inference;

/// <summary>
/// Directions u from an estimate in which G′WG is the identity. They come from Gram-Schmidt, so direction k moves only
/// the first k of <see cref="Coordinates"/>.
/// </summary>
internal sealed class StepDirections
{
    private readonly Box box;
    private readonly double[] origin;

    // The standard error of each u by the usual formula.
    private readonly double[] scales;

    /// <param name="origin">The estimate.</param>
    /// <param name="fitted">The coordinates to move, with no flat direction among them.</param>
    /// <param name="slopes">G, by all coordinates.</param>
    /// <param name="root">The root of W.</param>
    /// <param name="covariance">Of the moments.</param>
    public StepDirections(
        SearchSpace space,
        double[] origin,
        int[] fitted,
        double[,] slopes,
        double[,] root,
        double[,] covariance
    )
    {
        box = space.Box;
        this.origin = origin;

        // The first coordinates are differentiated most often. One firm's or segment's parameter costs least.
        Coordinates = [.. fitted.OrderBy(c => Parameter.KindOf(space.Name(c)) == space.Name(c))];
        var weighted = root.Times(slopes);
        List<(double[] Direction, double[] Effect)> found = [];

        foreach (var coordinate in Coordinates)
        {
            var direction = Dense.Vector(origin.Length, c => c == coordinate ? 1 : 0);
            var effect = weighted.Column(coordinate);
            foreach (var earlier in found)
            {
                var overlap = effect.Dot(earlier.Effect);
                direction = direction.Plus(earlier.Direction, -overlap);
                effect = effect.Plus(earlier.Effect, -overlap);
            }

            var length = effect.Norm();

            found.Add(([.. direction.Select(entry => entry / length)], [.. effect.Select(entry => entry / length)]));
        }

        Matrix = Dense.Matrix(origin.Length, found.Count, (c, k) => found[k].Direction[c]);
        Loadings = weighted.Times(Matrix).Transposed().Times(root);
        scales = [.. Loadings.Sandwich(covariance).Diagonal().Select(Math.Sqrt)];
    }

    public int[] Coordinates { get; }

    /// <summary>All coordinates by u.</summary>
    public double[,] Matrix { get; }

    /// <summary>G′W by u.</summary>
    public double[,] Loadings { get; }

    /// <summary>A point some standard errors along one u, and its distance in u. It keeps off the bounds.</summary>
    public (double[] X, double Step) Moved(int k, double standardErrors)
    {
        for (var step = standardErrors * scales[k]; ; step /= -2)
        {
            var x = origin.Plus(Matrix.Column(k), step);
            if (!Coordinates.Any(coordinate => box.OnBound(x, coordinate)))
            {
                return (x, step);
            }
        }
    }
}
