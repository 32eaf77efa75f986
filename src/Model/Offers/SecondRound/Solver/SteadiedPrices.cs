namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// A type's initial prices as its rivals reckon with them: above <see cref="Strategy.LikelyScores"/> the markup stays
/// as it is there. Costs are cut off a little further out, and firms would undercut each other at that edge for ever.
/// </summary>
internal readonly struct SteadiedPrices
{
    private readonly PriceCurve curve;
    private readonly double lastCost;
    private readonly double lastPrice;

    public SteadiedPrices(Strategy strategy)
    {
        curve = strategy.Initial;
        lastCost = strategy.Cost.AtScore(Strategy.LikelyScores);
        lastPrice = curve.PriceAt(lastCost);
    }

    public double CostAt(double price) => price > lastPrice ? lastCost + (price - lastPrice) : curve.CostAt(price);

    public double PriceAt(double cost) => cost > lastCost ? lastPrice + (cost - lastCost) : curve.PriceAt(cost);
}
