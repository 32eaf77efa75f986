namespace Counteroffer.Model.Perishable;

/// <summary>
/// How fast each state's expectations grow with the time left: the right side of Theorem 1's equations. A state's row holds
/// each good's revenue, then sales, units left and chance of selling out, and last buyers' surplus.
/// </summary>
internal sealed class ValueFlow
{
    private const int Block = 1024;
    private readonly Season season;
    private readonly Regime regime;
    private readonly ParallelOptions parallel;
    private readonly int[] sellerOf, strides, capacities;
    private readonly double[] outsideRates, markups;
    private readonly int goods, sellers;
    private readonly double tolerance;

    public ValueFlow(Season season, Regime regime, double tolerance, int threads = 1, CancellationToken cancellation = default)
    {
        (this.season, this.regime, this.tolerance, goods, States) = (season, regime, tolerance, season.Goods.Count, new Inventories(season));
        parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        sellers = regime == Regime.Competition ? season.Firms.Count : 1;
        sellerOf = [.. season.Goods.Select(good => sellers > 1 ? good.Firm : 0)];
        (strides, capacities) = ([.. Enumerable.Range(0, goods).Select(States.Stride)], [.. season.Goods.Select(good => good.Capacity)]);
        outsideRates = [.. season.Goods.Select(good => good.OutsideRate)];

        // Each state's last markups start its next game, so one branch of equilibria is followed. The planner's stay at zero.
        markups = new double[States.Count * sellers];
        Array.Fill(markups, regime == Regime.Planner ? 0 : (1 - season.Nesting) / season.Periods[^1].Alpha);
    }

    public Inventories States { get; }

    public int Width => WidthFor(season);

    public static int WidthFor(Season season) => (4 * season.Goods.Count) + 1;

    public double[] AtDeadline()
    {
        var values = new double[States.Count * Width];
        for (var state = 0; state < States.Count; state++)
        {
            for (var j = 0; j < goods; j++)
            {
                var stock = States.Stock(state, j);
                (values[(state * Width) + (2 * goods) + j], values[(state * Width) + (3 * goods) + j]) = (stock, stock == 0 ? 1 : 0);
            }
        }

        return values;
    }

    public SeasonOutcomes Outcomes(double[] values)
    {
        var row = values[(States.Full * Width)..];
        return new SeasonOutcomes(row[..goods], row[goods..(2 * goods)], row[(2 * goods)..(3 * goods)], row[(3 * goods)..^1], row[^1]);
    }

    /// <summary>Each firm's value and buyers' surplus, as a <see cref="Snapshot"/> holds them.</summary>
    public double[] ByFirm(double[] values)
    {
        var (columns, width) = (season.Firms.Count + 1, Width);
        var totals = new double[States.Count * columns];
        for (var state = 0; state < States.Count; state++)
        {
            for (var j = 0; j < goods; j++)
            {
                totals[(state * columns) + season.Goods[j].Firm] += values[(state * width) + j];
            }

            totals[((state + 1) * columns) - 1] = values[((state + 1) * width) - 1];
        }

        return totals;
    }

    /// <summary>Fills in the rates, and the prices if asked. Returns the first state whose game failed, or null.</summary>
    /// <param name="period">Demand at this instant.</param>
    /// <param name="values">Every state's row.</param>
    /// <param name="rates">Laid out as the values are.</param>
    /// <param name="prices">By state and then good.</param>
    /// <param name="probe">Whether a game also fails if a search finds it a second equilibrium.</param>
    public int? Rates(Period period, double[] values, double[] rates, double[]? prices = null, bool probe = false)
    {
        var failures = new int?[(States.Count + Block - 1) / Block];
        if (failures.Length == 1 || parallel.MaxDegreeOfParallelism == 1)
        {
            parallel.CancellationToken.ThrowIfCancellationRequested();
            return Rates(0, States.Count, period, values, rates, prices, probe);
        }

        Parallel.For(0, failures.Length, parallel, b => failures[b] = Rates(b * Block, Math.Min(States.Count, (b + 1) * Block), period, values, rates, prices, probe));
        return failures.Min();
    }

    private int? Rates(int first, int end, Period period, double[] values, double[] rates, double[]? prices, bool probe)
    {
        var (game, stocks, width) = (new StageGame(season, sellerOf, sellers, tolerance), States.Stocks(first), Width);
        for (var state = first; state < end; state++, Advance(stocks))
        {
            SetScarcity(game, stocks, values, state * width, width);
            var own = markups.AsSpan(state * sellers, sellers);
            if (regime == Regime.Planner)
            {
                game.Post(own, period.Alpha);
            }
            else if (!game.Solve(own, period.Alpha))
            {
                return state;
            }

            var rate = rates.AsSpan(state * width, width);
            var here = values.AsSpan(state * width, width);
            rate.Clear();
            rate[^1] = period.Arrivals * game.Surplus;
            for (var j = 0; j < goods; j++)
            {
                prices?[(state * goods) + j] = stocks[j] > 0 ? game.Prices[j] : double.NaN;
                if (stocks[j] > 0)
                {
                    var sales = period.Arrivals * game.Shares[j];
                    var leaving = sales + outsideRates[j];
                    var below = values.AsSpan((state - strides[j]) * width, width);
                    rate[j] += sales * game.Prices[j];
                    rate[goods + j] += sales;
                    for (var c = 0; c < rate.Length; c++)
                    {
                        rate[c] += leaving * (below[c] - here[c]);
                    }
                }
            }

            if (probe && sellers > 1 && game.HasAnother(own, period.Alpha))
            {
                return state;
            }
        }

        return null;
    }

    private void SetScarcity(StageGame game, int[] stocks, double[] values, int row, int width)
    {
        var scarcity = game.Scarcity;
        Array.Clear(scarcity);
        for (var j = 0; j < goods; j++)
        {
            game.OnSale[j] = stocks[j] > 0;
            if (stocks[j] > 0)
            {
                var below = row - (strides[j] * width);
                for (var k = 0; k < goods; k++)
                {
                    scarcity[(sellerOf[k] * goods) + j] += values[row + k] - values[below + k];
                }

                scarcity[j] += regime == Regime.Planner ? values[row + width - 1] - values[below + width - 1] : 0;
            }
        }
    }

    private void Advance(int[] stocks)
    {
        for (var j = 0; j < goods && ++stocks[j] > capacities[j]; j++)
        {
            stocks[j] = 0;
        }
    }
}
