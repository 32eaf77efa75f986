namespace Counteroffer.Model.Perishable;

/// <summary>
/// How the stocks of some goods run down while prices stand still for a period. The Markov chain is solved
/// to rounding error by uniformization (Jensen, 1953). Goods that it does not track never sell out.
/// </summary>
internal sealed class SalesChain
{
    private const double Negligible = 1e-20;

    // Keeps exp(−events) far from underflow.
    private const double MostEvents = 200;

    private readonly Season season;
    private readonly int[] goods;
    private readonly int[] strides;

    // By state, a bit for each tracked good that is in stock. Demand depends on nothing else.
    private readonly int[] ranges;

    public SalesChain(Season season, IEnumerable<int>? goods = null)
    {
        (this.season, this.goods) = (season, [.. goods ?? Enumerable.Range(0, season.Goods.Count)]);
        States = new Inventories(season with { Goods = [.. this.goods.Select(j => season.Goods[j])] });
        strides = [.. this.goods.Select((_, i) => States.Stride(i))];
        ranges = new int[States.Count];
        for (var state = 0; state < ranges.Length; state++)
        {
            for (var i = 0; i < strides.Length; i++)
            {
                ranges[state] |= States.Stock(state, i) > 0 ? 1 << i : 0;
            }
        }
    }

    public Inventories States { get; }

    /// <summary>Moves the chances of the states, in place, to the end of a period, and adds what it brings to the tally.</summary>
    /// <param name="period">Its place in the season.</param>
    /// <param name="prices">For every good of the season; +∞ for one that is not on sale.</param>
    /// <param name="chances">By state. They need not sum to one.</param>
    /// <param name="tally">By tracked good.</param>
    public void Advance(int period, double[] prices, double[] chances, SalesTally tally)
    {
        var rates = RatesAt(period, prices);
        var (moving, times, count) = (new double[chances.Length], new double[rates.Stay.Length], goods.Length);
        for (var piece = 0; piece < rates.Pieces; piece++)
        {
            chances.CopyTo(moving, 0);
            Array.Clear(chances);
            var (first, last) = (
                Math.Max(0, Array.FindIndex(moving, chance => chance > Negligible)),
                Array.FindLastIndex(moving, chance => chance > Negligible)
            );
            foreach (var (weight, time) in rates.Events)
            {
                // Stocks only fall, so going upwards moves each chance once.
                for (var state = first; state <= last; state++)
                {
                    var chance = moving[state];
                    if (chance <= Negligible)
                    {
                        continue;
                    }

                    var range = ranges[state];
                    chances[state] += weight * chance;
                    times[range] += time * chance;
                    moving[state] = chance * rates.Stay[range];
                    for (var i = 0; i < count; i++)
                    {
                        if (rates.Jumps[(range * count) + i] is > 0 and var jump)
                        {
                            moving[state - strides[i]] += chance * jump;
                        }
                    }
                }

                first = Math.Max(0, first - strides[^1]);
            }
        }

        for (var range = 0; range < times.Length; range++)
        {
            tally.Surplus += times[range] * rates.Surplus[range];
            for (var i = 0; i < count; i++)
            {
                var sold = times[range] * rates.Sales[(range * count) + i];
                tally.Sales[i] += sold;
                tally.Revenues[i] += sold > 0 ? sold * prices[goods[i]] : 0;
            }
        }
    }

    /// <summary>By state, the tracked goods' expected revenue from the start of a period, given that from its end.</summary>
    public double[] Values(int period, double[] prices, double[] later)
    {
        var (rates, count) = (RatesAt(period, prices), goods.Length);
        for (var piece = 0; piece < rates.Pieces; piece++)
        {
            var values = new double[later.Length];
            for (var k = rates.Events.Length - 1; k >= 0; k--)
            {
                var (weight, time) = rates.Events[k];
                for (var state = values.Length - 1; state >= 0; state--)
                {
                    var range = ranges[state];
                    var value =
                        (weight * later[state]) + (time * rates.Revenue[range]) + (rates.Stay[range] * values[state]);
                    for (var i = 0; i < count; i++)
                    {
                        if (rates.Jumps[(range * count) + i] is > 0 and var jump)
                        {
                            value += jump * values[state - strides[i]];
                        }
                    }

                    values[state] = value;
                }
            }

            later = values;
        }

        return later;
    }

