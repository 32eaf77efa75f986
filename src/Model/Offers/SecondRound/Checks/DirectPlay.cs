using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.SecondRound.Solver;

namespace Counteroffer.Model.Offers.SecondRound.Checks;

/// <summary>What a firm earns at one cost by its strategy, and the most that it could earn.</summary>
internal readonly record struct Earnings(double Own, double Best, double Markup, double BestMarkup)
{
    public double Gain => double.IsNaN(Best - Own) ? double.PositiveInfinity : Math.Max(Best - Own, 0);
}

/// <summary>
/// One firm's profit against draws of its rivals' offers, with no first-order condition. It tries every initial price
/// on a fine grid, and after each piece of news every reply up to that price.
/// </summary>
internal sealed class DirectPlay
{
    // In units of 1 over the higher α. The best of these prices earns within about 1e-5 of the best of all.
    private const double PriceStep = 0.01;
    private const int MostPrices = 40_000;

    // Equally spaced, with normal weights. The count fills whole vectors.
    private const int NewsPoints = 128;

    // The search stops where no higher price can earn this share of the best profit so far.
    private const double NegligibleProfit = 1e-7;

    private static readonly double[] NewsScores =
    [
        .. Enumerable.Range(0, NewsPoints).Select(i => Strategy.Reach * ((2.0 * i / (NewsPoints - 1)) - 1)),
    ];

    private static readonly double[] NewsWeights = Normalised([
        .. NewsScores.Select(score => Math.Exp(-score * score / 2)),
    ]);

    private readonly OfferGame game;
    private readonly FirmType firm;
    private readonly Strategy strategy;
    private readonly PlayedDemand plain;
    private readonly PlayedDemand shoppers;

    /// <param name="tables">By type, the prices that rivals play.</param>
    public DirectPlay(OfferGame game, PoolSolution solved, int type, StrategyTable?[] tables, int draws, ulong seed)
    {
        this.game = game;
        firm = game.Firms[type];
        strategy = solved.Of(type);
        Lineup[] rivals = [.. Lineup.SeenBy(type, solved.Pool.Lineups).Select(lineup => lineup.Without(type))];
        var plan = new DrawPlan([.. Lineup.SeenBy(type, solved.Pool.Lineups)], draws, 2, seed);
        var weights = new double[plan.Draws];
        var plainRivals = new double[plan.Draws];
        var shopperRivals = new double[plan.Draws];
        var first = 0;
        for (var lineup = 0; lineup < rivals.Length; lineup++)
        {
            var count = plan.CountOf(lineup);
            weights.AsSpan(first, count).Fill(rivals[lineup].Share / count);
            DrawRivals(
                plan,
                lineup,
                rivals[lineup].Types,
                tables,
                plainRivals.AsSpan(first, count),
                shopperRivals.AsSpan(first, count)
            );
            first += count;
        }

        plain = new PlayedDemand(firm, game.Alpha, plainRivals[..first], weights[..first]);
        shoppers = new PlayedDemand(firm, game.AskerAlpha, shopperRivals[..first], weights[..first]);
    }

    public Earnings At(double cost)
    {
        // Under a ban news changes nothing that the firm does, and on average nothing that it earns.
        double[] laterCosts = [.. NewsScores.Select(score => cost + (firm.CostNews * score))];
        var price = strategy.Initial.PriceAt(cost);
        var own = Profit(
            price,
            cost,
            game.Ban ? (price - cost) * shoppers.At(price) : ProfitOfReplies(price, laterCosts)
        );

        var lowest = game.Ban ? cost : laterCosts[0];
        var highest = Math.Max(Math.Max(plain.HighestPrice, shoppers.HighestPrice), price + (2 * (price - lowest)));
        var step = Math.Max(PriceStep / game.HighestAlpha, (highest - lowest) / MostPrices);
        var replies = new BestReplies(laterCosts);
        var best = (Price: price, Profit: own);
        for (var trial = lowest; trial < highest; trial += step)
        {
            var demand = shoppers.At(trial);
            var profit = Profit(trial, cost, game.Ban ? (trial - cost) * demand : replies.Allow(trial, demand));
            if (profit > best.Profit)
            {
                best = (trial, profit);
            }

            if (
                trial > price
                && (highest - lowest) * Math.Max(demand, plain.At(trial)) < NegligibleProfit * best.Profit
            )
            {
                break;
            }
        }

        return new Earnings(own, best.Profit, price - cost, best.Price - cost);
    }

    private static double[] Normalised(double[] weights)
    {
        var total = weights.Sum();
        return [.. weights.Select(weight => weight / total)];
    }

    private double Profit(double price, double cost, double fromShopper) =>
        ((1 - game.Lambda) * (price - cost) * plain.At(price)) + (game.Lambda * fromShopper);

    private double ProfitOfReplies(double cap, double[] laterCosts) =>
        laterCosts
            .Select(
                (cost, i) =>
                {
                    var final = Math.Min(cap, strategy.Reply.PriceAt(cost));
                    return NewsWeights[i] * (final - cost) * shoppers.At(final);
                }
            )
            .Sum();

    // For each draw, ln Σ exp(utility) over the rivals and the outside option, for each kind of buyer.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawRivals(
        DrawPlan plan,
        int lineup,
        int[] types,
        StrategyTable?[] tables,
        Span<double> toPlain,
        Span<double> toShoppers
    )
    {
        var scores = plan.Scores;
        var plainUtilities = new double[toPlain.Length];
        var shopperUtilities = new double[toPlain.Length];
        toPlain.Fill(game.OutsideOption ? 0 : double.MinValue);
        toShoppers.Fill(game.OutsideOption ? 0 : double.MinValue);
        for (var j = 0; j < types.Length; j++)
        {
            var delta = game.Firms[types[j]].Delta;
            var table = tables[types[j]]!;
            var costStrata = plan.Strata(lineup, 2 * j);
            var newsStrata = plan.Strata(lineup, (2 * j) + 1);
            for (var r = 0; r < toPlain.Length; r++)
            {
                var (initial, final) = table.Prices(scores[costStrata[r]], scores[newsStrata[r]]);
                plainUtilities[r] = delta - (game.Alpha * initial);
                shopperUtilities[r] = delta - (game.AskerAlpha * final);
            }

            LogSum.Add(plainUtilities, toPlain);
            LogSum.Add(shopperUtilities, toShoppers);
        }
    }

    // As the initial price rises, the best that each piece of news can earn with a reply up to it.
    private struct BestReplies(double[] laterCosts) : IKernel
    {
        private readonly double[] best = [.. laterCosts.Select(_ => double.MinValue)];
        private double price;
        private double demand;
        private double mean;

        /// <summary>Adds a price to those allowed, and gives the expected profit from a shopper.</summary>
        public double Allow(double nextPrice, double demandThere)
        {
            price = nextPrice;
            demand = demandThere;
            mean = 0;
            Kernels.Run(ref this, best.Length);
            return mean;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            T sum = 0;
            for (var i = start; i < end; i += T.Count)
            {
                var profit = T.Max(Kernels.Load<T>(best, i), (price - Kernels.Load<T>(laterCosts, i)) * demand);
                Kernels.Store(profit, best, i);
                sum = T.MultiplyAdd(profit, Kernels.Load<T>(NewsWeights, i), sum);
            }

            mean += sum.Sum();
        }
    }
}
