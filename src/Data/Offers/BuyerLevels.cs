using System.Runtime.CompilerServices;
using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Each buyer's median price. Of two middle prices it is the one nearer to all buyers' median, so that a slip in one of
/// two offers leaves it alone.
/// </summary>
internal static class BuyerLevels
{
    // Up to this many, a sort that compares all pairs is quicker than one that compares few.
    private const int FewPrices = 24;

    // A block takes a few milliseconds.
    private const int BuyersPerBlock = 1 << 15;

    public static double[] Of(OfferData data, int threads)
    {
        var overall = Medians.Of(data.Prices);
        var levels = new double[data.Buyers];
        var blocks = (levels.Length + BuyersPerBlock - 1) / BuyersPerBlock;
        var options = new ParallelOptions { MaxDegreeOfParallelism = Math.Max(threads, 1) };
        Parallel.For(0, blocks, options, block => FillBlock(data, overall, block * BuyersPerBlock, levels));
        return levels;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillBlock(OfferData data, double overall, int firstBuyer, double[] levels)
    {
        var scratch = new double[data.FirmNames.Count];
        for (var buyer = firstBuyer; buyer < Math.Min(firstBuyer + BuyersPerBlock, levels.Length); buyer++)
        {
            var prices = data.PricesOf(buyer);
            var sorted = scratch.AsSpan(0, prices.Length);
            CopySorted(prices, sorted);
            var lower = sorted[(sorted.Length - 1) / 2];
            var upper = sorted[sorted.Length / 2];
            levels[buyer] = IsNearer(lower, upper, overall) ? lower : upper;
        }
    }

    // Each price sinks through those before it. That takes no branch on prices, which for a few is much the quickest.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopySorted(ReadOnlySpan<double> prices, Span<double> sorted)
    {
        if (prices.Length > FewPrices)
        {
            prices.CopyTo(sorted);
            sorted.Sort();
            return;
        }

        for (var count = 0; count < prices.Length; count++)
        {
            var carried = prices[count];
            foreach (ref var placed in sorted[..count])
            {
                (placed, carried) = (double.MinNative(placed, carried), double.MaxNative(placed, carried));
            }

            sorted[count] = carried;
        }
    }

    private static bool IsNearer(double price, double other, double target) =>
        Math.Abs(price - target) <= Math.Abs(other - target);
}