    /// <summary>The season's outcomes, from the chances of the states at the deadline.</summary>
    public SeasonOutcomes Outcomes(double[] chances, SalesTally tally)
    {
        var (left, sellOuts) = (new double[goods.Length], new double[goods.Length]);
        for (var state = 0; state < chances.Length; state++)
        {
            for (var i = 0; i < goods.Length; i++)
            {
                var stock = States.Stock(state, i);
                left[i] += chances[state] * stock;
                sellOuts[i] += stock == 0 ? chances[state] : 0;
            }
        }

        return new SeasonOutcomes(tally.Revenues, tally.Sales, left, sellOuts, tally.Surplus);
    }

    /// <summary>For each number of events of a Poisson clock, its chance at the end and the time that is spent at it.</summary>
    private static (double Weight, double Time)[] Events(double rate, double length)
    {
        var mean = rate * length;
        List<double> weights = [Math.Exp(-mean)];
        while (weights.Count <= mean + 1 || weights[^1] > 1e-16)
        {
            weights.Add(weights[^1] * mean / weights.Count);
        }

        var (events, beyond) = (new (double, double)[weights.Count], 0.0);
        for (var k = weights.Count - 1; k >= 0; k--)
        {
            events[k] = (weights[k], beyond / rate);
            beyond += weights[k];
        }

        return events;
    }

    private Rates RatesAt(int period, double[] prices)
    {
        var ((length, arrivals, alpha), count, size) = (season.Periods[period], goods.Length, 1 << goods.Length);
        var (sales, jumps, leaving, revenue, surplus) = (
            new double[size * count],
            new double[size * count],
            new double[size],
            new double[size],
            new double[size]
        );
        var shares = new double[prices.Length];
        for (var range = 0; range < size; range++)
        {
            for (var j = 0; j < shares.Length; j++)
            {
                var i = Array.IndexOf(goods, j);
                shares[j] =
                    i < 0 || ((range >> i) & 1) == 1
                        ? season.Goods[j].Utility - (alpha * prices[j])
                        : double.NegativeInfinity;
            }

            surplus[range] = arrivals * NestedDemand.Shares(shares, season.Nesting, shares) / alpha;
            for (var i = 0; i < count; i++)
            {
                var sold = sales[(range * count) + i] = arrivals * shares[goods[i]];
                revenue[range] += sold > 0 ? sold * prices[goods[i]] : 0;
                leaving[range] += jumps[(range * count) + i] =
                    ((range >> i) & 1) == 1 ? sold + season.Goods[goods[i]].OutsideRate : 0;
            }
        }

        // Any clock at least as fast as the fastest state will do; the floor serves a period in which nothing happens.
        var clock = Math.Max(leaving.Max(), 1e-9 / length);
        var pieces = checked((int)Math.Ceiling(clock * length / MostEvents));
        return new Rates(
            sales,
            revenue,
            surplus,
            Array.ConvertAll(jumps, rate => rate / clock),
            Array.ConvertAll(leaving, rate => 1 - (rate / clock)),
            pieces,
            Events(clock, length / pieces)
        );
    }

    /// <summary>By the range of goods in stock: flows per unit of time, and what one event of the clock does.</summary>
    private sealed record Rates(
        double[] Sales,
        double[] Revenue,
        double[] Surplus,
        double[] Jumps,
        double[] Stay,
        int Pieces,
        (double Weight, double Time)[] Events
    );
}

/// <summary>Expected sales, revenues and buyers' surplus so far.</summary>
internal sealed class SalesTally(int goods)
{
    public double[] Sales { get; } = new double[goods];

    public double[] Revenues { get; } = new double[goods];

    public double Surplus { get; set; }
}
