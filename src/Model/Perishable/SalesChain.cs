namespace Counteroffer.Model.Perishable;

/// <summary>
/// How the stocks of some goods run down while prices stand still for a period. The Markov chain is solved
/// to rounding error by uniformization (Jensen, 1953): it is followed event by event, and the results are averaged over
/// the Poisson number of events (<see cref="SalesRates"/>). Goods that it does not track never sell out.
/// </summary>
internal sealed class SalesChain
{
    /// <summary>A state that is no likelier than this adds only rounding error, and is not followed.</summary>
    public const double Negligible = 1e-20;

    private readonly Season season;
    private readonly int[] tracked;
    private readonly int[] strides;

    // By state, its range: a bit for each tracked good that is in stock. Demand depends on nothing else.
    private readonly int[] ranges;

    /// <param name="season">The goods and their demand.</param>
    /// <param name="goods">Those to track; null for all.</param>
    public SalesChain(Season season, IEnumerable<int>? goods = null)
    {
        this.season = season;
        tracked = [.. goods ?? Enumerable.Range(0, season.Goods.Count)];
        States = new Inventories(season with { Goods = [.. tracked.Select(j => season.Goods[j])] });
        strides = [.. Enumerable.Range(0, tracked.Length).Select(States.Stride)];
        ranges = new int[States.Count];
        for (var state = 0; state < ranges.Length; state++)
        {
            for (var i = 0; i < tracked.Length; i++)
            {
                if (States.Stock(state, i) > 0)
                {
                    ranges[state] |= 1 << i;
                }
            }
        }
    }

    /// <summary>The stocks of the tracked goods.</summary>
    public Inventories States { get; }

    /// <summary>Moves the states' chances, in place, to the end of a period, and tallies what it brings.</summary>
    /// <param name="period">Its place in the season.</param>
    /// <param name="prices">For every good of the season; +∞ for one that is not on sale.</param>
    /// <param name="chances">By state. They need not sum to one.</param>
    /// <param name="tally">By tracked good.</param>
    public void Advance(int period, double[] prices, double[] chances, SalesTally tally)
    {
        var rates = new SalesRates(season, period, tracked, prices);
        var moving = new double[chances.Length];
        var timeInRange = new double[rates.Stay.Length];
        for (var piece = 0; piece < rates.Pieces; piece++)
        {
            chances.CopyTo(moving, 0);
            Array.Clear(chances);
            AdvancePiece(rates, moving, chances, timeInRange);
        }

        var count = tracked.Length;
        for (var range = 0; range < timeInRange.Length; range++)
        {
            tally.Surplus += timeInRange[range] * rates.Surplus[range];
            for (var i = 0; i < count; i++)
            {
                var sold = timeInRange[range] * rates.Sales[(range * count) + i];
                tally.Sales[i] += sold;

                // A good that is not on sale has an infinite price, and 0 × ∞ is not a number.
                tally.Revenues[i] += sold > 0 ? sold * prices[tracked[i]] : 0;
            }
        }
    }

    /// <summary>By state, the tracked goods' expected revenue from a period's start, given that from its end.</summary>
    public double[] Values(int period, double[] prices, double[] later)
    {
        var rates = new SalesRates(season, period, tracked, prices);
        var values = later;
        for (var piece = 0; piece < rates.Pieces; piece++)
        {
            values = ValuesBeforePiece(rates, values);
        }

        return values;
    }

    /// <summary>The season's outcomes, from the chances of the states at the deadline.</summary>
    public SeasonOutcomes Outcomes(double[] chances, SalesTally tally)
    {
        var left = new double[tracked.Length];
        var sellOuts = new double[tracked.Length];
        for (var state = 0; state < chances.Length; state++)
        {
            for (var i = 0; i < tracked.Length; i++)
            {
                var stock = States.Stock(state, i);
                left[i] += chances[state] * stock;
                sellOuts[i] += stock == 0 ? chances[state] : 0;
            }
        }

        return new SeasonOutcomes(tally.Revenues, tally.Sales, left, sellOuts, tally.Surplus);
    }

    /// <param name="rates">The period's.</param>
    /// <param name="moving">The states' chances at the piece's start, and then after each further event.</param>
    /// <param name="atEnd">Receives their chances at its end.</param>
    /// <param name="timeInRange">Gains the expected time spent in each range.</param>
    private void AdvancePiece(SalesRates rates, double[] moving, double[] atEnd, double[] timeInRange)
    {
        var count = tracked.Length;
        var first = Math.Max(0, Array.FindIndex(moving, chance => chance > Negligible));
        var last = Array.FindLastIndex(moving, chance => chance > Negligible);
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
                atEnd[state] += weight * chance;
                timeInRange[range] += time * chance;
                moving[state] = chance * rates.Stay[range];
                for (var i = 0; i < count; i++)
                {
                    var jump = rates.Jumps[(range * count) + i];
                    if (jump > 0)
                    {
                        moving[state - strides[i]] += chance * jump;
                    }
                }
            }

            // One event lowers a state by the longest stride at most.
            first = Math.Max(0, first - strides[^1]);
        }
    }

    // The sum over numbers of events is nested from the last to the first, as in Horner's rule.
    private double[] ValuesBeforePiece(SalesRates rates, double[] later)
    {
        var count = tracked.Length;
        var values = new double[later.Length];
        for (var k = rates.Events.Length - 1; k >= 0; k--)
        {
            var (weight, time) = rates.Events[k];

            // Going downwards, the states with less stock still hold their values for one event more.
            for (var state = values.Length - 1; state >= 0; state--)
            {
                var range = ranges[state];
                var value = (weight * later[state]) + (time * rates.Revenue[range]);
                value += rates.Stay[range] * values[state];
                for (var i = 0; i < count; i++)
                {
                    var jump = rates.Jumps[(range * count) + i];
                    if (jump > 0)
                    {
                        value += jump * values[state - strides[i]];
                    }
                }

                values[state] = value;
            }
        }

        return values;
    }
}
