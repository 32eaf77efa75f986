using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// The shares of a type's initial and final offers above each of some prices: docs/second-round.md (5).
/// </summary>
internal sealed class SharesAbove : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly FirmType firm;
    private readonly Strategy strategy;
    private readonly double[] prices;

    // The score of s(x), the expected cost at which each price x is the initial offer.
    private readonly ArraySegment<double> initialScores;

    public SharesAbove(FirmType firm, Strategy strategy, double[] prices)
    {
        this.firm = firm;
        this.strategy = strategy;
        this.prices = prices;
        initialScores = ScoresOf(CostsOn(new SteadiedPrices(strategy).CostAt), shift: 0);
    }

    /// <summary>P(s &gt; s(x)).</summary>
    public ReadOnlySpan<double> Initial() => TailsOf(initialScores);

    /// <summary>
    /// P(s &gt; s(x) and c &gt; c₂(x)), by a Gauss rule over the scores of s at which news decides it.
    /// </summary>
    public ReadOnlySpan<double> Final(int gaussPoints)
    {
        if (!strategy.MayReply)
        {
            return Initial();
        }

        // Below the first score the price is surely under x, and above the second surely over it.
        var replyCosts = CostsOn(strategy.Reply.CostAt);
        var from = ScoresOf(replyCosts, -Strategy.Reach * firm.CostNews);
        var to = ScoresOf(replyCosts, Strategy.Reach * firm.CostNews);
        TensorPrimitives.Max<double>(from, initialScores, from);
        TensorPrimitives.Max<double>(to, initialScores, to);
        var widths = Take();
        TensorPrimitives.Subtract<double>(to, from, widths);

        // The rule gives the share of that range's probability, which is itself known exactly.
        var rule = GaussRule.Of(gaussPoints);
        var kernel = new NewsTooSmall(Take(), Take(), replyCosts, 1 / firm.CostNews, Take(), Take());
        kernel.Weights.AsSpan().Clear();
        kernel.WeightsAbove.AsSpan().Clear();
        for (var point = 0; point < gaussPoints; point++)
        {
            TensorPrimitives.MultiplyAdd<double>(widths, rule.Points[point], from, kernel.Scores);
            firm.Cost.AtScores(kernel.Scores, kernel.Costs);
            kernel.Weight = rule.Weights[point];
            Kernels.Run(ref kernel, prices.Length);
        }

        var shares = Take().AsSpan();
        TensorPrimitives.Divide<double>(kernel.WeightsAbove, kernel.Weights, shares);
        TensorPrimitives.Lerp<double>(TailsOf(to), TailsOf(from), shares, shares);
        return shares;
    }

    public void Dispose() => scratch.Dispose();

    private ArraySegment<double> Take() => scratch.Take(prices.Length);

    private ArraySegment<double> CostsOn(Func<double, double> costAt)
    {
        var costs = Take();
        var span = costs.AsSpan();
        for (var i = 0; i < prices.Length; i++)
        {
            span[i] = costAt(prices[i]);
        }

        return costs;
    }

    private ArraySegment<double> ScoresOf(ReadOnlySpan<double> costs, double shift)
    {
        var scores = Take();
        TensorPrimitives.Add(costs, shift, scores);
        firm.Cost.ScoresOf(scores, scores);
        TensorPrimitives.Clamp<double>(scores, -Strategy.Reach, Strategy.Reach, scores);
        return scores;
    }

    private ArraySegment<double> TailsOf(ReadOnlySpan<double> scores)
    {
        var tails = Take();
        Kernels.Map<UpperTail>(scores, tails);
        return tails;
    }

    private readonly struct UpperTail : IFormula
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static T Of<T>(T x)
            where T : struct, ILanes<T> => NormalTail.Above(x);
    }

    // One Gauss point: its weight, and that times the chance that news leaves the cost above c₂(x).
    private record struct NewsTooSmall(
        ArraySegment<double> Scores,
        ArraySegment<double> Costs,
        ArraySegment<double> ReplyCosts,
        double PerNews,
        ArraySegment<double> Weights,
        ArraySegment<double> WeightsAbove
    ) : IKernel
    {
        public double Weight { get; set; }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public readonly void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            ReadOnlySpan<double> scores = Scores;
            ReadOnlySpan<double> costs = Costs;
            ReadOnlySpan<double> replyCosts = ReplyCosts;
            Span<double> weights = Weights;
            Span<double> weightsAbove = WeightsAbove;
            for (var i = start; i < end; i += T.Count)
            {
                var weight = NormalTail.Bell(Kernels.Load<T>(scores, i)) * Weight;
                var chance = NormalTail.Above((Kernels.Load<T>(replyCosts, i) - Kernels.Load<T>(costs, i)) * PerNews);
                Kernels.Store(Kernels.Load<T>(weights, i) + weight, weights, i);
                Kernels.Store(T.MultiplyAdd(weight, chance, Kernels.Load<T>(weightsAbove, i)), weightsAbove, i);
            }
        }
    }
}
