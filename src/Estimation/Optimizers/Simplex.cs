namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// One Nelder-Mead simplex, with the coefficients of Gao and Han (2012). Its trials are projected on the box.
/// </summary>
internal sealed class Simplex
{
    // An edge points forward unless a bound leaves it less than this share of the room that it has backward.
    private const double EnoughRoom = 0.99;

    // Where the objective fails at a corner, its edge is halved and turned round, at most this often.
    private const int MaxHalvings = 12;

    // The simplex has done its work once its size and the spread of its values are these shares of the first ones.
    private const double SizeShrunk = 0.01;
    private const double SpreadShrunk = 1e-4;

    // A smaller simplex is lost in rounding.
    private const double SmallestSize = 1e-13;

    private readonly Objective objective;
    private readonly double expansion;
    private readonly double contraction;
    private readonly double shrinkage;

    // From best to worst, whenever a move begins.
    private Vertex[] vertices;

    /// <summary>The simplex with one vertex at <paramref name="origin"/>, and one at the end of each edge.</summary>
    public Simplex(Objective objective, Trial origin, double[][] edges)
    {
        this.objective = objective;
        var dimension = Math.Max(edges.Length, 2.0);
        expansion = 1 + 2 / dimension;
        contraction = 0.75 - 0.5 / dimension;
        shrinkage = 1 - 1 / dimension;
        vertices = [new Vertex(origin.X, origin), .. edges.Select(edge => Corner(origin, edge))];
    }

    private Box Box => objective.Box;

    private Vertex Best => vertices[0];

    /// <summary>Moves the simplex until both its size and the spread of its values have shrunk.</summary>
    public (Trial Best, long Moves) Descend(long maxMoves)
    {
        Sort();
        var firstSize = Size();
        var firstSpread = Spread();
        for (var moves = 0L; ; moves++)
        {
            // Measuring the simplex costs more than moving it, so it is done once for each turn of the vertices.
            var isTimeToMeasure = moves % vertices.Length == 0;
            if (moves >= maxMoves || (isTimeToMeasure && HasShrunk(firstSize, firstSpread)))
            {
                return (Best.Trial!, moves);
            }

            Move();
            Sort();
        }
    }

    /// <summary>The end of an edge, on the side with more room, drawn in while the objective fails there.</summary>
    private Vertex Corner(Trial origin, double[] edge)
    {
        double Room(double side) => Box.Move(origin.X, edge, side).Minus(origin.X).Norm();

        var share = Room(1) >= EnoughRoom * Room(-1) ? 1.0 : -1.0;
        for (var halvings = 0; ; halvings++)
        {
            var x = Box.Move(origin.X, edge, share);
            var trial = Room(share) > 0 ? objective.Evaluate(x, origin) : null;
            if (trial is not null || halvings == MaxHalvings)
            {
                return new Vertex(x, trial);
            }

            share *= -0.5;
        }
    }

    private void Sort() => vertices = [.. vertices.OrderBy(vertex => vertex.Value)];

    private double Size() => vertices.Max(vertex => Box.Length(Best.X, vertex.X.Minus(Best.X)));

    private double Spread() => vertices.Last(vertex => vertex.Trial is not null).Value - Best.Value;

    private bool HasShrunk(double firstSize, double firstSpread)
    {
        var size = Size();
        var isLevel = Spread() <= SpreadShrunk * firstSpread + Objective.Noise(Best.Trial!);
        return size < SmallestSize || (size <= SizeShrunk * firstSize && isLevel);
    }

    /// <summary>
    /// Replaces the worst vertex by a point on its line through the others' centre, or shrinks them all.
    /// </summary>
    private void Move()
    {
        var worst = vertices[^1];
        var others = vertices[..^1];
        var centre = Dense.Vector(others.Length, i => others.Average(vertex => vertex.X[i]));
        var away = centre.Minus(worst.X);
        var furthest = QuadraticModel.LongestStep / Box.Length(centre, away);
        Vertex Along(double times) => VertexAt(Box.Move(centre, away, Math.Min(times, furthest)));

        var reflected = Along(1);
        if (reflected.Value < Best.Value)
        {
            var expanded = Along(expansion);
            vertices[^1] = expanded.Value < reflected.Value ? expanded : reflected;
            return;
        }

        if (reflected.Value < others[^1].Value)
        {
            vertices[^1] = reflected;
            return;
        }

        var contracted = Along(reflected.Value < worst.Value ? contraction : -contraction);
        if (contracted.Value < Math.Min(reflected.Value, worst.Value))
        {
            vertices[^1] = contracted;
            return;
        }

        for (var k = 1; k < vertices.Length; k++)
        {
            vertices[k] = VertexAt(Box.Move(Best.X, vertices[k].X.Minus(Best.X), shrinkage));
        }
    }

    private Vertex VertexAt(double[] x) => new(x, objective.Evaluate(x, Best.Trial));

    /// <summary>A failed vertex ranks below every other.</summary>
    private sealed record Vertex(double[] X, Trial? Trial)
    {
        public double Value => Trial?.Value ?? double.PositiveInfinity;
    }
}
