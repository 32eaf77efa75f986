using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>Columns that set each of a buyer's offers against his others.</summary>
internal static class Contests
{
    /// <summary>The logit probability that the buyer chooses each offer, given their utilities.</summary>
    public static Column Chances(this Column utility, bool outsideOption)
    {
        Column? chances = null;
        chances = new Column(
            (sheet, values) =>
            {
                var kernel = new Logit(sheet[utility], sheet.Batch.Buyers, outsideOption, values);
                Kernels.Run(ref kernel, sheet.Batch.Buyers);
            }
        )
        {
            // What one offer gains, the others lose in proportion to their chances.
            Gather = (sheet, slopes) =>
            {
                Span<double> means = stackalloc double[sheet.Batch.Buyers];
                sheet.SumByBuyer(chances!, slopes, means);
                for (var j = 0; j < sheet.Batch.Firms; j++)
                {
                    Kernels.AddScaled(means, -1, sheet.OfFirm(slopes, j));
                }
            },
            Links = self => [new(utility, self)],
        };
        return chances;
    }

    /// <summary>How many of the buyer's other offers beat each one, by logit chances with these appeals.</summary>
    public static Column TimesBeaten(this Column appeal) =>
        new(
            (sheet, values) =>
            {
                var kernel = new PairwiseLosses(sheet[appeal], sheet.Batch.Buyers, values);
                Kernels.Run(ref kernel, sheet.Batch.Buyers);
            }
        )
        {
            Gather = (sheet, slopes) =>
            {
                var kernel = new PairwiseSlopes(sheet[appeal], sheet.Batch.Buyers, slopes.ToArray(), slopes);
                Kernels.Run(ref kernel, sheet.Batch.Buyers);
            },
            Links = _ => [new(appeal, null)],
        };

    private readonly ref struct Logit(
        ReadOnlySpan<double> utilities,
        int buyers,
        bool outsideOption,
        Span<double> chances
    ) : IKernel
    {
        // exp of this is as good as zero, and still far from underflow.
        private const double Hopeless = -300;

        private readonly ReadOnlySpan<double> utilities = utilities;
        private readonly Span<double> chances = chances;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var r = start; r < end; r += T.Count)
            {
                T best = outsideOption ? 0 : double.MinValue;
                for (var i = r; i < utilities.Length; i += buyers)
                {
                    best = T.Max(best, Kernels.Load<T>(utilities, i));
                }

                var total = outsideOption ? T.Exp(T.Max(0.0 - best, Hopeless)) : 0;
                for (var i = r; i < utilities.Length; i += buyers)
                {
                    var appeal = T.Exp(T.Max(Kernels.Load<T>(utilities, i) - best, Hopeless));
                    Kernels.Store(appeal, chances, i);
                    total += appeal;
                }

                var perAppeal = 1.0 / total;
                for (var i = r; i < utilities.Length; i += buyers)
                {
                    Kernels.Store(Kernels.Load<T>(chances, i) * perAppeal, chances, i);
                }
            }
        }
    }

    private readonly ref struct PairwiseLosses(ReadOnlySpan<double> appeals, int buyers, Span<double> losses) : IKernel
    {
        private readonly ReadOnlySpan<double> appeals = appeals;
        private readonly Span<double> losses = losses;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var r = start; r < end; r += T.Count)
            {
                for (var own = r; own < appeals.Length; own += buyers)
                {
                    var appeal = Kernels.Load<T>(appeals, own);
                    T lost = 0;
                    for (var earlier = r; earlier < own; earlier += buyers)
                    {
                        var wins = appeal / (appeal + Kernels.Load<T>(appeals, earlier));
                        Kernels.Store(Kernels.Load<T>(losses, earlier) + wins, losses, earlier);
                        lost += 1.0 - wins;
                    }

                    Kernels.Store(lost, losses, own);
                }
            }
        }
    }

    // From a moment's derivatives by each offer's losses, those by each offer's appeal.
    private readonly ref struct PairwiseSlopes(
        ReadOnlySpan<double> appeals,
        int buyers,
        double[] byLosses,
        Span<double> byAppeals
    ) : IKernel
    {
        private readonly ReadOnlySpan<double> appeals = appeals;
        private readonly Span<double> byAppeals = byAppeals;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var r = start; r < end; r += T.Count)
            {
                for (var own = r; own < appeals.Length; own += buyers)
                {
                    T sum = 0;
                    for (var other = r; other < appeals.Length; other += buyers)
                    {
                        var rival = Kernels.Load<T>(appeals, other);
                        var both = rival + Kernels.Load<T>(appeals, own);
                        var gain = Kernels.Load<T>(byLosses, other) - Kernels.Load<T>(byLosses, own);
                        sum += gain * rival / (both * both);
                    }

                    Kernels.Store(sum, byAppeals, own);
                }
            }
        }
    }
}
