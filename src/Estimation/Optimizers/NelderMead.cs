namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// Nelder-Mead with restarts. A simplex can collapse away from a minimum, so the search starts again until a fresh one
/// finds nothing better. Each restart has three steps:
/// <list type="number">
/// <item>Choose edges along which the objective rises about equally.</item>
/// <item>Let the simplex with those edges descend until it has shrunk (<see cref="Simplex"/>).</item>
/// <item>Size the next simplex by how far this one went and how much it gained.</item>
/// </list>
/// </summary>
internal static class NelderMead
{
    // In units of Box.Size. The first simplex is wide, and the last is as small as the accuracy wanted.
    private const double LongestEdge = 0.25;
    private const double ShortestEdge = 1e-5;

    // The next simplex spans this share of the way that the last one went.
    private const double EdgePerWay = 0.1;

    // Along its edges the objective should rise by a small share of the last gain and of its own value, but by many
    // times its noise.
    private const double RisePerGain = 0.01;
    private const double RisePerValue = 0.1;
    private const double RisePerNoise = 100;

    // A restart is idle if it gains less than this share of the noise, plus LeastGain where the objective has no test
    // of its own. The search has stalled after a few idle ones in a row.
    private const double IdleGainPerNoise = 1e-3;
    private const double LeastGain = 1e-12;
    private const int MaxIdleRestarts = 4;

    // An iteration is this many moves for each vertex, so that one limit serves all the optimizers.
    private const long MovesPerVertex = 5;

    // A simplex loses its shape, so it is renewed after this many iterations and one more for each coordinate.
    private const int IterationsPerRestart = 12;

    /// <summary>Searches from <paramref name="start"/>.</summary>
    /// <param name="objective">What to minimize.</param>
    /// <param name="start">An evaluated point inside the bounds.</param>
    /// <param name="maxIterations">The limit on work. An iteration is five moves for each vertex.</param>
    public static SearchResult Minimize(Objective objective, Trial start, int maxIterations)
    {
        var box = objective.Box;
        var movesPerIteration = MovesPerVertex * (box.Count + 1);
        var maxMoves = maxIterations * movesPerIteration;
        var movesPerRestart = (IterationsPerRestart + box.Count) * movesPerIteration;

        var at = start;
        var moves = 0L;
        var idleRestarts = 0;
        var edge = LongestEdge;
        var rise = RisePerValue * Math.Abs(start.Value);
        SearchResult Result(SearchStop stop) => new(at, stop, (int)(moves / movesPerIteration));

        while (true)
        {
            var verdict = objective.IsMinimum(at);
            if (verdict ?? (idleRestarts > 0 && edge <= ShortestEdge))
            {
                return Result(SearchStop.ToleranceMet);
            }

            if (idleRestarts >= MaxIdleRestarts)
            {
                return Result(SearchStop.Stalled);
            }

            if (moves >= maxMoves)
            {
                return Result(SearchStop.IterationLimit);
            }

            var hessian = rise > 0 ? objective.Hessian(at) : null;
            var edges = hessian is null ? EdgesAlongAxes(box, at.X, edge) : EdgesByCurvature(box, at.X, hessian, rise);
            var simplex = new Simplex(objective, at, edges);
            var (best, movesUsed) = simplex.Descend(Math.Min(maxMoves - moves, movesPerRestart));
            moves += Math.Max(movesUsed, 1);

            var gain = at.Value - best.Value;
            var idleGain = (verdict is null ? LeastGain : 0) + IdleGainPerNoise * Objective.Noise(at);
            if (gain > idleGain)
            {
                idleRestarts = 0;
            }
            else
            {
                idleRestarts++;
                objective.Sharpen();
            }

            var way = box.Length(at.X, best.X.Minus(at.X));
            edge = Math.Clamp(EdgePerWay * way, ShortestEdge, LongestEdge);
            rise = NextRise(best, gain, idleRestarts);
            at = best;
        }
    }

    private static double NextRise(Trial best, double gain, int idleRestarts)
    {
        var wanted = Math.Min(RisePerGain * gain, RisePerValue * Math.Abs(best.Value));

        // An idle restart may have been lost in the noise, so each one raises the floor tenfold.
        var floor = RisePerNoise * Objective.Noise(best) * Math.Pow(10, idleRestarts);
        return Math.Max(wanted, floor);
    }

    private static double[][] EdgesAlongAxes(Box box, double[] x, double length) =>
        [.. Dense.Indices(x.Length).Select(i => AlongAxis(box, x, i, length))];

    private static double[] AlongAxis(Box box, double[] x, int coordinate, double length)
    {
        var edge = new double[x.Length];
        edge[coordinate] = box.Size(x, coordinate) * length;
        return edge;
    }

    /// <summary>
    /// Edges along which the objective rises about equally, which makes a narrow valley round for the simplex. They
    /// follow the Hessian's eigenvectors, except that a coordinate on a bound keeps its own axis.
    /// </summary>
    private static double[][] EdgesByCurvature(Box box, double[] x, double[,] hessian, double rise)
    {
        double Reach(double curvature) =>
            curvature > 0 ? Math.Min(LongestEdge, Math.Sqrt(2 * rise / curvature)) : LongestEdge;

        var sizes = Dense.Vector(x.Length, i => box.Size(x, i));
        var scaled = Dense.Matrix(x.Length, x.Length, (i, j) => hessian[i, j] * sizes[i] * sizes[j]);
        var interior = box.Interior(x);
        var (values, vectors) = scaled.Block(interior).Eigen();

        var edges = new double[x.Length][];
        foreach (var i in Dense.Indices(x.Length).Except(interior))
        {
            edges[i] = AlongAxis(box, x, i, Reach(scaled[i, i]));
        }

        for (var k = 0; k < interior.Length; k++)
        {
            var edge = new double[x.Length];
            foreach (var (row, coordinate) in interior.Index())
            {
                edge[coordinate] = sizes[coordinate] * (Reach(values[k]) * vectors[row, k]);
            }

            edges[interior[k]] = edge;
        }

        return edges;
    }
}
