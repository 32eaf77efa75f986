using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>Where one lineup's draws of one sum go, and which firms that sum leaves out.</summary>
/// <param name="Sum">The sum.</param>
/// <param name="Start">Where the lineup's draws start among the sum's.</param>
/// <param name="Low">The position in the lineup of the first firm that is left out.</param>
/// <param name="High">The position of the second, which for a single is the same.</param>
internal readonly record struct SumTarget(RivalSum Sum, int Start, int Low, int High);

/// <summary>
/// Adds up the <see cref="RivalSums"/> of one lineup, a vector of draws at a time. It keeps running sums from both ends
/// of the lineup. It never subtracts a firm from the total, because one firm can be all but 1e-20 of that.
/// </summary>
internal readonly ref struct RivalSumKernel(DrawPlan plan, int lineup, int[] types, double outside) : IKernel
{
    // Appeals are looked up for this many draws at a time, which is a multiple of every vector's width.
    private const int Chunk = 32;

    /// <summary>Each type's appeal in every stratum, type after type.</summary>
    public required ReadOnlySpan<double> Appeals { get; init; }

    public required ReadOnlySpan<SumTarget> Singles { get; init; }

    /// <summary>Ordered by their first position, and then by their second.</summary>
    public required ReadOnlySpan<SumTarget> Pairs { get; init; }

    /// <summary>Receives the draws of every target.</summary>
    public required Span<double> Sums { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<T>(int start, int end)
        where T : struct, ILanes<T>
    {
        var firms = types.Length;
        var width = T.Count;
        var sums = Sums;

        // For each position in the lineup: the firm's appeal in a chunk of draws, and in one vector of draws the total
        // of the outside option and the firms before it, and the total of the firms after it.
        Span<double> own = stackalloc double[firms * Chunk];
        Span<double> before = stackalloc double[firms * width];
        Span<double> after = stackalloc double[firms * width];
        for (var draw = start; draw < end; draw += width)
        {
            var column = (draw - start) % Chunk;
            if (column == 0)
            {
                LookUp(draw, Math.Min(Chunk, end - draw), own);
            }

            T forward = outside;
            T backward = 0;
            for (int front = 0, back = firms - 1; back >= 0; front++, back--)
            {
                Kernels.Store(forward, before, front * width);
                Kernels.Store(backward, after, back * width);
                forward += Kernels.Load<T>(own, (front * Chunk) + column);
                backward += Kernels.Load<T>(own, (back * Chunk) + column);
            }

            foreach (ref readonly var target in Singles)
            {
                var sum = Kernels.Load<T>(before, target.Low * width) + Kernels.Load<T>(after, target.Low * width);
                Kernels.Store(sum, sums, target.Sum.Offset + target.Start + draw);
            }

            // Pairs with the same first firm share one running sum, of all other firms before the position `next`.
            T running = 0;
            var low = -1;
            var next = 0;
            foreach (ref readonly var target in Pairs)
            {
                if (target.Low != low)
                {
                    low = target.Low;
                    next = low + 1;
                    running = Kernels.Load<T>(before, low * width);
                }

                for (; next < target.High; next++)
                {
                    running += Kernels.Load<T>(own, (next * Chunk) + column);
                }

                var sum = running + Kernels.Load<T>(after, target.High * width);
                Kernels.Store(sum, sums, target.Sum.Offset + target.Start + draw);
            }
        }
    }

    // Copies each firm's appeal in these draws from its type's table, so that it can be loaded as vectors.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LookUp(int firstDraw, int count, scoped Span<double> own)
    {
        for (var position = 0; position < types.Length; position++)
        {
            var table = Appeals.Slice(types[position] * plan.Draws, plan.Draws);
            var strata = plan.OwnStrata(lineup, position).Slice(firstDraw, count);
            var row = own.Slice(position * Chunk, strata.Length);
            for (var i = 0; i < strata.Length; i++)
            {
                row[i] = table[strata[i]];
            }
        }
    }
}
