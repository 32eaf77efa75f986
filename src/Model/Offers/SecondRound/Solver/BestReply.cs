using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// One type's best prices against given demands, N from plain buyers and S from shoppers. It works backwards,
/// from each price on a grid to the cost at which that price is best: docs/second-round.md (2) to (4).
/// </summary>
internal sealed class BestReply
{
    // Keeps weights and their ratios within what a double holds.
    private const double LargestLog = 300;

    private readonly OfferGame game;
    private readonly FirmType firm;
    private readonly double[] prices;
    private readonly double priceStep;

    // c₁ = p + N/N′ and c₂ = p + S/S′, with ln |N′| and ln |S′|.
    private readonly double[] plainCosts;
    private readonly double[] shopperCosts;
    private readonly double[] plainLogSlopes;
    private readonly double[] shopperLogSlopes;

    // ln r, where r = λ|S′| / ((1 − λ)|N′|) says how much more shoppers count at the margin.
    private readonly double[] logRatios;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public BestReply(OfferGame game, int type, Grids grids, DemandCurve plain, DemandCurve shoppers)
    {
        this.game = game;
        firm = game.Firms[type];
        priceStep = grids.PriceStep;
        prices = new double[grids.PriceCount(type)];
        for (var i = 0; i < prices.Length; i++)
        {
            prices[i] = grids.PriceAt(type, i);
        }

        (plainLogSlopes, plainCosts) = plain.Margins(prices);
        (shopperLogSlopes, shopperCosts) = shoppers.Margins(prices);
        var logOdds = Math.Log(game.Lambda / (1 - game.Lambda));
        logRatios = new double[prices.Length];
        for (var i = 0; i < prices.Length; i++)
        {
            logRatios[i] = Math.Clamp(logOdds + shopperLogSlopes[i] - plainLogSlopes[i], -LargestLog, LargestLog);
        }
    }

    /// <param name="near">The type's best reply to other demands on the same grid, which shortens the work.</param>
    public Strategy Strategy(Fineness fineness, Strategy? near)
    {
        PriceCurve Curve(double[] roots, MarginalProfit marginal) =>
            new(prices[0], priceStep, Ironing.Apply(roots, fineness.RampSlope * priceStep, marginal));

        var logOptions = game.Ban ? null : LogOptionValues(near?.LogOptionValues);
        var initial = Curve(logOptions is null ? CostsUnderBan() : CostsWithOption(logOptions), MarginalOfInitial);
        return new Strategy(firm.Cost, initial, Curve(shopperCosts, MarginalOfReply), MayReply: !game.Ban)
        {
            LogOptionValues = logOptions,
        };
    }

    private static double Weight(double logSlope) => Math.Exp(Math.Max(logSlope, -LargestLog));

    private (double Value, double Slope) MarginalOfReply(int node, double cost)
    {
        var weight = Weight(shopperLogSlopes[node]);
        return (weight * (cost - shopperCosts[node]), weight);
    }

    private (double Value, double Slope) MarginalOfInitial(int node, double cost)
    {
        var plain = (1 - game.Lambda) * Weight(plainLogSlopes[node]);
        var shoppers = game.Lambda * Weight(shopperLogSlopes[node]);
        var plainValue = plain * (cost - plainCosts[node]);
        if (game.Ban)
        {
            return (plainValue + (shoppers * (cost - shopperCosts[node])), plain + shoppers);
        }

        var k = (shopperCosts[node] - cost) / firm.CostNews;
        var loss = Math.Exp(NormalTail.LogLoss<OneLane>(k, out var fall).Sum());
        return (plainValue + (shoppers * firm.CostNews * loss), plain + (shoppers * loss * fall.Sum()));
    }

    // (4): the mean of c₁ and c₂, weighted by 1 and r.
    private double[] CostsUnderBan()
    {
        var costs = new double[prices.Length];
        Kernels.Exp(logRatios, costs);
        for (var i = 0; i < costs.Length; i++)
        {
            var ratio = costs[i];
            costs[i] = (plainCosts[i] + (ratio * shopperCosts[i])) / (1 + ratio);
        }

        return costs;
    }

    private double[] CostsWithOption(double[] logOptions)
    {
        var costs = new double[prices.Length];
        Kernels.Exp(logOptions, costs);
        TensorPrimitives.MultiplyAdd(costs, -firm.CostNews, plainCosts, costs);
        return costs;
    }

    private double[] LogOptionValues(double[]? near)
    {
        var logs = new double[prices.Length];
        if (near is null)
        {
            Array.Fill(logs, LargestLog);
        }
        else
        {
            near.CopyTo(logs, 0);
        }

        var kernel = new OptionValue(this, logs);
        Kernels.Run(ref kernel, logs.Length);
        return logs;
    }

    // (3) says s = c₁ − νy, where y = r L(d + y) and d = (c₂ − c₁)/ν. As a function of ln y, ln y − ln r − ln L(d + y)
    // rises and is convex, so Newton's method falls straight to the root from above, and from below lands above it.
    private readonly struct OptionValue(BestReply reply, double[] logs) : IKernel
    {
        private const int MostSteps = 60;

        // For the sum of a vector's squared steps. Newton's method squares its error, so this leaves none.
        private const double LastSquaredStep = 1e-15;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var news = reply.firm.CostNews;
            for (var i = start; i < end; i += T.Count)
            {
                var plainCost = Kernels.Load<T>(reply.plainCosts, i);
                var logRatio = Kernels.Load<T>(reply.logRatios, i);
                var d = (Kernels.Load<T>(reply.shopperCosts, i) - plainCost) / news;
                var highest = T.Log(AboveRoot(d, logRatio));
                var logY = T.Min(Kernels.Load<T>(logs, i), highest);
                var squaredStep = 1.0;
                for (var steps = 0; steps < MostSteps && squaredStep > LastSquaredStep; steps++)
                {
                    var y = T.Exp(logY);
                    var excess = logY - logRatio - NormalTail.LogLoss(d + y, out var fall);
                    var next = T.Max(T.Min(logY - (excess / T.MultiplyAdd(y, fall, 1)), highest), -LargestLog);
                    squaredStep = ((next - logY) * (next - logY)).Sum();
                    logY = next;
                }

                Kernels.Store(logY, logs, i);
            }
        }

        // With k = d + y: L(k) ≤ L(0) − k below zero, and L(k) < exp(−k²/2) above it.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T AboveRoot<T>(T d, T logRatio)
            where T : struct, ILanes<T>
        {
            var ratio = T.Exp(logRatio);
            var ifBelowZero = (NormalTail.Peak - d) * ratio / (ratio + 1);
            var ifAboveZero = T.Max(0.0 - d, 0) + 1 + T.Sqrt(T.Max(logRatio, 0) * 2);
            return T.IfLess(d + (ratio * NormalTail.Peak), 0, ifBelowZero, ifAboveZero);
        }
    }
}
