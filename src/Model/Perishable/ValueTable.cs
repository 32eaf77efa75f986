using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Perishable;

/// <summary>
/// Where each state's expectations lie in one array. Its columns are each good's revenue, then sales, units left and
/// chance of selling out, and last buyers' surplus. A column is contiguous, so the states with one unit less of a good
/// are too.
/// </summary>
internal sealed class ValueTable
{
    // The groups of columns, in order. Each has one column for each good.
    private const int RevenueGroup = 0;
    private const int SalesGroup = 1;
    private const int LeftGroup = 2;
    private const int SellOutGroup = 3;
    private const int Groups = 4;

    private readonly Season season;
    private readonly int goods;

    // Room before the first column, so that a sold-out good's neighbour can be read (and ignored) like any other.
    private readonly int margin;

    public ValueTable(Season season)
    {
        this.season = season;
        goods = season.Goods.Count;
        States = new Inventories(season);
        margin = States.Stride(goods - 1);
        var batches = (States.Count + LaneRows.Size - 1) / LaneRows.Size;
        Height = batches * LaneRows.Size;
    }

    public Inventories States { get; }

    /// <summary>The states, and empty ones after them that fill the last batch.</summary>
    public int Height { get; }

    public int Columns => (Groups * goods) + 1;

    public int Length => Start(Columns);

    public int SurplusStart => Start(Columns - 1);

    /// <summary>No less than <see cref="Length"/>, without overflow. The margin counts as one more column.</summary>
    public static double Size(Season season) =>
        (Inventories.Size(season) + LaneRows.Size) * ((Groups * season.Goods.Count) + 2);

    /// <summary>The place of a column's entry for state 0.</summary>
    public int Start(int column) => margin + (column * Height);

    public int RevenueStart(int good) => Start((RevenueGroup * goods) + good);

    public int SalesStart(int good) => Start((SalesGroup * goods) + good);

    public int LeftStart(int good) => Start((LeftGroup * goods) + good);

    public int SellOutStart(int good) => Start((SellOutGroup * goods) + good);

    /// <summary>What an error in a column is measured against: money's unit, a capacity, or certainty.</summary>
    public double Unit(int column, double money) =>
        (column / goods) switch
        {
            SalesGroup or LeftGroup => Math.Max(1, season.Goods[column % goods].Capacity),
            SellOutGroup => 1,
            _ => money,
        };

    /// <summary>At the deadline nothing more is earned or sold, and what is in stock is left.</summary>
    public double[] AtDeadline()
    {
        var values = new double[Length];
        for (var j = 0; j < goods; j++)
        {
            for (var state = 0; state < States.Count; state++)
            {
                var stock = States.Stock(state, j);
                values[LeftStart(j) + state] = stock;
                values[SellOutStart(j) + state] = stock == 0 ? 1 : 0;
            }
        }

        return values;
    }

    /// <summary>The expectations of the state with full stocks.</summary>
    public SeasonOutcomes Outcomes(double[] values)
    {
        double[] ByGood(Func<int, int> start) =>
            [.. Enumerable.Range(0, goods).Select(j => values[start(j) + States.Full])];

        return new SeasonOutcomes(
            ByGood(RevenueStart),
            ByGood(SalesStart),
            ByGood(LeftStart),
            ByGood(SellOutStart),
            values[SurplusStart + States.Full]
        );
    }

    /// <summary>Each firm's value and buyers' surplus, as a <see cref="Snapshot"/> holds them.</summary>
    public double[] ByFirm(double[] values)
    {
        var width = season.Firms.Count + 1;
        var totals = new double[States.Count * width];
        for (var j = 0; j < goods; j++)
        {
            AddColumn(RevenueStart(j), season.Goods[j].Firm);
        }

        AddColumn(SurplusStart, width - 1);
        return totals;

        void AddColumn(int start, int owner)
        {
            for (var state = 0; state < States.Count; state++)
            {
                totals[(state * width) + owner] += values[start + state];
            }
        }
    }
}
