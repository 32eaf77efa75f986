using System.Runtime.CompilerServices;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest;

namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>The expectation of <see cref="DataStatistics"/> in each lineup: over costs by draws, over requests and choices exactly.</summary>
internal sealed class ModelStatistics(
    OfferScales scales,
    ImprovementKernel kernel,
    MomentMenu menu,
    OfferSpecification specification
)
{
    private readonly OfferScales scales = scales;
    private readonly bool buyerEffect = specification.BuyerEffect;
    private readonly bool takenOnly = specification.Recorded == RecordedRequests.TakenOnly;

    // exp(−q/h) for each quantile q, so that one exponential of the price serves them all.
    private readonly double[] shifts =
    [
        .. scales.Initial.Concat(scales.External).Select(quantile => Math.Exp(-quantile / OfferScales.Bandwidth)),
    ];

    /// <summary>One row of moments for each lineup.</summary>
    public double[][] Of(OneRequestEquilibrium equilibrium, DrawPlan plan)
    {
        var lineups = equilibrium.Market.Lineups;
        var rows = new double[lineups.Count][];
        var (totals, done) = (new double[menu.StatisticCount], 0);
        using var block = new PlayedBlock(equilibrium, equilibrium.Game, plan);
        using var scratch = new Scratch();
        var space = scratch.Take((ImprovementKernel.Count + 4) * PlayedBlock.MostBuyers);
        while (block.Next())
        {
            block.ScaleBuyers();
            var n = block.Buyers;
            var buyers = new BuyerKernel(block, 1 / scales.Spread, space);
            Kernels.Run(ref buyers, n);
            for (var j = 0; j < block.Types.Length; j++)
            {
                kernel.Expected(block.Improvements.Slice(j * n, n), space.AsSpan(4 * n));
                var firm = new FirmKernel(
                    this,
                    block,
                    j,
                    equilibrium.Game.Lambda,
                    space,
                    totals,
                    1.0 / plan.CountOf(block.Lineup)
                );
                Kernels.Run(ref firm, n);
            }

            if ((done += n) == plan.CountOf(block.Lineup))
            {
                menu.Select(totals, block.Types.Length, rows[block.Lineup] = new double[menu.Names.Count]);
                Array.Clear(totals);
                done = 0;
            }
        }

        return rows;
    }

    // For each buyer: mean price; variance of relative prices; Σ appeal × relative price; Σ over asked firms of 1/total appeal.
    private readonly struct BuyerKernel(PlayedBlock block, double perSpread, ArraySegment<double> space) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            ReadOnlySpan<double> prices = block.Prices,
                appeals = block.AskerAppeals,
                rivals = block.RivalAppeals,
                answers = block.AnswerAppeals;
            var (n, each) = (block.Buyers, 1.0 / block.Types.Length);
            var into = space.AsSpan(0, 4 * n);
            for (var r = start; r < end; r += T.Count)
            {
                T mean = 0,
                    within = 0,
                    weighted = 0,
                    reach = 0;
                for (var i = r; i < prices.Length; i += n)
                {
                    mean += Kernels.Load<T>(prices, i) * each;
                }

                for (var i = r; i < prices.Length; i += n)
                {
                    var relative = (Kernels.Load<T>(prices, i) - mean) * perSpread;
                    within += relative * relative * each;
                    weighted += relative * Kernels.Load<T>(appeals, i);
                    reach += 1.0 / (Kernels.Load<T>(rivals, i) + Kernels.Load<T>(answers, i));
                }

                Kernels.Store(mean, into, r);
                Kernels.Store(within / (within + 1), into, n + r);
                Kernels.Store(weighted, into, (2 * n) + r);
                Kernels.Store(reach, into, (3 * n) + r);
            }
        }
    }

    // One firm's part in every statistic: its initial offer, the buyer who asks no one, and the buyer who asks it.
    private readonly struct FirmKernel(
        ModelStatistics owner,
        PlayedBlock block,
        int firm,
        double lambda,
        ArraySegment<double> space,
        double[] totals,
        double weight
    ) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var (n, shifts, scales) = (block.Buyers, owner.shifts, owner.scales);
            var (perSpread, levels, firstOffer) = (
                1 / scales.Spread,
                owner.buyerEffect ? 0 : 1 / scales.Spread,
                firm * n
            );
            ReadOnlySpan<double> prices = block.Prices[firstOffer..],
                demand = block.Demand[firstOffer..],
                cuts = block.Improvements[firstOffer..];
            ReadOnlySpan<double> appeals = block.AskerAppeals[firstOffer..],
                rivals = block.RivalAppeals[firstOffer..],
                answers = block.AnswerAppeals[firstOffer..];
            ReadOnlySpan<double> outside = block.AskerOutside,
                buyer = space;
            T sum = 0,
                square = 0,
                within = 0,
                below0 = 0,
                below1 = 0,
                below2 = 0,
                share = 0,
                shareByPrice = 0,
                shareByLevel = 0;
            T requests = 0,
                cut = 0,
                low = 0,
                middle = 0,
                byOwn = 0,
                byLevel = 0,
                bySpread = 0,
                externalLow = 0,
                externalHigh = 0;
            T chosenIfAsked = 0,
                wins = 0,
                improvedWins = 0,
                boughtIfAsked = 0;
            T spread = 0;
            T spreadSquare = 0;
            var askedChance = lambda / block.Types.Length;
            for (var r = start; r < end; r += T.Count)
            {
                var mean = Kernels.Load<T>(buyer, r);
                var (level, relative) = (
                    (mean - scales.Centre) * levels,
                    (Kernels.Load<T>(prices, r) - mean) * perSpread
                );
                var price = level + relative;
                var power = Power(price);
                sum += price;
                square += price * price;
                within += relative * relative;
                below0 += 1.0 / ((power * shifts[0]) + 1);
                below1 += 1.0 / ((power * shifts[1]) + 1);
                below2 += 1.0 / ((power * shifts[2]) + 1);

                var (appeal, answer) = (Kernels.Load<T>(appeals, r), Kernels.Load<T>(answers, r));
                var perTotal = 1.0 / (Kernels.Load<T>(rivals, r) + answer);
                var winsIfAsked = answer * perTotal;
                var chosen =
                    (Kernels.Load<T>(demand, r) * (1 - lambda))
                    + ((winsIfAsked + (appeal * (Kernels.Load<T>(buyer, (3 * n) + r) - perTotal))) * askedChance);
                share += chosen;
                shareByPrice += chosen * relative;
                shareByLevel += chosen * level;

                var buyerSpread = Kernels.Load<T>(buyer, n + r);
                spread += buyerSpread;
                spreadSquare += buyerSpread * buyerSpread;

                var recorded = owner.takenOnly ? winsIfAsked : 1;
                var request = Kernels.Load<T>(buyer, (4 * n) + r) * recorded;
                var improved = Kernels.Load<T>(buyer, (6 * n) + r) * recorded;
                var improvement = Kernels.Load<T>(cuts, r);
                power = Power(price - (improvement * perSpread));
                requests += request;
                cut += Kernels.Load<T>(buyer, (7 * n) + r) * recorded;
                low += Kernels.Load<T>(buyer, (5 * n) + r) * recorded;
                middle += improved;
                byOwn += improved * relative;
                byLevel += improved * level;
                bySpread += improved * buyerSpread;
                externalLow += request / ((power * shifts[3]) + 1);
                externalHigh += request / ((power * shifts[4]) + 1);
                chosenIfAsked += owner.takenOnly
                    ? request * relative
                    : request * (Kernels.Load<T>(buyer, (2 * n) + r) + ((answer - appeal) * relative)) * perTotal;
                wins += request * winsIfAsked;
                improvedWins += improved * winsIfAsked;
                boughtIfAsked += request * (1.0 - (Kernels.Load<T>(outside, r) * perTotal));
            }

            var (each, asked, type) = (weight / block.Types.Length, weight * askedChance, block.Types[firm]);
            Add(Statistic.InitialMean, each, [sum, square, within, below0, below1, below2]);
            Add(
                Statistic.Request,
                asked,
                [requests, cut, low, middle, byOwn, byLevel, bySpread, externalLow, externalHigh]
            );
            Add(Statistic.ChosenPrice, weight, [shareByPrice]);
            Add(Statistic.ChosenPriceIfAsked, asked, [chosenIfAsked, wins, improvedWins]);
            Add(Statistic.Purchase, weight, [share, shareByLevel, boughtIfAsked * askedChance]);
            Add(
                (Statistic)MomentMenu.SlotOf(type, FirmStatistic.Level),
                1,
                [sum * each, square * each, share * weight, middle * asked, below0 * each, below2 * each]
            );
            Add(Statistic.Spread, each, [spread, spreadSquare]);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Power<T>(T price)
            where T : struct, ILanes<T> => T.Exp(T.Max(-300, T.Min(300, price * (1 / OfferScales.Bandwidth))));

        // Adds to consecutive statistics, in the order in which they are declared.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Add<T>(Statistic first, double factor, ReadOnlySpan<T> sums)
            where T : struct, ILanes<T>
        {
            for (var i = 0; i < sums.Length; i++)
            {
                totals[(int)first + i] += factor * sums[i].Sum();
            }
        }
    }
}
