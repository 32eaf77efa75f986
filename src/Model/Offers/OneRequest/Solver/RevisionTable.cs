using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// What an asked firm leaves to the others, averaged over its cost, as a function of their total appeal A.
/// With D its demand after answering and w its best-reply odds, the table holds
/// <c>E[1 − D]</c> and <c>E[(1 − D)² (1 + 1{revises} w²/(1 + w))]</c>.
/// </summary>
internal sealed class RevisionTable(int size)
{
    private readonly double[] logOthers = new double[size];
    private readonly double[] others = new double[size];
    private readonly double[] odds = new double[size];
    private readonly double[] left = new double[size];
    private readonly double[] leftSquared = new double[size];
    private readonly double[] coefficients = new double[8 * (size - 1)];
    private double start;
    private double step;

    /// <summary>Empties the table and lays it over a range of ln A, at least <paramref name="leastStep"/> apart.</summary>
    public void Cover(double lowest, double highest, double leastStep)
    {
        step = Math.Max(Math.Max((highest - lowest) / (size - 3), leastStep), 1e-9);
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
        // It revises when A exceeds e/(αm − 1). Its log appeal at cost, less one, is ln e + αm − 1.
        var threshold = mayRevise && excess > 0 ? logAppeal - Math.Log(excess) : double.PositiveInfinity;
        if (threshold < logOthers[^1] + (3 * step))
        {
            for (var i = 0; i < odds.Length; i++)
            {
                odds[i] = logAppeal + excess - logOthers[i];
            }

            WrightOmega.Of(odds, odds);
        }

        var kernel = new Accumulate(this, weight, Math.Exp(logAppeal), Math.Min(threshold, 1e6));
        Kernels.Run(ref kernel, size);
    }

    public void Finish()
    {
        EvenCubic.Fit(left, coefficients, stride: 2);
        EvenCubic.Fit(leftSquared, coefficients.AsSpan(1), stride: 2);
    }

    /// <summary>
    /// For a firm of the given appeal, whose other rivals add up to one of <paramref name="besides"/>: the weighted sums of
    /// its demand D after this rival was asked, and of D² with the term for the rival's reaction to its price.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Demand, double Squared) Sum(
        double appeal,
        ReadOnlySpan<double> besides,
        ReadOnlySpan<double> weights,
        Span<double> space
    )
    {
        var positions = space[..besides.Length];
        var shares = space.Slice(besides.Length, besides.Length);
        var locate = new Locate(this, appeal, besides, positions, shares);
        Kernels.Run(ref locate, besides.Length);

        // Both functions at once. Locate keeps every position inside the table.
        var sums = Vector128<double>.Zero;
        ref var table = ref MemoryMarshal.GetArrayDataReference(coefficients);
        weights = weights[..positions.Length];
        for (var i = 0; i < positions.Length; i++)
        {
            var index = double.ConvertToIntegerNative<int>(positions[i]);
            var (t, cell) = (Vector128.Create(positions[i] - index), (nuint)(8 * index));
            var value = Vector128.MultiplyAddEstimate(
                Vector128.LoadUnsafe(ref table, cell + 6),
                t,
                Vector128.LoadUnsafe(ref table, cell + 4)
            );
            value = Vector128.MultiplyAddEstimate(value, t, Vector128.LoadUnsafe(ref table, cell + 2));
            value = Vector128.MultiplyAddEstimate(value, t, Vector128.LoadUnsafe(ref table, cell));
            var weighted = weights[i] * shares[i];
            sums += value * Vector128.Create(weighted, weighted * shares[i]);
        }

        return (sums[0], sums[1]);
    }

    private readonly struct Accumulate(RevisionTable table, double weight, double appeal, double threshold) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                var (others, odds) = (Kernels.Load<T>(table.others, i), Kernels.Load<T>(table.odds, i));
                var revises =
                    SmoothStep.Of((Kernels.Load<T>(table.logOthers, i) - threshold) * (1 / table.step)) * weight;
                var stays = weight - revises;
                var (ifStays, ifRevises) = (others / (others + appeal), 1.0 / (odds + 1));
                var reaction = (odds * odds * ifRevises) + 1;
                Kernels.Store(
                    Kernels.Load<T>(table.left, i) + (stays * ifStays) + (revises * ifRevises),
                    table.left,
                    i
                );
                Kernels.Store(
                    Kernels.Load<T>(table.leftSquared, i)
                        + (stays * ifStays * ifStays)
                        + (revises * ifRevises * ifRevises * reaction),
                    table.leftSquared,
                    i
                );
            }
        }
    }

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
            var (origin, perStep, last) = (table.start, 1 / table.step, table.others.Length - 1.000001);
            for (var i = start; i < end; i += T.Count)
            {
                // A NaN must not become an index; it still reaches the result through the share.
                var total = Kernels.Load<T>(besides, i) + appeal;
                var position = (T.Log(total) - origin) * perStep;
                Kernels.Store(T.IfLess(0, position, T.Min(position, last), 0), positions, i);
                Kernels.Store(appeal / total, shares, i);
            }
        }
    }
}
