namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// Nelder-Mead with the coefficients of Gao and Han (2012), its trials projected on the box. A simplex
/// can collapse away from a minimum, so the search starts again until a fresh one finds nothing better.
/// </summary>
internal static class NelderMead
{
    private const double LongestEdge = 0.25;
    private const double ShortestEdge = 1e-5;

    // Where the objective has no test of its own, a restart that gains less than this has found nothing.
    private const double LeastGain = 1e-12;

    /// <summary>Searches from <paramref name="start"/>.</summary>
    /// <param name="objective">What to minimize.</param>
    /// <param name="start">An evaluated point inside the bounds.</param>
    /// <param name="maxIterations">The limit on work. An iteration is five moves for each vertex.</param>
    public static SearchResult Minimize(Objective objective, Trial start, int maxIterations)
    {
        var (box, at, moves, idle) = (objective.Box, start, 0L, 0);
        var perIteration = 5L * (box.Count + 1);
        var (edge, rise) = (LongestEdge, 0.1 * Math.Abs(start.Value));
        SearchResult Result(SearchStop stop) => new(at, stop, (int)(moves / perIteration));

        while (true)
        {
            var verdict = objective.IsMinimum(at);
            if (verdict ?? (idle > 0 && edge <= ShortestEdge))
            {
                return Result(SearchStop.ToleranceMet);
            }

            if (idle >= 4 || moves >= maxIterations * perIteration)
            {
                return Result(idle >= 4 ? SearchStop.Stalled : SearchStop.IterationLimit);
            }

            var hessian = rise > 0 ? objective.Hessian(at) : null;
            var simplex = Edges(box, at.X, hessian, hessian is null ? edge : LongestEdge, rise)
                .Select(d => Corner(objective, at, d))
                .Prepend(new(at.X, at))
                .ToArray();
            var (best, used) = Descend(
                objective,
                simplex,
                Math.Min(maxIterations * perIteration - moves, (12 + box.Count) * perIteration)
            );
            var gain = at.Value - best.Value;
            idle = gain > (verdict is null ? LeastGain : 0) + 1e-3 * Objective.Noise(at) ? 0 : idle + 1;
            edge = Math.Clamp(0.1 * box.Length(at.X, best.X.Minus(at.X)), ShortestEdge, LongestEdge);
            rise = Math.Max(
                Math.Min(0.01 * gain, 0.1 * Math.Abs(best.Value)),
                100 * Objective.Noise(best) * Math.Pow(10, idle)
            );
            (at, moves) = (best, moves + Math.Max(used, 1));
            if (idle > 0)
            {
                objective.Sharpen();
            }
        }
    }

    /// <summary>Edges along which the objective rises about equally, which makes a narrow valley round for the simplex.</summary>
    private static IEnumerable<double[]> Edges(Box box, double[] x, double[,]? hessian, double longest, double rise)
    {
        double Reach(double curvature) => curvature > 0 ? Math.Min(longest, Math.Sqrt(2 * rise / curvature)) : longest;

        var sizes = Dense.Vector(x.Length, i => box.Size(x, i));
        var scaled = Dense.Matrix(x.Length, x.Length, (i, j) => (hessian?[i, j] ?? 0) * sizes[i] * sizes[j]);
        int[] inside = [.. Dense.Indices(x.Length).Where(i => hessian is not null && !box.OnBound(x, i))];
        var (values, vectors) = scaled.Block(inside).Eigen();
        for (var i = 0; i < x.Length; i++)
        {
            var k = Array.IndexOf(inside, i);
            yield return Dense.Vector(x.Length, j => sizes[j]
                * (
                    k < 0 ? (j == i ? Reach(scaled[i, i]) : 0)
                    : Array.IndexOf(inside, j) is >= 0 and var row ? Reach(values[k]) * vectors[row, k]
                    : 0
                ));
        }
    }

    /// <summary>The end of an edge, on the side with more room, drawn in while the objective fails there.</summary>
    private static Vertex Corner(Objective objective, Trial at, double[] edge)
    {
        double Room(double side) => objective.Box.Move(at.X, edge, side).Minus(at.X).Norm();

        var share = Room(1) >= 0.99 * Room(-1) ? 1.0 : -1.0;
        for (var tries = 0; ; tries++, share *= -0.5)
        {
            var x = objective.Box.Move(at.X, edge, share);
            var trial = Room(share) > 0 ? objective.Evaluate(x, at) : null;
            if (trial is not null || tries == 12)
            {
                return new(x, trial);
            }
        }
    }

    /// <summary>Moves the simplex until both its size and the spread of its values have shrunk.</summary>
    private static (Trial Best, long Moves) Descend(Objective objective, Vertex[] simplex, long maxMoves)
    {
        var (box, n) = (objective.Box, simplex.Length - 1);
        var dimension = Math.Max(n, 2.0);
        var (expansion, contraction, shrinkage) = (1 + 2 / dimension, 0.75 - 0.5 / dimension, 1 - 1 / dimension);
        var (firstSize, firstSpread) = (0.0, 0.0);
        for (var moves = 0L; ; moves++)
        {
            simplex = [.. simplex.OrderBy(vertex => vertex.Value)];
            var (best, worst) = (simplex[0], simplex[n]);
            if (moves % (n + 1) == 0 || moves >= maxMoves)
            {
                var size = simplex.Max(vertex => box.Length(best.X, vertex.X.Minus(best.X)));
                var spread = simplex.Last(vertex => vertex.Trial is not null).Value - best.Value;
                (firstSize, firstSpread) = moves == 0 ? (size, spread) : (firstSize, firstSpread);
                if (
                    moves >= maxMoves
                    || size < 1e-13
                    || (size <= 0.01 * firstSize && spread <= 1e-4 * firstSpread + Objective.Noise(best.Trial!))
                )
                {
                    return (best.Trial!, moves);
                }
            }

            var centre = Dense.Vector(n, i => simplex.Take(n).Average(vertex => vertex.X[i]));
            var away = centre.Minus(worst.X);
            Vertex At(double[] x) => new(x, objective.Evaluate(x, best.Trial));
            Vertex Along(double times) =>
                At(box.Move(centre, away, Math.Min(times, QuadraticModel.LongestStep / box.Length(centre, away))));

            var reflected = Along(1);
            if (reflected.Value < simplex[n - 1].Value)
            {
                simplex[n] =
                    reflected.Value < best.Value && Along(expansion) is var far && far.Value < reflected.Value
                        ? far
                        : reflected;
            }
            else if (
                Along(reflected.Value < worst.Value ? contraction : -contraction) is var near
                && near.Value < Math.Min(reflected.Value, worst.Value)
            )
            {
                simplex[n] = near;
            }
            else
            {
                simplex =
                [
                    best,
                    .. simplex.Skip(1).Select(vertex => At(box.Move(best.X, vertex.X.Minus(best.X), shrinkage))),
                ];
            }
        }
    }

    /// <summary>A failed vertex ranks below every other.</summary>
    private sealed record Vertex(double[] X, Trial? Trial)
    {
        public double Value => Trial?.Value ?? double.PositiveInfinity;
    }
}
