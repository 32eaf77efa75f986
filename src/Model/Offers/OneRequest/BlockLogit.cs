using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>
/// How buyers with one α value the initial offers of a <see cref="PlayedBlock"/>. Each buyer's appeals are scaled to
/// add up to one with the outside option's, so they are also his demands, docs/model.md (1).
/// Their logarithms are left in <see cref="PlayedBlock.LogAppeals"/>.
/// </summary>
internal readonly ref struct BlockLogit(PlayedBlock block, OfferGame game, double alpha) : IKernel
{
    // No option counts as further than this below the best one, so that every appeal has a logarithm and a reciprocal.
    private const double LowestLogAppeal = -600;

    /// <summary>Receives each offer's appeal.</summary>
    public required Span<double> Appeals { get; init; }

    /// <summary>Receives each buyer's ln Σ exp(utility).</summary>
    public required Span<double> InclusiveValues { get; init; }

    /// <summary>Receives the outside option's appeal to each buyer.</summary>
    public required Span<double> Outside { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<T>(int start, int end)
        where T : struct, ILanes<T>
    {
        var prices = block.Prices;
        var utilities = block.LogAppeals;
        var appeals = Appeals;
        var buyers = block.Buyers;
        var hasOutside = game.OutsideOption;
        Span<double> deltas = stackalloc double[block.Types.Length];
        for (var firm = 0; firm < deltas.Length; firm++)
        {
            deltas[firm] = game.Firms[block.Types[firm]].Delta;
        }

        for (var buyer = start; buyer < end; buyer += T.Count)
        {
            // 1. The utilities, and the best of them.
            T best = hasOutside ? 0 : double.MinValue;
            for (var firm = 0; firm < deltas.Length; firm++)
            {
                var offer = (firm * buyers) + buyer;
                var utility = deltas[firm] - (Kernels.Load<T>(prices, offer) * alpha);
                Kernels.Store(utility, utilities, offer);
                best = T.Max(best, utility);
            }

            // 2. The appeals relative to the best, which cannot overflow, and their total.
            var outside = hasOutside ? T.Exp(T.Max(LowestLogAppeal, 0.0 - best)) : 0;
            var total = outside;
            for (var offer = buyer; offer < prices.Length; offer += buyers)
            {
                var appeal = T.Exp(T.Max(LowestLogAppeal, Kernels.Load<T>(utilities, offer) - best));
                Kernels.Store(appeal, appeals, offer);
                total += appeal;
            }

            // 3. The same relative to the total.
            var inclusiveValue = best + T.Log(total);
            var scale = 1.0 / total;
            Kernels.Store(inclusiveValue, InclusiveValues, buyer);
            Kernels.Store(outside * scale, Outside, buyer);
            for (var offer = buyer; offer < prices.Length; offer += buyers)
            {
                Kernels.Store(Kernels.Load<T>(appeals, offer) * scale, appeals, offer);
                Kernels.Store(Kernels.Load<T>(utilities, offer) - inclusiveValue, utilities, offer);
            }
        }
    }
}
