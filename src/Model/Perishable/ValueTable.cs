using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Perishable;

/// <summary>
/// Where each state's expectations lie in one array. Its columns are each good's revenue, then sales, units left and chance of
/// selling out, and last buyers' surplus. A column is contiguous, so the states with one unit less of a good are too.
/// </summary>
internal sealed class ValueTable
{
    private readonly Season season;
    private readonly int goods;

    // Room before the first column, so that a sold-out good's neighbour can be read (and ignored) like any other.
    private readonly int margin;

    public ValueTable(Season season)
    {
        (this.season, goods, States) = (season, season.Goods.Count, new Inventories(season));
        (margin, Height) = (
            States.Stride(goods - 1),
            (States.Count + LaneRows.Size - 1) / LaneRows.Size * LaneRows.Size
        );
    }

    public Inventories States { get; }

    /// <summary>The states, and empty ones after them that fill the last batch.</summary>
    public int Height { get; }

    public int Columns => (4 * goods) + 1;

    public int Length => Start(Columns);

    /// <summary>No less than <see cref="Length"/>, without overflow.</summary>
    public static double Size(Season season) =>
        (Inventories.Size(season) + LaneRows.Size) * ((4 * season.Goods.Count) + 2);

    public int Start(int column) => margin + (column * Height);

    /// <summary>What an error in a column is measured against: money's unit, the good's capacity, or certainty.</summary>
    public double Unit(int column, double money) =>
        (column / goods) switch
        {
            1 or 2 => Math.Max(1, season.Goods[column % goods].Capacity),
            3 => 1,
            _ => money,
        };

    public double[] AtDeadline()
    {
        var values = new double[Length];
        for (var j = 0; j < goods; j++)
        {
            for (var state = 0; state < States.Count; state++)
            {
                var stock = States.Stock(state, j);
                (values[Start((2 * goods) + j) + state], values[Start((3 * goods) + j) + state]) = (
                    stock,
                    stock == 0 ? 1 : 0
                );
            }
        }

        return values;
    }

    public SeasonOutcomes Outcomes(double[] values)
    {
        double[] row = [.. Enumerable.Range(0, Columns).Select(column => values[Start(column) + States.Full])];
        return new SeasonOutcomes(
            row[..goods],
            row[goods..(2 * goods)],
            row[(2 * goods)..(3 * goods)],
            row[(3 * goods)..^1],
            row[^1]
        );
    }

    /// <summary>Each firm's value and buyers' surplus, as a <see cref="Snapshot"/> holds them.</summary>
    public double[] ByFirm(double[] values)
    {
        var width = season.Firms.Count + 1;
        var totals = new double[States.Count * width];
        for (var j = 0; j <= goods; j++)
        {
            var (start, owner) = j < goods ? (Start(j), season.Goods[j].Firm) : (Start(Columns - 1), width - 1);
            foreach (var state in Enumerable.Range(0, States.Count))
            {
                totals[(state * width) + owner] += values[start + state];
            }
        }

        return totals;
    }
}
