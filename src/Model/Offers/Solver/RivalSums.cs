using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Offers.Solver;

/// <summary>One sum of appeals over the draws of every lineup where it arises: all firms but one, or all but two.</summary>
internal sealed class RivalSum(int first, int second)
{
    /// <summary>The types left out. <see cref="Second"/> is negative if only one is.</summary>
    public int First { get; } = first;

    public int Second { get; } = second;

    /// <summary>Where its draws start among all sums' draws.</summary>
    public int Offset { get; set; }

    public int Length { get; set; }

    /// <summary>Runs of draws with one weight. The asked weight also has the chance 1/J that a given firm is asked.</summary>
    public List<(int Start, int Count, double Weight, double AskedWeight)> Runs { get; } = [];

    /// <summary>The weight of lineups where no firm remains, so that the sum is the outside option alone.</summary>
    public double EmptyWeight { get; set; }

    public double EmptyAskedWeight { get; set; }
}

/// <summary>
/// Rivals matter to a firm only through the sum of their appeals; when one of them is asked, through the
/// sum of the others. This lays out and adds up all such sums for a pool of lineups.
/// </summary>
internal sealed class RivalSums
{
    private readonly IReadOnlyList<Lineup> lineups;
    private readonly List<Target>[] singleTargets;
    private readonly List<Target>[] pairTargets;

    public RivalSums(IReadOnlyList<Lineup> lineups, int draws, ulong seed)
    {
        this.lineups = lineups;
        Plan = new DrawPlan(lineups, draws, 2, seed);
        Types = [.. lineups.SelectMany(lineup => lineup.Types).Distinct().Order()];
        OneSize = lineups.All(lineup => lineup.Size == lineups[0].Size);
        singleTargets = [.. lineups.Select(_ => new List<Target>())];
        pairTargets = [.. lineups.Select(_ => new List<Target>())];
        var sums = new Dictionary<(int, int), RivalSum>();
        for (var l = 0; l < lineups.Count; l++)
        {
            Lay(l, sums);
        }

        Singles = [.. sums.Values.Where(sum => sum.Second < 0).OrderBy(sum => sum.First)];
        Pairs = [.. sums.Values.Where(sum => sum.Second >= 0)];
        foreach (var sum in Singles.Concat(Pairs))
        {
            sum.Offset = Length;
            Length += sum.Length;
        }

        Meetings = [.. Enumerable.Range(0, Types.Length).Select(type => Pairs.Index()
            .Where(pair => pair.Item.First == type || pair.Item.Second == type)
            .Select(pair => (pair.Index, pair.Item.First + pair.Item.Second - type)).ToArray())];
    }

    public DrawPlan Plan { get; }

    /// <summary>The game's types that appear in the pool. Every type index in this class is a position in this list.</summary>
    public int[] Types { get; }

    public bool OneSize { get; }

    /// <summary>For each type, the sum of its rivals.</summary>
    public RivalSum[] Singles { get; }

    /// <summary>For each two types that meet, the sum of the firms besides them.</summary>
    public RivalSum[] Pairs { get; }

    /// <summary>For each type, the types that it meets and the index of that pair.</summary>
    public (int Pair, int Rival)[][] Meetings { get; }

    /// <summary>The draws of all sums together. Those of the singles come first.</summary>
    public int Length { get; }

    public int SinglesLength => Singles[^1].Offset + Singles[^1].Length;

