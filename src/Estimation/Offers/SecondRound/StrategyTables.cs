using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>The tables by which a market's buyers are played: one for each type of firm in each pool.</summary>
internal sealed class StrategyTables
{
    // Cells of a twentieth of a score or so follow a ramp in prices, and err less than the solver elsewhere.
    private const int Cells = 160;

    private readonly Market market;
    private readonly (int Pool, int Type)[] owners;
    private readonly Dictionary<(int Pool, int Type), int> places;

    public StrategyTables(Market market)
    {
        this.market = market;
        owners =
        [
            .. market
                .Lineups.SelectMany((lineup, index) => lineup.Types.Select(type => (market.PoolOf(index), type)))
                .Distinct(),
        ];
        places = owners.Index().ToDictionary(owner => owner.Item, owner => owner.Index);
    }

    public int Count => owners.Length;

    /// <summary>The place of the table of a lineup's j-th firm.</summary>
    public int PlaceOf(int lineup, int j) => places[(market.PoolOf(lineup), market.Lineups[lineup].Types[j])];

    public StrategyTable At(int place, Equilibrium equilibrium)
    {
        var (pool, type) = owners[place];
        var strategy = ((SecondRoundEquilibrium)equilibrium).Pools[pool].Of(type);
        return new StrategyTable(strategy, equilibrium.Game.Firms[type].CostNews, Cells);
    }

    public StrategyTable[] Of(Equilibrium equilibrium) =>
        [.. Enumerable.Range(0, Count).Select(place => At(place, equilibrium))];
}
