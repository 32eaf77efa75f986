namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>Where a search ended, from which the next one nearby can start.</summary>
/// <param name="Headroom">As in <see cref="Grids.For"/>.</param>
internal sealed record SearchEnd(Grids Grids, double Headroom, double[] Masses);

/// <summary>The strategies in one pool of lineups.</summary>
/// <param name="Strategies">
/// By the game's type; null for types that are not in the pool, or if there were no grids.
/// </param>
/// <param name="Residual">The largest change that one more round of best replies would make to a mass.</param>
internal sealed record PoolSolution(
    Pool Pool,
    Fineness Fineness,
    IReadOnlyList<Strategy?> Strategies,
    bool Converged,
    double Residual,
    int Iterations,
    SearchEnd? End = null
)
{
    public Strategy Of(int type) =>
        Strategies[type] ?? throw new ArgumentException("That type of firm is not in the pool.", nameof(type));

    /// <summary>
    /// A firm's prices at any cost. One that never occurs gets grids of its own, and its best reply there.
    /// </summary>
    public Quote Quote(OfferGame game, int type, double cost)
    {
        var strategy = Strategies[type];
        var distribution = game.Firms[type].Cost;
        if (cost < distribution.AtScore(-Strategy.Reach) || cost > distribution.AtScore(Strategy.Reach))
        {
            strategy = End is null ? null : new PoolSearch(game, Pool, Fineness).ReplyCovering(End, type, cost);
        }

        return strategy is null
            ? new Quote(double.NaN)
            : new(cost + strategy.Markup(cost), cost + strategy.ReplyMarkup(cost));
    }
}
