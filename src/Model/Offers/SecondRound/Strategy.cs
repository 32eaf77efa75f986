using Counteroffer.Model.Costs;

namespace Counteroffer.Model.Offers.SecondRound;

/// <summary>One type's prices.</summary>
/// <param name="Cost">The distribution of its expected cost s.</param>
/// <param name="Initial">p(s).</param>
/// <param name="Reply">q(c), before the cap. Under a ban it is what the firm would reply if it alone could.</param>
/// <param name="MayReply">False under a ban.</param>
internal sealed record Strategy(CostDistribution Cost, PriceCurve Initial, PriceCurve Reply, bool MayReply)
    : IPricingRule
{
    /// <summary>
    /// Costs and news reach this many normal scores each way. Three in ten million lie beyond each end.
    /// </summary>
    public const double Reach = 5;

    /// <summary>Three in 100,000 costs lie beyond this many scores on each side.</summary>
    public const double LikelyScores = 4;

    /// <summary>
    /// At each price, ln y in the solver's equation for the initial price. The next round starts from it.
    /// </summary>
    public double[]? LogOptionValues { get; init; }

    public double Markup(double cost) => Initial.PriceAt(cost) - cost;

    public double? ReplyMarkup(double cost) => MayReply ? Reply.PriceAt(cost) - cost : null;

    /// <summary>The ranges of likely cost over which the initial price or the reply jumps.</summary>
    public IEnumerable<(double Low, double High)> Jumps()
    {
        var lowest = Cost.AtScore(-LikelyScores);
        var highest = Cost.AtScore(LikelyScores);
        var jumps = MayReply ? Initial.Jumps().Concat(Reply.Jumps()) : Initial.Jumps();
        return jumps.Where(jump => jump.High > lowest && jump.Low < highest);
    }

    public PriceSchedule Schedule()
    {
        const int Steps = 2048;
        double[] scores = [.. Enumerable.Range(0, Steps + 1).Select(i => CostGrid.Reach * ((2.0 * i / Steps) - 1))];
        var costs = new double[scores.Length];
        Cost.AtScores(scores, costs);
        double[] prices = [.. costs.Select(Initial.PriceAt)];
        double[] weights = [.. scores.Select(score => Math.Exp(-score * score / 2))];
        var mean = prices.Zip(weights, (price, weight) => weight * price).Sum() / weights.Sum();
        var variance = prices.Zip(weights, (price, weight) => weight * Math.Pow(price - mean, 2)).Sum() / weights.Sum();
        return new PriceSchedule(prices, [.. prices.Zip(costs, (price, cost) => price - cost)], mean, variance);
    }
}
