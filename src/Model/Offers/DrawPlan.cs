using System.Numerics;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers;

/// <summary>
/// Fixed quasi-random cost draws, shared out among lineups. Nothing here depends on a parameter,
/// so two games on one plan differ only by their economics.
/// </summary>
internal sealed class DrawPlan
{
    private readonly int[]?[] strata = new int[Sobol.MaxDimensions][];
    private readonly ulong seed;
    private readonly (int Start, int Count)[] blocks;

    /// <param name="lineups">Who needs draws.</param>
    /// <param name="draws">How many in all; raised to a power of two that gives each lineup its least.</param>
    /// <param name="leastEach">The fewest draws for one lineup, a power of two.</param>
    /// <param name="seed">Picks the scrambling.</param>
    public DrawPlan(IReadOnlyList<Lineup> lineups, int draws, int leastEach, ulong seed)
    {
        Draws = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(draws, lineups.Count * leastEach));
        blocks = Allot(lineups, leastEach);
        this.seed = seed;
    }

    public int Draws { get; }

    /// <summary>The normal score of each stratum.</summary>
    public ReadOnlySpan<double> Scores => NormalStrata.Means(Draws);

    public int CountOf(int lineup) => blocks[lineup].Count;

    /// <summary>The stratum of one of a buyer's independent scores in each of the lineup's draws.</summary>
    public ReadOnlySpan<int> Strata(int lineup, int dimension)
    {
        // Made when first needed. Threads that race here make the same numbers.
        var all = strata[dimension] ??= Sobol.Strata(dimension, Draws, seed);
        return all.AsSpan(blocks[lineup].Start, blocks[lineup].Count);
    }

    /// <summary>The stratum of one firm's own score in each of the lineup's draws.</summary>
    public ReadOnlySpan<int> OwnStrata(int lineup, int position) => Strata(lineup, position + 1);

    /// <summary>The stratum of the score common to all firms in each of the lineup's draws.</summary>
    public ReadOnlySpan<int> CommonStrata(int lineup) => Strata(lineup, 0);

    private (int Start, int Count)[] Allot(IReadOnlyList<Lineup> lineups, int leastEach)
    {
        // A rare firm's price needs as many draws as a common one's, so its lineups get more than their share.
        // So do small lineups, where a firm's demand is both larger and less certain.
        var presence = lineups
            .SelectMany(lineup => lineup.Types.Distinct().Select(type => (type, lineup.Share)))
            .GroupBy(pair => pair.type)
            .ToDictionary(group => group.Key, group => group.Sum(pair => pair.Share));
        var counts = Enumerable.Repeat(leastEach, lineups.Count).ToArray();
        var neediest = new PriorityQueue<int, double>(
            lineups.Select(
                (lineup, i) =>
                    (
                        i,
                        -lineup.Types.Distinct().Average(type => lineup.Share / presence[type])
                            / (lineup.Size * lineup.Size)
                    )
            )
        );
        var left = Draws - (leastEach * lineups.Count);
        while (neediest.TryDequeue(out var i, out var need))
        {
            if (counts[i] <= left)
            {
                left -= counts[i];
                counts[i] *= 2;
                neediest.Enqueue(i, need / 2);
            }
        }

        // Largest first keeps each block aligned, and so evenly spread by itself.
        var allotted = new (int, int)[lineups.Count];
        var start = 0;
        foreach (var i in Enumerable.Range(0, lineups.Count).OrderByDescending(i => counts[i]))
        {
            allotted[i] = (start, counts[i]);
            start += counts[i];
        }

        return allotted;
    }
}