    /// <param name="appeals">Each type's appeal in every stratum, type after type.</param>
    /// <param name="outside">The outside option's appeal, or zero.</param>
    /// <param name="withPairs">Whether to fill the pairs as well as the singles.</param>
    /// <param name="sums">Receives every sum's draws at its offset.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> appeals, double outside, bool withPairs, Span<double> sums)
    {
        // Running sums from both ends, never a total less one firm: one firm can be all but 1e-20 of the total.
        const int Chunk = 64;
        var largest = lineups.Max(lineup => lineup.Size);
        Span<double> space = stackalloc double[((3 * largest) + 3) * Chunk];
        var own = space[..(largest * Chunk)];
        var before = space.Slice(largest * Chunk, (largest + 1) * Chunk);
        var after = space.Slice(((2 * largest) + 1) * Chunk, (largest + 1) * Chunk);
        for (var l = 0; l < lineups.Count; l++)
        {
            var types = lineups[l].Types;
            for (var done = 0; done < Plan.CountOf(l); done += Chunk)
            {
                var n = Math.Min(Chunk, Plan.CountOf(l) - done);
                before[..n].Fill(outside);
                after.Slice(types.Length * n, n).Clear();
                for (var p = 0; p < types.Length; p++)
                {
                    var table = appeals.Slice(Array.BinarySearch(Types, types[p]) * Plan.Draws, Plan.Draws);
                    var strata = Plan.OwnStrata(l, p).Slice(done, n);
                    var row = own.Slice(p * n, n);
                    for (var r = 0; r < row.Length; r++)
                    {
                        row[r] = table[strata[r]];
                    }

                    Sum(before.Slice(p * n, n), row, before[((p + 1) * n)..]);
                }

                for (var p = types.Length - 1; p > 0; p--)
                {
                    Sum(after.Slice((p + 1) * n, n), own[(p * n)..], after[(p * n)..]);
                }

                foreach (var target in singleTargets[l])
                {
                    Sum(before.Slice(target.Low * n, n), after[((target.Low + 1) * n)..], sums[(target.Sum.Offset + target.Start + done)..]);
                }

                if (withPairs && pairTargets[l].Count > 0)
                {
                    AddPairs(pairTargets[l], own, before, after, space.Slice(space.Length - Chunk, n), sums[done..]);
                }
            }
        }
    }

    // Targets are ordered by their first position and then their second, so one running sum serves each first.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddPairs(List<Target> targets, Span<double> own, Span<double> before, Span<double> after, Span<double> running, Span<double> sums)
    {
        var (n, low, next) = (running.Length, -1, 0);
        foreach (var target in targets)
        {
            if (target.Low != low)
            {
                (low, next) = (target.Low, target.Low + 1);
                before.Slice(low * n, n).CopyTo(running);
            }

            for (; next < target.High; next++)
            {
                Sum(running, own[(next * n)..], running);
            }

            Sum(running, after[((target.High + 1) * n)..], sums[(target.Sum.Offset + target.Start)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Sum(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) =>
        TensorPrimitives.Add(a, b[..a.Length], result[..a.Length]);

    // Firms of one type are exchangeable, so the last of each type stands for them all.
    private void Lay(int l, Dictionary<(int, int), RivalSum> sums)
    {
        var (types, share) = lineups[l];
        var groups = types.Distinct()
            .Select(type => (Type: Array.BinarySearch(Types, type), Last: Array.LastIndexOf(types, type), Count: types.Count(other => other == type)))
            .ToArray();
        foreach (var (type, last, count) in groups)
        {
            Place(singleTargets[l], (type, -1), last, last, share * count, types.Length - 1);
            if (count > 1)
            {
                Place(pairTargets[l], (type, type), last - 1, last, share * count * (count - 1), types.Length - 2);
            }

            foreach (var other in groups.Where(group => group.Type > type))
            {
                Place(pairTargets[l], (type, other.Type), last, other.Last, share * count * other.Count, types.Length - 2);
            }
        }

        void Place(List<Target> targets, (int First, int Second) key, int low, int high, double weight, int remaining)
        {
            var sum = sums.TryGetValue(key, out var found) ? found : sums[key] = new RivalSum(key.First, key.Second);
            if (remaining == 0)
            {
                sum.EmptyWeight += weight;
                sum.EmptyAskedWeight += weight / types.Length;
                return;
            }

            var count = Plan.CountOf(l);
            targets.Add(new Target(sum, sum.Length, low, high));
            sum.Runs.Add((sum.Length, count, weight / count, weight / count / types.Length));
            sum.Length += count;
        }
    }

    private sealed record Target(RivalSum Sum, int Start, int Low, int High);
}
