using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>Each project's own draws: a Latin hypercube, which covers every shock's whole range evenly.</summary>
internal sealed class ProjectDraws
{
    // A draw is one of this many points within its stratum, so that normal quantiles come from one table.
    private const int PointsInAStratum = 64;

    // An offset is the middle of one of this many cells of (0, 1), so that even as a float it is never 0 or 1.
    private const int OffsetCells = 1 << 20;

    // By project, then draw, then shock. Floats halve the memory of a large sample.
    private readonly float[] normals;

    // For each project, where its uniform draws lie within their strata.
    private readonly float[] offsets;
    private readonly int shocks;

    /// <param name="projects">How many projects.</param>
    /// <param name="count">Draws for each.</param>
    /// <param name="shocks">Normal shocks in a draw.</param>
    /// <param name="seed">Picks the draws.</param>
    public ProjectDraws(int projects, int count, int shocks, ulong seed)
    {
        Count = count;
        this.shocks = shocks;
        normals = new float[(long)projects * count * shocks];
        offsets = new float[projects];

        var random = new SeededRandom(seed);
        var strata = Enumerable.Range(0, count).ToArray();
        var points = NormalStrata.Means(PointsInAStratum * count).ToArray();
        for (var project = 0; project < projects; project++)
        {
            offsets[project] = (float)((random.NextIndex(OffsetCells) + 0.5) / OffsetCells);
            for (var shock = 0; shock < shocks; shock++)
            {
                for (var draw = 0; draw < count; draw++)
                {
                    // A step of a Fisher-Yates shuffle gives this draw a stratum that no earlier one has.
                    var other = draw + random.NextIndex(count - draw);
                    (strata[draw], strata[other]) = (strata[other], strata[draw]);

                    var point = (PointsInAStratum * strata[draw]) + random.NextIndex(PointsInAStratum);
                    var startOfDraw = (((long)project * count) + draw) * shocks;
                    normals[startOfDraw + shock] = (float)points[point];
                }
            }
        }
    }

    public int Count { get; }

    public ReadOnlySpan<float> Normals(int project, int draw) =>
        normals.AsSpan(checked(((project * Count) + draw) * shocks), shocks);

    /// <summary>One more shock, as a probability. A project's draws of it are evenly spaced.</summary>
    public double Uniform(int project, int draw) => (draw + (double)offsets[project]) / Count;
}
