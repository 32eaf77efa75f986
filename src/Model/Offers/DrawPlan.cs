using System.Numerics;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers;

/// <summary>
/// Fixed quasi-random cost draws, shared out among lineups. Nothing here depends on a parameter,
/// so two games on one plan differ only by their economics. The standard normal is cut into as many equally likely
/// strata as there are draws, and a draw is one stratum in each dimension.
/// </summary>
internal sealed class DrawPlan
{
    private readonly ulong seed;

    // For each dimension, the stratum of every draw.
    private readonly int[]?[] strata = new int[Sobol.MaxDimensions][];

    // For each lineup, the draws that are its own.
    private readonly (int Start, int Count)[] blocks;

    /// <param name="lineups">Who needs draws.</param>
    /// <param name="draws">How many in all; raised to a power of two that gives each lineup its least.</param>
    /// <param name="leastEach">The fewest draws for one lineup, a power of two.</param>
    /// <param name="seed">Picks the scrambling.</param>
    public DrawPlan(IReadOnlyList<Lineup> lineups, int draws, int leastEach, ulong seed)
    {
        Draws = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(draws, lineups.Count * leastEach));
        blocks = Arrange(Allot(lineups, Draws, leastEach));
        this.seed = seed;
    }

    public int Draws { get; }

    /// <summary>The normal score of each stratum.</summary>
    public ReadOnlySpan<double> Scores => NormalStrata.Means(Draws);

    public int CountOf(int lineup) => blocks[lineup].Count;

    /// <summary>The stratum of one of a buyer's independent scores in each of the lineup's draws.</summary>
    public ReadOnlySpan<int> Strata(int lineup, int dimension)
    {
        // A dimension is made when it is first needed. Threads that race here make the same numbers.
        strata[dimension] ??= Sobol.Strata(dimension, Draws, seed);
        return strata[dimension].AsSpan(blocks[lineup].Start, blocks[lineup].Count);
    }

    /// <summary>The stratum of one firm's own score in each of the lineup's draws.</summary>
    public ReadOnlySpan<int> OwnStrata(int lineup, int position) => Strata(lineup, position + 1);

    /// <summary>The stratum of the score common to all firms in each of the lineup's draws.</summary>
    public ReadOnlySpan<int> CommonStrata(int lineup) => Strata(lineup, 0);

    // How many draws each lineup gets. The neediest one's are doubled, again and again, while enough are left.
    private static int[] Allot(IReadOnlyList<Lineup> lineups, int draws, int leastEach)
    {
        // The queue gives the lowest priority first, so a priority is minus the need.
        var neediest = new PriorityQueue<int, double>(Needs(lineups).Select((need, lineup) => (lineup, -need)));
        var counts = Enumerable.Repeat(leastEach, lineups.Count).ToArray();
        var left = draws - (leastEach * lineups.Count);
        while (neediest.TryDequeue(out var lineup, out var priority))
        {
            if (counts[lineup] <= left)
            {
                left -= counts[lineup];
                counts[lineup] *= 2;
                neediest.Enqueue(lineup, priority / 2);
            }
        }

        return counts;
    }

    // A rare firm's price needs as many draws as a common one's, so its lineups need more than their share.
    // So do small lineups, where a firm's demand is both larger and less certain.
    private static IEnumerable<double> Needs(IReadOnlyList<Lineup> lineups)
    {
        // For each type, the share of buyers who meet it.
        var presence = new Dictionary<int, double>();
        foreach (var lineup in lineups)
        {
            foreach (var type in lineup.Types.Distinct())
            {
                presence[type] = presence.GetValueOrDefault(type) + lineup.Share;
            }
        }

        foreach (var lineup in lineups)
        {
            var shareOfItsFirmsBuyers = lineup.Types.Distinct().Average(type => lineup.Share / presence[type]);
            yield return shareOfItsFirmsBuyers / (lineup.Size * lineup.Size);
        }
    }

    // With the largest first, each block starts at a multiple of its size, and so is evenly spread by itself.
    private static (int Start, int Count)[] Arrange(int[] counts)
    {
        var blocks = new (int, int)[counts.Length];
        var start = 0;
        foreach (var lineup in Enumerable.Range(0, counts.Length).OrderByDescending(lineup => counts[lineup]))
        {
            blocks[lineup] = (start, counts[lineup]);
            start += counts[lineup];
        }

        return blocks;
    }
}
