namespace Counteroffer.Model.Perishable;

/// <summary>What one period of a season is expected to bring, over all goods.</summary>
/// <param name="Posted">How many prices are posted at its start: one for each good that is in stock.</param>
/// <param name="PostedPrice">Their mean.</param>
/// <param name="InTrap">How many of them are in the Bertrand scarcity trap. Only competition counts them.</param>
/// <param name="LoadFactor">The share of all units that are gone at its end.</param>
/// <param name="SellOuts">The share of goods that are sold out at its end.</param>
internal sealed record PeriodFigures(
    double Posted,
    double PostedPrice,
    double InTrap,
    double Sales,
    double Revenue,
    double ConsumerSurplus,
    double LoadFactor,
    double SellOuts
);

/// <summary>Gathers a season's figures period by period, while the chances of its states are moved forwards.</summary>
/// <param name="units">The units that are expected at the start; null for full stocks.</param>
internal sealed class PathRecorder(Season season, double? units = null)
{
    private readonly Inventories states = new(season);
    private readonly List<PeriodFigures> periods = [];
    private double posted;
    private double priceSum;
    private double inTrap;
    private (double Sales, double Revenue, double Surplus) before;

    public IReadOnlyList<PeriodFigures> Periods => periods;

    /// <summary>Counts a price that is posted with some chance at the start of the current period.</summary>
    public void Post(double chance, double price, bool isInTrap)
    {
        posted += chance;
        priceSum += chance * price;
        inTrap += isInTrap ? chance : 0;
    }

    /// <summary>Counts prices that are the same in all states, for the goods that are in stock.</summary>
    public void Post(double[] chances, double[] prices)
    {
        for (var state = 0; state < chances.Length; state++)
        {
            for (var j = 0; j < prices.Length; j++)
            {
                if (chances[state] > SalesChain.Negligible && states.Stock(state, j) > 0)
                {
                    Post(chances[state], prices[j], isInTrap: false);
                }
            }
        }
    }

    /// <param name="chances">By state, at the period's end.</param>
    /// <param name="tally">For the season so far.</param>
    public void EndPeriod(double[] chances, SalesTally tally)
    {
        int[] stocked = [.. Enumerable.Range(0, season.Goods.Count).Where(j => season.Goods[j].Capacity > 0)];
        var left = 0.0;
        var soldOut = 0.0;
        for (var state = 0; state < chances.Length; state++)
        {
            foreach (var j in stocked)
            {
                var stock = states.Stock(state, j);
                left += chances[state] * stock;
                soldOut += stock == 0 ? chances[state] : 0;
            }
        }

        var now = (Sales: tally.Sales.Sum(), Revenue: tally.Revenues.Sum(), tally.Surplus);
        periods.Add(
            new PeriodFigures(
                posted,
                PostedPrice: priceSum / posted,
                inTrap,
                now.Sales - before.Sales,
                now.Revenue - before.Revenue,
                now.Surplus - before.Surplus,
                LoadFactor: 1 - (left / (units ?? season.Goods.Sum(good => good.Capacity))),
                SellOuts: soldOut / stocked.Length
            )
        );
        before = now;
        posted = 0;
        priceSum = 0;
        inTrap = 0;
    }
}
