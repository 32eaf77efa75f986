using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>Each project's own draws: a Latin hypercube, so that every shock's whole range is covered evenly.</summary>
internal sealed class ProjectDraws
{
    private readonly float[] normals;
    private readonly float[] uniforms;
    private readonly int shocks;

    /// <param name="projects">How many projects.</param>
    /// <param name="count">Draws for each.</param>
    /// <param name="shocks">Normal shocks in a draw.</param>
    /// <param name="seed">Picks the draws.</param>
    public ProjectDraws(int projects, int count, int shocks, ulong seed)
    {
        (Count, this.shocks, normals, uniforms) = (
            count,
            shocks,
            new float[(long)projects * count * shocks],
            new float[projects]
        );
        var (random, order) = (new SeededRandom(seed), Enumerable.Range(0, count).ToArray());
        var fine = NormalStrata.Means(64 * count).ToArray();
        for (var i = 0; i < projects; i++)
        {
            uniforms[i] = (float)((random.NextIndex(1 << 20) + 0.5) / (1 << 20));
            for (var k = 0; k < shocks; k++)
            {
                for (var r = 0; r < count; r++)
                {
                    var other = r + random.NextIndex(count - r);
                    (order[r], order[other]) = (order[other], order[r]);
                    normals[((((long)i * count) + r) * shocks) + k] = (float)
                        fine[(64 * order[r]) + random.NextIndex(64)];
                }
            }
        }
    }

    public int Count { get; }

    public ReadOnlySpan<float> Normals(int project, int draw) =>
        normals.AsSpan(checked(((project * Count) + draw) * shocks), shocks);

    /// <summary>One more shock, as a probability.</summary>
    public double Uniform(int project, int draw) => (draw + (double)uniforms[project]) / Count;
}
