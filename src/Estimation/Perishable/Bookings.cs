using Counteroffer.Model.Perishable;

namespace Counteroffer.Estimation.Perishable;

/// <summary>One market on one day. The arrays are by good.</summary>
/// <param name="Day">From 0, the first day of sale.</param>
/// <param name="Searches">How many of the arriving buyers were seen.</param>
/// <param name="Prices">NaN for a good that is not on sale.</param>
/// <param name="Stocks">What could be sold that day; bookings are censored at it.</param>
internal sealed record MarketDay(int Day, int Searches, double[] Prices, int[] Stocks, int[] Booked)
{
    /// <summary>
    /// The further columns that shifters read, by good and then column. Null for a good without a row.
    /// </summary>
    public double[]?[] Extras { get; init; } = [];

    /// <summary>Those of any good, for a column that is the same for all.</summary>
    public double[] SharedExtras => Array.Find(Extras, cells => cells is not null)!;

    public bool IsOnSale(int good) => Stocks[good] > 0 && !double.IsNaN(Prices[good]);
}

/// <summary>Searches, prices and bookings, by market (such as a departure date) and then day.</summary>
internal sealed record Bookings(IReadOnlyList<string> Goods, int Days, IReadOnlyList<IReadOnlyList<MarketDay>> Markets)
{
    /// <summary>Each market's cluster; null if market-days are independent, given prices and stocks.</summary>
    public int[]? Clusters { get; init; }

    /// <summary>Each market's sampling weight; null if all count alike.</summary>
    public double[]? Weights { get; init; }

    /// <summary>Every market-day, with its market's weight.</summary>
    public IEnumerable<(MarketDay Row, double Weight)> Rows =>
        Markets.SelectMany((days, market) => days.Select(day => (day, WeightOf(market))));

    public double WeightOf(int market) => Weights?[market] ?? 1;
}

/// <summary>The shape of demand that is estimated.</summary>
/// <param name="ArrivalDegree">Of the polynomial in time for the log arrival rate.</param>
/// <param name="AlphaDays">How many days in a row share one price sensitivity.</param>
/// <param name="IsNested">False for plain logit.</param>
/// <param name="ArrivalsPerSearch">Scales searches up for the buyers who are not seen.</param>
internal sealed record DemandShape(int ArrivalDegree, int AlphaDays, bool IsNested, double ArrivalsPerSearch)
{
    /// <summary>The days that are one unit of time in the polynomial; null for the season's own.</summary>
    public int? DaysInUnit { get; init; }

    /// <summary>The covariates and fixed effects in a good's utility.</summary>
    public IReadOnlyList<Shifter> TasteShifters { get; init; } = [];

    /// <summary>The fixed effects in the log arrival rate.</summary>
    public IReadOnlyList<Shifter> ArrivalShifters { get; init; } = [];

    /// <summary>The columns that the <see cref="ControlFunction"/> adds to its instruments; null without it.</summary>
    public IReadOnlyList<int>? Instruments { get; init; }

    /// <summary>
    /// The firms, and the goods' owners and outside bookings, if <see cref="OptimalPrices"/> stand in for searches.
    /// </summary>
    public Season? Sellers { get; init; }

    public bool UsesSearches => Sellers is null;
}
