using Counteroffer.Model.Perishable;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>One product on sale in one state.</summary>
/// <param name="Value">Its firm's expected revenue from then on.</param>
/// <param name="OwnScarcity">What that firm loses later by selling a unit.</param>
/// <param name="CompetitorScarcity">What the other firms together lose later by that sale.</param>
/// <param name="EfficientPrice">
/// The welfare that the sale forgoes. A lower price is in the Bertrand scarcity trap.
/// </param>
internal sealed record StatePrice(
    double Time,
    IReadOnlyList<int> Inventories,
    string Product,
    double Price,
    double Value,
    double OwnScarcity,
    double CompetitorScarcity,
    double EfficientPrice
)
{
    public bool InTrap => Price < EfficientPrice;

    public static StatePrice Of(DynamicSolution solution, int period, int state, int j)
    {
        var season = solution.Season;
        var good = season.Goods[j];
        var rivals = Enumerable.Range(0, season.Firms.Count).Where(firm => firm != good.Firm);
        var competitorScarcity = rivals.Sum(firm => solution.Scarcity(period, state, firm, j));
        return new StatePrice(
            season.Start(period),
            solution.States.Stocks(state),
            good.Name,
            solution.Price(period, state, j),
            solution.Value(period, state, good.Firm),
            solution.Scarcity(period, state, good.Firm, j),
            competitorScarcity,
            solution.EfficientPrice(period, state, j)
        );
    }
}
