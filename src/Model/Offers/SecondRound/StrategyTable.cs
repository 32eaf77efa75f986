using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound;

/// <summary>
/// A strategy tabulated for playing many buyers, since a lookup is ten times as fast as inverting a curve.
/// </summary>
internal sealed class StrategyTable
{
    // The farthest score of 65,536 strata lies just within this.
    private const double Reach = 4.5;

    // In units of ν, how near to the initial price a reply must be for the cap to be smoothed.
    private const double Corner = 0.02;

    private readonly double corner;
    private readonly double perCorner;
    private readonly double[] costs;
    private readonly double[] prices;
    private readonly double[] replies;
    private readonly double news;
    private readonly bool mayReply;
    private readonly double lowestLaterCost;
    private readonly double cellsPerLaterCost;
    private readonly int cells;

    /// <param name="strategy">The prices to tabulate.</param>
    /// <param name="news">The firm's ν.</param>
    /// <param name="cells">How many cells each table has.</param>
    public StrategyTable(Strategy strategy, double news, int cells)
    {
        this.news = news;
        this.cells = cells;
        corner = Corner * news;
        perCorner = 1 / corner;
        mayReply = strategy.MayReply;
        var costAtNode = new double[cells + 1];
        strategy.Cost.AtScores(Even(-Reach, Reach), costAtNode);
        costs = Fit(costAtNode);
        prices = Fit(Array.ConvertAll(costAtNode, strategy.Initial.PriceAt));

        lowestLaterCost = costAtNode[0] - (Reach * news);
        var highestLaterCost = costAtNode[^1] + (Reach * news);
        cellsPerLaterCost = cells / (highestLaterCost - lowestLaterCost);
        replies = Fit(Array.ConvertAll(Even(lowestLaterCost, highestLaterCost), strategy.Reply.PriceAt));
    }

    /// <summary>The initial price, and the final price to a shopper.</summary>
    /// <param name="costScore">The normal score of the firm's expected cost.</param>
    /// <param name="newsScore">η.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Initial, double Final) Prices(double costScore, double newsScore)
    {
        var position = Within((costScore + Reach) * (cells * (0.5 / Reach)));
        var initial = EvenCubic.At(prices, position);
        var laterCost = EvenCubic.At(costs, position) + (news * newsScore);
        var reply = EvenCubic.At(replies, Within((laterCost - lowestLaterCost) * cellsPerLaterCost));
        return (initial, mayReply ? initial - Improvement(initial - reply) : initial);
    }

    /// <summary>All that its prices depend on, in the order of <see cref="TableReading"/>.</summary>
    public double[] Numbers() => [.. prices, .. costs, .. replies, news, lowestLaterCost, cellsPerLaterCost, corner];

    /// <summary>The derivatives of <see cref="Prices"/> by <see cref="Numbers"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TableReading Reading(double costScore, double newsScore)
    {
        var position = Within((costScore + Reach) * (cells * (0.5 / Reach)));
        var aboveLowest = EvenCubic.At(costs, position) + (news * newsScore) - lowestLaterCost;
        var replyPosition = Within(aboveLowest * cellsPerLaterCost);
        var (place, powers) = EvenCubic.Weights(cells, position);
        var (replyPlace, replyPowers) = EvenCubic.Weights(cells, replyPosition);

        var gap = EvenCubic.At(prices, position) - EvenCubic.At(replies, replyPosition);
        var inside = mayReply ? double.MaxNative(1 - (Math.Abs(gap) * perCorner), 0) : 0;
        var byGap = mayReply && gap > 0 ? 1 - (inside / 2) : inside / 2;
        var byCorner = inside * (2 - inside) / 4;
        var isWithin = replyPosition > 0 && replyPosition < cells;
        var byPosition = isWithin ? -byGap * EvenCubic.SlopeAt(replies, replyPosition) : 0;
        var byLaterCost = byPosition * cellsPerLaterCost;
        return new TableReading
        {
            PricePlace = place,
            CostPlace = prices.Length + place,
            ReplyPlace = prices.Length + costs.Length + replyPlace,
            Powers = powers,
            ReplyPowers = replyPowers,
            CutByGap = byGap,
            CutByLaterCost = byLaterCost,
            CutByLastFour = Vector256.Create(byLaterCost * newsScore, -byLaterCost, byPosition * aboveLowest, byCorner),
        };
    }

    // max(gap, 0), with its corner rounded so that a search meets no kink. That adds under 3e-5 ν to its mean.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Improvement(double gap)
    {
        var inside = double.MaxNative(1 - (Math.Abs(gap) * perCorner), 0);
        return double.MaxNative(gap, 0) + (corner * inside * inside / 4);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Within(double position) => double.MinNative(double.MaxNative(position, 0), cells);

    private double[] Even(double low, double high)
    {
        var points = new double[cells + 1];
        for (var i = 0; i <= cells; i++)
        {
            points[i] = low + ((high - low) * i / cells);
        }

        return points;
    }

    private double[] Fit(double[] values)
    {
        var coefficients = new double[4 * cells];
        EvenCubic.Fit(values, coefficients);
        return coefficients;
    }
}
