namespace Counteroffer.Model.Perishable;

/// <summary>What a firm takes its rivals' fares to be for the rest of the season.</summary>
internal enum FareBelief
{
    /// <summary>
    /// Those posted in the last period: the lowest at first, and none for a good that was sold out by its start.
    /// A fare that expires gives way to the next one up.
    /// </summary>
    Lagged,

    /// <summary>The lowest on each period's menu.</summary>
    Deterministic,
}

/// <summary>
/// How firms pick fares under a heuristic. At the start of each period each firm solves a dynamic program over its own
/// stocks, which takes rivals' fares as fixed and their stocks as endless. Not for use from several threads.
/// </summary>
/// <remarks>A firm's plan gives its part of the posting (<see cref="FareMenu"/>), by period and own stocks.</remarks>
internal sealed class FarePolicy
{
    // A higher fare must gain more than this share, so that a tie goes to the lower fare whatever the rounding.
    private const double Tie = 1e-12;

    private readonly Season season;
    private readonly FareMenu menu;
    private readonly FareBelief belief;
    private readonly CancellationToken cancellation;
    private readonly Inventories states;
    private readonly Seller[] sellers;

    public FarePolicy(Season season, FareMenu menu, FareBelief belief, CancellationToken cancellation = default)
    {
        this.season = season;
        this.menu = menu;
        this.belief = belief;
        this.cancellation = cancellation;
        states = new Inventories(season);
        var goodsByFirm = Enumerable.Range(0, season.Goods.Count).GroupBy(j => season.Goods[j].Firm);
        sellers = [.. goodsByFirm.Select(own => new Seller([.. own], new SalesChain(season, own), []))];
    }

    /// <summary>Each firm's plan, after the posting of the last period.</summary>
    public int[][][] Plans(int lastPosting) => Array.ConvertAll(sellers, seller => PlanAfter(seller, lastPosting));

    /// <summary>The posting that the firms' plans lead to, in a state of all goods' stocks.</summary>
    public int Post(int period, int state, int[][][] plans)
    {
        var posting = 0;
        for (var f = 0; f < sellers.Length; f++)
        {
            var seller = sellers[f];
            var ownState = 0;
            for (var i = 0; i < seller.Goods.Length; i++)
            {
                ownState += states.Stock(state, seller.Goods[i]) * seller.Chain.States.Stride(i);
            }

            posting += plans[f][period][ownState];
        }

        return posting;
    }

    private int[][] PlanAfter(Seller seller, int lastPosting)
    {
        var rivalFares = FareMenu.AllLowest;
        if (belief == FareBelief.Lagged)
        {
            var ownPart = seller.Goods.Sum(j => menu.Part(menu.Digit(lastPosting, j), j));
            rivalFares = lastPosting - ownPart;
        }

        if (!seller.Plans.TryGetValue(rivalFares, out var plan))
        {
            plan = Plan(seller, rivalFares);
            seller.Plans[rivalFares] = plan;
        }

        return plan;
    }

    /// <summary>A firm's best plan if rivals keep to their fares while those last, by backward induction.</summary>
    private int[][] Plan(Seller seller, int rivalFares)
    {
        int[] rivalGoods = [.. Enumerable.Range(0, season.Goods.Count).Except(seller.Goods)];
        var plan = new int[season.Periods.Count][];
        var later = new double[seller.Chain.States.Count];
        for (var period = plan.Length - 1; period >= 0; period--)
        {
            var expectedFares = rivalGoods.Sum(j => menu.Part(menu.Successor(menu.Digit(rivalFares, j), period), j));
            var (chosen, values) = BestOptions(seller, period, expectedFares, later);
            WithdrawSoldOut(seller, chosen);
            plan[period] = chosen;
            later = values;
        }

        return plan;
    }

    /// <summary>By own stocks, a firm's best fares for one period, and its expected revenue from then on.</summary>
    private (int[] Chosen, double[] Values) BestOptions(Seller seller, int period, int rivalFares, double[] later)
    {
        var options = menu.Options(seller.Goods, period);
        var best = new double[later.Length];
        var chosen = new int[later.Length];
        Array.Fill(chosen, options[0]);
        foreach (var option in options)
        {
            cancellation.ThrowIfCancellationRequested();
            var values = seller.Chain.Values(period, menu.Prices(rivalFares + option), later);
            for (var state = 0; state < values.Length; state++)
            {
                if (values[state] > best[state] * (1 + Tie))
                {
                    best[state] = values[state];
                    chosen[state] = option;
                }
            }
        }

        return (chosen, best);
    }

    /// <summary>Replaces the fare of each good that is sold out by none.</summary>
    private void WithdrawSoldOut(Seller seller, int[] chosen)
    {
        for (var state = 0; state < chosen.Length; state++)
        {
            foreach (var (i, good) in seller.Goods.Index())
            {
                if (seller.Chain.States.Stock(state, i) == 0)
                {
                    chosen[state] -= menu.Part(menu.Digit(chosen[state], good), good);
                    chosen[state] += menu.Part(menu.None, good);
                }
            }
        }
    }

    /// <param name="Chain">Tracks the firm's own goods only.</param>
    /// <param name="Plans">Those made so far, by rivals' part of the posting.</param>
    private sealed record Seller(int[] Goods, SalesChain Chain, Dictionary<int, int[][]> Plans);
}
