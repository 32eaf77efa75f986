using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// The share of demand that an asked firm leaves to the others, averaged over its cost, as a function of their total
/// appeal A. With D its demand after answering and w the odds of its best reply, the table holds
/// <c>E[1 − D]</c> and <c>E[(1 − D)² (1 + 1{revises} w²/(1 + w))]</c>. Another firm whose offer is the share s of A
/// has the demand s(1 − D), so these two times s and s² are its terms for this rival in docs/model.md (4).
/// <para>To fill the table, call <see cref="Cover"/>, <see cref="Add"/> for each cost, and <see cref="Finish"/>.</para>
/// </summary>
internal sealed class RevisionTable(int size)
{
    // A cell holds the four coefficients of two cubics, interleaved so that one vector evaluates both.
    private const int Functions = 2;
    private const int CellLength = 4 * Functions;

    // The points stay apart even if A is certain.
    private const double SmallestStep = 1e-9;

    // A threshold in ln A that is as good as infinite, and that the smooth step can still work with.
    private const double FarthestThreshold = 1e6;

    // At each point: ln A, A, the odds w at the cost being added, and the two functions.
    private readonly double[] logOthers = new double[size];
    private readonly double[] others = new double[size];
    private readonly double[] odds = new double[size];
    private readonly double[] left = new double[size];
    private readonly double[] leftSquared = new double[size];

    private readonly double[] coefficients = new double[CellLength * (size - 1)];

    // The first point's ln A, and the distance between points.
    private double start;
    private double step;

    /// <summary>Empties the table, and lays its points over a range of ln A with one to spare at each end.</summary>
    public void Cover(double lowest, double highest, double leastStep)
    {
        step = Math.Max(Math.Max((highest - lowest) / (size - 3), leastStep), SmallestStep);
        start = lowest - step;
        for (var i = 0; i < size; i++)
        {
            logOthers[i] = start + (i * step);
        }

        Kernels.Exp(logOthers, others);
        Array.Clear(left);
        Array.Clear(leftSquared);
    }

    /// <summary>Adds one of the asked firm's costs.</summary>
    /// <param name="weight">The cost's probability.</param>
    /// <param name="logAppeal">The log appeal of its initial offer, bonus included.</param>
    /// <param name="excess">αm − 1 at its initial offer.</param>
    /// <param name="mayRevise">False under a ban.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double weight, double logAppeal, double excess, bool mayRevise)
    {
        // docs/model.md (3): the firm revises when A exceeds e/(αm − 1).
        var threshold = mayRevise && excess > 0 ? logAppeal - Math.Log(excess) : double.PositiveInfinity;

        // If it revises nowhere in the table, the odds get no weight and can stay as they are.
        var revisesSomewhere = threshold < logOthers[^1] + (SmoothStep.Reach * step);
        if (revisesSomewhere)
        {
            // docs/model.md (2), in which δ − αc − 1 = ln e + (αm − 1).
            for (var i = 0; i < odds.Length; i++)
            {
                odds[i] = logAppeal + excess - logOthers[i];
            }

            WrightOmega.Of(odds, odds);
        }

        var kernel = new Accumulate(this, weight, Math.Exp(logAppeal), Math.Min(threshold, FarthestThreshold));
        Kernels.Run(ref kernel, size);
    }

    /// <summary>Fits the cubics that <see cref="Sum"/> interpolates with.</summary>
    public void Finish()
    {
        EvenCubic.Fit(left, coefficients, stride: Functions);
        EvenCubic.Fit(leftSquared, coefficients.AsSpan(1), stride: Functions);
    }

