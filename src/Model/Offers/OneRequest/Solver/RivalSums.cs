using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// Rivals matter to a firm only through the sum of their appeals, which is a "single" because it leaves out one firm.
/// When a rival is asked, the remaining firms matter only through their sum, which leaves out a "pair".
/// This class lays out and adds up all such sums for a pool of lineups. The layout depends on no parameter.
/// </summary>
internal sealed class RivalSums
{
    // Even the rarest lineup gets this many draws.
    private const int LeastDrawsEach = 4;

    private readonly IReadOnlyList<Lineup> lineups;

    // For each lineup: its firms' types as positions in Types, and the singles and the pairs that it has draws in.
    private readonly int[][] localTypes;
    private readonly List<SumTarget>[] singleTargets;
    private readonly List<SumTarget>[] pairTargets;

    public RivalSums(IReadOnlyList<Lineup> lineups, int draws, ulong seed)
    {
        this.lineups = lineups;
        Plan = new DrawPlan(lineups, draws, LeastDrawsEach, seed);
        Types = [.. lineups.SelectMany(lineup => lineup.Types).Distinct().Order()];
        OneSize = lineups.All(lineup => lineup.Size == lineups[0].Size);
        localTypes = [.. lineups.Select(lineup => Array.ConvertAll(lineup.Types, LocalType))];
        singleTargets = [.. lineups.Select(_ => new List<SumTarget>())];
        pairTargets = [.. lineups.Select(_ => new List<SumTarget>())];

        var sums = new Dictionary<(int, int), RivalSum>();
        for (var lineup = 0; lineup < lineups.Count; lineup++)
        {
            LayOut(lineup, sums);
        }

        Singles = [.. sums.Values.Where(sum => !sum.IsPair).OrderBy(sum => sum.First)];
        Pairs = [.. sums.Values.Where(sum => sum.IsPair)];
        foreach (var sum in Singles.Concat(Pairs))
        {
            sum.Offset = Length;
            Length += sum.Length;
        }

        Meetings = [.. Enumerable.Range(0, Types.Length).Select(MeetingsOf)];
    }

    public DrawPlan Plan { get; }

    /// <summary>The game's types that appear in the pool. Any other type here is a position in this list.</summary>
    public int[] Types { get; }

    /// <summary>Whether all lineups have the same number of firms.</summary>
    public bool OneSize { get; }

    public bool OneLineup => lineups.Count == 1;

    /// <summary>For each type, the sum of its rivals.</summary>
    public RivalSum[] Singles { get; }

    /// <summary>For each two types that meet, the sum of the firms besides them.</summary>
    public RivalSum[] Pairs { get; }

    /// <summary>For each type, the types that it meets, each with its index in <see cref="Pairs"/>.</summary>
    public (int Pair, int Rival)[][] Meetings { get; }

    /// <summary>The number of draws in all sums together. Those of the singles come first.</summary>
    public int Length { get; }

    public int SinglesLength => Singles[^1].Offset + Singles[^1].Length;

    /// <param name="appeals">Each type's appeal in every stratum, type after type.</param>
    /// <param name="outside">The outside option's appeal, or zero.</param>
    /// <param name="withPairs">Whether to fill the pairs as well as the singles.</param>
    /// <param name="sums">Receives every sum's draws at its offset.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> appeals, double outside, bool withPairs, Span<double> sums)
    {
        // The kernel checks no bounds, so these slices check the lengths for it.
        appeals = appeals[..(Types.Length * Plan.Draws)];
        sums = sums[..(withPairs ? Length : SinglesLength)];
        for (var lineup = 0; lineup < lineups.Count; lineup++)
        {
            var singles = CollectionsMarshal.AsSpan(singleTargets[lineup]);
            var pairs = withPairs ? CollectionsMarshal.AsSpan(pairTargets[lineup]) : [];
            var kernel = new RivalSumKernel(Plan, lineup, localTypes[lineup], outside)
            {
                Appeals = appeals,
                Singles = singles,
                Pairs = pairs,
                Sums = sums,
            };
            Kernels.Run(ref kernel, Plan.CountOf(lineup));
        }
    }

    private int LocalType(int gameType) => Array.BinarySearch(Types, gameType);

    private (int Pair, int Rival)[] MeetingsOf(int type)
    {
        var meetings = new List<(int Pair, int Rival)>();
        foreach (var (index, pair) in Pairs.Index())
        {
            if (pair.First == type)
            {
                meetings.Add((index, pair.Second));
            }
            else if (pair.Second == type)
            {
                meetings.Add((index, pair.First));
            }
        }

        return [.. meetings];
    }

    // Gives one lineup's draws a place in each sum that arises in it. Firms of one type are exchangeable, so the last
    // of each type stands for them all, and its weight counts how many firms, or ordered pairs, it stands for.
    private void LayOut(int lineup, Dictionary<(int, int), RivalSum> sums)
    {
        var types = localTypes[lineup];
        var share = lineups[lineup].Share;
        Group[] groups = [.. types.Distinct().Select(type => Group.Of(type, types))];
        foreach (var (type, last, count) in groups)
        {
            Place(lineup, SumWithout(type, RivalSum.NoType), last, last, share * count);
            if (count > 1)
            {
                Place(lineup, SumWithout(type, type), last - 1, last, share * count * (count - 1));
            }

            foreach (var other in groups.Where(group => group.Type > type))
            {
                Place(lineup, SumWithout(type, other.Type), last, other.LastPosition, share * count * other.Count);
            }
        }

        RivalSum SumWithout(int first, int second)
        {
            if (!sums.TryGetValue((first, second), out var sum))
            {
                sum = new RivalSum(first, second);
                sums.Add((first, second), sum);
            }

            return sum;
        }
    }

    private void Place(int lineup, RivalSum sum, int lowPosition, int highPosition, double weight)
    {
        var firms = lineups[lineup].Size;
        var leftOut = sum.IsPair ? 2 : 1;
        if (firms == leftOut)
        {
            sum.EmptyWeight += weight;
            sum.EmptyAskedWeight += weight / firms;
            return;
        }

        var targets = sum.IsPair ? pairTargets[lineup] : singleTargets[lineup];
        targets.Add(new SumTarget(sum, sum.Length, lowPosition, highPosition));

        var draws = Plan.CountOf(lineup);
        sum.Runs.Add(new DrawRun(sum.Length, draws, Weight: weight / draws, AskedWeight: weight / draws / firms));
        sum.Length += draws;
    }

    // The firms of one type in a lineup.
    private readonly record struct Group(int Type, int LastPosition, int Count)
    {
        public static Group Of(int type, int[] types) =>
            new(type, Array.LastIndexOf(types, type), types.Count(other => other == type));
    }
}
