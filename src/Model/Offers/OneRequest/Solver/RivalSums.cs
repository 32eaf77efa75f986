using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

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
    private readonly int[][] localTypes;
    private readonly List<Target>[] singleTargets;
    private readonly List<Target>[] pairTargets;

    public RivalSums(IReadOnlyList<Lineup> lineups, int draws, ulong seed)
    {
        this.lineups = lineups;
        Plan = new DrawPlan(lineups, draws, 4, seed);
        Types = [.. lineups.SelectMany(lineup => lineup.Types).Distinct().Order()];
        localTypes =
        [
            .. lineups.Select(lineup => Array.ConvertAll(lineup.Types, type => Array.BinarySearch(Types, type))),
        ];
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

        Meetings =
        [
            .. Enumerable
                .Range(0, Types.Length)
                .Select(type =>
                    Pairs
                        .Index()
                        .Where(pair => pair.Item.First == type || pair.Item.Second == type)
                        .Select(pair => (pair.Index, pair.Item.First + pair.Item.Second - type))
                        .ToArray()
                ),
        ];
    }

    public DrawPlan Plan { get; }

    /// <summary>The game's types that appear in the pool. Every type index in this class is a position in this list.</summary>
    public int[] Types { get; }

    public bool OneSize { get; }

    public bool OneLineup => lineups.Count == 1;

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
        var kernel = new AddKernel(
            this,
            appeals[..(Types.Length * Plan.Draws)],
            outside,
            withPairs,
            sums[..(withPairs ? Length : SinglesLength)]
        );
        for (kernel.Lineup = 0; kernel.Lineup < lineups.Count; kernel.Lineup++)
        {
            Kernels.Run(ref kernel, Plan.CountOf(kernel.Lineup));
        }
    }

    // Firms of one type are exchangeable, so the last of each type stands for them all.
    private void Lay(int l, Dictionary<(int, int), RivalSum> sums)
    {
        var (types, share) = lineups[l];
        var groups = types
            .Distinct()
            .Select(type =>
                (
                    Type: Array.BinarySearch(Types, type),
                    Last: Array.LastIndexOf(types, type),
                    Count: types.Count(other => other == type)
                )
            )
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
                Place(
                    pairTargets[l],
                    (type, other.Type),
                    last,
                    other.Last,
                    share * count * other.Count,
                    types.Length - 2
                );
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

    private readonly record struct Target(RivalSum Sum, int Start, int Low, int High);

    // Running sums from both ends, never a total less one firm: one firm can be all but 1e-20 of the total.
    private ref struct AddKernel(
        RivalSums layout,
        ReadOnlySpan<double> appeals,
        double outside,
        bool withPairs,
        Span<double> sums
    ) : IKernel
    {
        public int Lineup;
        private const int Chunk = 32;
        private readonly ReadOnlySpan<double> appeals = appeals;
        private readonly Span<double> sums = sums;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public readonly void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var (types, plan, width) = (layout.localTypes[Lineup], layout.Plan, T.Count);
            Span<double> own = stackalloc double[types.Length * Chunk],
                before = stackalloc double[types.Length * width],
                after = stackalloc double[types.Length * width];
            var singles = CollectionsMarshal.AsSpan(layout.singleTargets[Lineup]);
            var pairs = withPairs ? CollectionsMarshal.AsSpan(layout.pairTargets[Lineup]) : [];
            for (var r = start; r < end; r += width)
            {
                var column = (r - start) % Chunk;
                for (var p = 0; column == 0 && p < types.Length; p++)
                {
                    var table = appeals.Slice(types[p] * plan.Draws, plan.Draws);
                    var strata = plan.OwnStrata(Lineup, p).Slice(r, Math.Min(Chunk, end - r));
                    var row = own.Slice(p * Chunk, strata.Length);
                    for (var i = 0; i < strata.Length; i++)
                    {
                        row[i] = table[strata[i]];
                    }
                }

                T forward = outside,
                    backward = 0;
                for (int p = 0, q = types.Length - 1; q >= 0; p++, q--)
                {
                    Kernels.Store(forward, before, p * width);
                    Kernels.Store(backward, after, q * width);
                    forward += Kernels.Load<T>(own, (p * Chunk) + column);
                    backward += Kernels.Load<T>(own, (q * Chunk) + column);
                }

                foreach (ref readonly var target in singles)
                {
                    Kernels.Store(
                        Kernels.Load<T>(before, target.Low * width) + Kernels.Load<T>(after, target.Low * width),
                        sums,
                        target.Sum.Offset + target.Start + r
                    );
                }

                // Pairs are ordered by their first position and then their second, so one running sum serves each first.
                var (low, next) = (-1, 0);
                foreach (ref readonly var target in pairs)
                {
                    if (target.Low != low)
                    {
                        (low, next, forward) = (
                            target.Low,
                            target.Low + 1,
                            Kernels.Load<T>(before, target.Low * width)
                        );
                    }

                    for (; next < target.High; next++)
                    {
                        forward += Kernels.Load<T>(own, (next * Chunk) + column);
                    }

                    Kernels.Store(
                        forward + Kernels.Load<T>(after, target.High * width),
                        sums,
                        target.Sum.Offset + target.Start + r
                    );
                }
            }
        }
    }
}
