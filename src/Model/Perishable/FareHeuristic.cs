namespace Counteroffer.Model.Perishable;

/// <summary>
/// What a season brings when firms pick fares by a <see cref="FarePolicy"/>. The expectations are exact, from the joint
/// distribution of inventories and posted fares. Each period has two steps:
/// <list type="number">
/// <item>Firms post fares, given the stocks and last period's fares.</item>
/// <item>Stocks run down under each posting (<see cref="SalesChain"/>).</item>
/// </list>
/// Not for use from several threads.
/// </summary>
internal sealed class FareHeuristic
{
    /// <summary>The most pairs of inventories and posted fares that are followed.</summary>
    public const double MostStates = 2e7;

    private readonly Season season;
    private readonly CancellationToken cancellation;
    private readonly SalesChain market;
    private readonly FareMenu menu;
    private readonly FarePolicy policy;

    public FareHeuristic(
        Season season,
        IReadOnlyList<Fare> fares,
        FareBelief belief,
        CancellationToken cancellation = default
    )
    {
        this.season = season;
        this.cancellation = cancellation;
        market = new SalesChain(season);
        menu = new FareMenu(season, fares);
        policy = new FarePolicy(season, menu, belief, cancellation);
    }

    /// <summary>How many pairs of inventories and posted fares there could be.</summary>
    public static double Size(Season season, IReadOnlyList<Fare> fares)
    {
        // A good has one of the fares, or none.
        var choices = fares.DistinctBy(fare => fare.Price).Count() + 1;
        return Inventories.Size(season) * Math.Pow(choices, season.Goods.Count);
    }

    /// <param name="path">Receives each period's figures, unless it is null.</param>
    public SeasonOutcomes Outcomes(PathRecorder? path = null)
    {
        var tally = new SalesTally(season.Goods.Count);
        var atStart = new double[market.States.Count];
        atStart[market.States.Full] = 1;

        // By posting and then state. The postings are sorted, so that sums are always taken in the same order.
        var chances = new SortedDictionary<int, double[]> { [FareMenu.AllLowest] = atStart };
        for (var period = 0; period < season.Periods.Count; period++)
        {
            chances = PostFares(period, chances);
            foreach (var (posting, byState) in chances)
            {
                cancellation.ThrowIfCancellationRequested();
                var prices = menu.Prices(posting);
                path?.Post(byState, prices);
                market.Advance(period, prices, byState, tally);
            }

            path?.EndPeriod(OverPostings(chances), tally);
        }

        return market.Outcomes(OverPostings(chances), tally);
    }

    /// <summary>Each state's chance, whatever is posted.</summary>
    private double[] OverPostings(SortedDictionary<int, double[]> chances) =>
        [.. Enumerable.Range(0, market.States.Count).Select(state => chances.Values.Sum(byState => byState[state]))];

    /// <summary>Moves each state's chance from last period's posting to the one that firms now make.</summary>
    private SortedDictionary<int, double[]> PostFares(int period, SortedDictionary<int, double[]> chances)
    {
        var next = new SortedDictionary<int, double[]>();
        foreach (var (lastPosting, before) in chances)
        {
            var plans = policy.Plans(lastPosting);
            for (var state = 0; state < before.Length; state++)
            {
                if (before[state] > SalesChain.Negligible)
                {
                    var posting = policy.Post(period, state, plans);
                    if (!next.TryGetValue(posting, out var after))
                    {
                        after = new double[before.Length];
                        next[posting] = after;
                    }

                    after[state] += before[state];
                }
            }
        }

        return next;
    }
}
