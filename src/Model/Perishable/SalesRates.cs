namespace Counteroffer.Model.Perishable;

/// <summary>
/// What happens in one period of a <see cref="SalesChain"/>, at given prices. Events come from one Poisson clock, and
/// each either takes a unit of a tracked good or does nothing.
/// </summary>
/// <remarks>A range is a set of tracked goods that are in stock, with a bit for each good.</remarks>
internal sealed class SalesRates
{
    /// <summary>The most events expected in one piece of a period. It keeps exp(−events) far from underflow.</summary>
    public const double MostEvents = 200;

    // The fewest that are expected in a period. It keeps the clock running when nothing happens.
    private const double FewestEvents = 1e-9;

    // A number of events that is less likely than this is lost in rounding.
    private const double NegligibleChance = 1e-16;

    /// <param name="season">The demand.</param>
    /// <param name="period">Its place in the season.</param>
    /// <param name="tracked">The goods that can sell out.</param>
    /// <param name="prices">For every good of the season.</param>
    public SalesRates(Season season, int period, int[] tracked, double[] prices)
    {
        var (length, arrivals, alpha) = season.Periods[period];
        var count = tracked.Length;
        var ranges = 1 << count;
        Sales = new double[ranges * count];
        Revenue = new double[ranges];
        Surplus = new double[ranges];
        var leavingByGood = new double[ranges * count];
        var leaving = new double[ranges];
        var utilities = new double[prices.Length];
        var shares = new double[prices.Length];
        for (var range = 0; range < ranges; range++)
        {
            for (var j = 0; j < utilities.Length; j++)
            {
                var i = Array.IndexOf(tracked, j);
                var isInStock = i < 0 || Holds(range, i);
                utilities[j] = isInStock ? season.Goods[j].Utility - (alpha * prices[j]) : double.NegativeInfinity;
            }

            Surplus[range] = arrivals * NestedDemand.Shares(utilities, season.Nesting, shares) / alpha;
            for (var i = 0; i < count; i++)
            {
                var good = tracked[i];
                var place = (range * count) + i;
                var sold = arrivals * shares[good];
                Sales[place] = sold;

                // A good that is not on sale has an infinite price, and 0 × ∞ is not a number.
                Revenue[range] += sold > 0 ? sold * prices[good] : 0;
                leavingByGood[place] = Holds(range, i) ? sold + season.Goods[good].OutsideRate : 0;
                leaving[range] += leavingByGood[place];
            }
        }

        // Any clock at least as fast as the fastest state will do.
        var clock = Math.Max(leaving.Max(), FewestEvents / length);
        Jumps = Array.ConvertAll(leavingByGood, rate => rate / clock);
        Stay = Array.ConvertAll(leaving, rate => 1 - (rate / clock));
        Pieces = checked((int)Math.Ceiling(clock * length / MostEvents));
        Events = CountEvents(clock, length / Pieces);
    }

    /// <summary>By range and then tracked good, per unit of time.</summary>
    public double[] Sales { get; }

    /// <summary>By range: the tracked goods' revenue per unit of time.</summary>
    public double[] Revenue { get; }

    /// <summary>By range: buyers' surplus per unit of time.</summary>
    public double[] Surplus { get; }

    /// <summary>By range and then tracked good: the chance that an event takes a unit of it.</summary>
    public double[] Jumps { get; }

    /// <summary>By range: the chance that an event does nothing.</summary>
    public double[] Stay { get; }

    /// <summary>How many equal pieces the period is cut into.</summary>
    public int Pieces { get; }

    /// <summary>By number of events: its chance at the end of a piece, and the expected time spent at it.</summary>
    public (double Weight, double Time)[] Events { get; }

    /// <summary>The <see cref="Events"/> of a clock with this rate, over this length of time.</summary>
    public static (double Weight, double Time)[] CountEvents(double rate, double length)
    {
        // Poisson chances, up to where they are past the mean and negligible.
        var mean = rate * length;
        List<double> weights = [Math.Exp(-mean)];
        while (weights.Count <= mean + 1 || weights[^1] > NegligibleChance)
        {
            weights.Add(weights[^1] * mean / weights.Count);
        }

        // The expected time at k events is the chance of more than k, divided by the rate.
        var events = new (double Weight, double Time)[weights.Count];
        var chanceOfMore = 0.0;
        for (var k = weights.Count - 1; k >= 0; k--)
        {
            events[k] = (weights[k], chanceOfMore / rate);
            chanceOfMore += weights[k];
        }

        return events;
    }

    private static bool Holds(int range, int trackedGood) => ((range >> trackedGood) & 1) == 1;
}