    /// <summary>Another firm's demand sums for the case that this rival is asked.</summary>
    /// <param name="appeal">The appeal of that firm's offer.</param>
    /// <param name="besides">The values that the total appeal of everything besides the two firms can take.</param>
    /// <param name="weights">The weight of each of those values.</param>
    /// <param name="space">Working space, twice as long as <paramref name="besides"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DemandSums Sum(double appeal, ReadOnlySpan<double> besides, ReadOnlySpan<double> weights, Span<double> space)
    {
        var positions = space[..besides.Length];
        var shares = space.Slice(besides.Length, besides.Length);
        var locate = new Locate(this, appeal, besides, positions, shares);
        Kernels.Run(ref locate, besides.Length);

        // One vector holds both functions. The loads are unchecked, since Locate keeps every position in the table.
        var sums = Vector128<double>.Zero;
        ref var table = ref MemoryMarshal.GetArrayDataReference(coefficients);
        weights = weights[..positions.Length];
        for (var i = 0; i < positions.Length; i++)
        {
            var index = double.ConvertToIntegerNative<int>(positions[i]);
            var t = Vector128.Create(positions[i] - index);
            var cell = (nuint)(CellLength * index);
            var constant = Vector128.LoadUnsafe(ref table, cell);
            var linear = Vector128.LoadUnsafe(ref table, cell + Functions);
            var quadratic = Vector128.LoadUnsafe(ref table, cell + (2 * Functions));
            var cubic = Vector128.LoadUnsafe(ref table, cell + (3 * Functions));
            var value = Vector128.MultiplyAddEstimate(cubic, t, quadratic);
            value = Vector128.MultiplyAddEstimate(value, t, linear);
            value = Vector128.MultiplyAddEstimate(value, t, constant);

            var weighted = weights[i] * shares[i];
            sums += value * Vector128.Create(weighted, weighted * shares[i]);
        }

        return new DemandSums(sums[0], sums[1]);
    }

    // Adds one cost's terms to both functions at every point.
    private readonly struct Accumulate(RevisionTable table, double weight, double appeal, double threshold) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                // The cost's weight is split between revising and staying, smoothly near the threshold.
                var stepsAboveThreshold = (Kernels.Load<T>(table.logOthers, i) - threshold) * (1 / table.step);
                var revises = SmoothStep.Of(stepsAboveThreshold) * weight;
                var stays = weight - revises;

                // 1 − D is A/(A + e) at the initial offer, and 1/(1 + w) at the best reply.
                var others = Kernels.Load<T>(table.others, i);
                var odds = Kernels.Load<T>(table.odds, i);
                var ifStays = others / (others + appeal);
                var ifRevises = 1.0 / (odds + 1);
                var reaction = (odds * odds * ifRevises) + 1;

                var left = Kernels.Load<T>(table.left, i) + (stays * ifStays) + (revises * ifRevises);
                Kernels.Store(left, table.left, i);
                var leftSquared =
                    Kernels.Load<T>(table.leftSquared, i)
                    + (stays * ifStays * ifStays)
                    + (revises * ifRevises * ifRevises * reaction);
                Kernels.Store(leftSquared, table.leftSquared, i);
            }
        }
    }

    // For each total A of the firm's offer and the rest, finds its position in the table and the firm's share of it.
    private readonly ref struct Locate(
        RevisionTable table,
        double appeal,
        ReadOnlySpan<double> besides,
        Span<double> positions,
        Span<double> shares
    ) : IKernel
    {
        private readonly ReadOnlySpan<double> besides = besides;
        private readonly Span<double> positions = positions;
        private readonly Span<double> shares = shares;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            // The last position is just short of the last point, so that it still falls in the last cell.
            var last = table.others.Length - 1.000001;
            var origin = table.start;
            var perStep = 1 / table.step;
            for (var i = start; i < end; i += T.Count)
            {
                var total = Kernels.Load<T>(besides, i) + appeal;
                var position = (T.Log(total) - origin) * perStep;

                // A NaN must not become an index, so it becomes zero. It still reaches the result through the share.
                var insideTable = T.IfLess(0, position, T.Min(position, last), 0);
                Kernels.Store(insideTable, positions, i);
                Kernels.Store(appeal / total, shares, i);
            }
        }
    }
}
