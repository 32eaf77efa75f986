using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The log of each good's expected bookings on one market-day, and its slopes. One instance is reused from row to row.
/// </summary>
internal sealed class BookingRates
{
    private readonly DemandParameters map;
    private readonly int goods;
    private readonly double[] values;
    private readonly double nesting;
    private readonly double[][] powers;
    private readonly double[] logArrivalsByDay;

    // Where the first good's first shifter is in the places, and so in the slopes.
    private readonly int shifterSlot;

    // In the current row: each good's share of sales, the log of a buyer's chance of buying any good, the log arrival
    // rate, and what multiplies each good's shifters.
    private readonly double[] within;
    private readonly double[] logWithin;
    private readonly double[] shifterValues;
    private double logInside;
    private double logArrivals;

    public BookingRates(DemandParameters map, int goods, int days, double[] values)
    {
        this.map = map;
        this.goods = goods;
        this.values = values;
        nesting = map.Nesting is { } place ? values[place] : 0;
        powers = [.. Enumerable.Range(0, days).Select(map.Powers)];
        logArrivalsByDay = Dense.Vector(days, day => map.LogArrivals(day, values));
        within = new double[goods];
        logWithin = new double[goods];
        shifterValues = new double[goods * map.TasteShifters.Terms];
        int[] nestingPlace = map.Nesting is null ? [] : [map.Nesting.Value];
        shifterSlot = NestingSlot + nestingPlace.Length;
        ArrivalSlot = shifterSlot + shifterValues.Length;
        ArrivalTerms = new double[powers[0].Length + map.ArrivalShifters.Terms];
        Places =
        [
            .. Enumerable.Range(0, goods + 1),
            .. nestingPlace,
            .. new int[shifterValues.Length],
            .. Enumerable.Range(map.Arrivals, ArrivalTerms.Length),
        ];
    }

    /// <summary>
    /// The places, among all parameters, of those that the current row depends on: each good's δ, its day's α, σ if
    /// nested, each good's shifters, and the arrival coefficients with their shifters. A place may recur.
    /// </summary>
    public int[] Places { get; }

    /// <summary>Where the arrival coefficients begin in the places, and so in the slopes.</summary>
    public int ArrivalSlot { get; }

    /// <summary>What the arrival coefficients multiply in the current row.</summary>
    public double[] ArrivalTerms { get; }

    /// <summary>The buyers who are expected in the current row, seen or not.</summary>
    public double Arrivals => Math.Exp(logArrivals);

    // Where α and σ are in the places, and so in the slopes.
    private int AlphaSlot => goods;

    private int NestingSlot => goods + 1;

    private double Alpha => values[Places[AlphaSlot]];

    // docs/perishable-goods.md (1), in logs throughout, since shares within the nest underflow as σ nears 1.
    public void MoveTo(MarketDay row)
    {
        Places[AlphaSlot] = map.Alpha(row.Day);
        SetArrivals(row);

        // The two arrays hold the goods' weights at first, and become shares once their sum is known.
        var best = double.NegativeInfinity;
        for (var j = 0; j < goods; j++)
        {
            var utility = values[j] + SetShifters(row, j) - (Alpha * row.Prices[j]);
            logWithin[j] = row.IsOnSale(j) ? utility / (1 - nesting) : double.NegativeInfinity;
            best = Math.Max(best, logWithin[j]);
        }

        var sum = 0.0;
        for (var j = 0; j < goods; j++)
        {
            within[j] = Math.Exp(logWithin[j] - best);
            sum += within[j];
        }

        var logSum = best + Math.Log(sum);
        for (var j = 0; j < goods; j++)
        {
            within[j] /= sum;
            logWithin[j] -= logSum;
        }

        var inclusive = (1 - nesting) * logSum;
        logInside = Math.Min(inclusive, 0) - Math.Log(1 + Math.Exp(-Math.Abs(inclusive)));
    }

    /// <summary>For a good that is on sale in the current row.</summary>
    public double LogMean(int good) => logArrivals + logInside + logWithin[good];

    /// <summary>The elasticity of a good's bookings in its own price, and in all prices together.</summary>
    /// <param name="slopes">The good's <see cref="Slopes"/>.</param>
    public (double Own, double All) Elasticities(MarketDay row, int good, double[] slopes) =>
        (-Alpha * row.Prices[good] * slopes[good], Alpha * slopes[AlphaSlot]);

    /// <summary>The slopes of <see cref="LogMean"/> in the parameters at <see cref="Places"/>.</summary>
    public void Slopes(MarketDay row, int good, double[] slopes)
    {
        var outside = 1 - Math.Exp(logInside);
        var entropy = 0.0;
        Array.Clear(slopes);
        for (var k = 0; k < goods; k++)
        {
            if (row.IsOnSale(k))
            {
                var isSame = k == good ? 1 : 0;
                var ofLogWithin = (isSame - within[k]) / (1 - nesting);
                var ofLogInside = outside * within[k];
                slopes[k] = ofLogWithin + ofLogInside;

                // A rise in α lowers each good's utility by its price.
                slopes[AlphaSlot] -= slopes[k] * row.Prices[k];
                entropy -= within[k] * logWithin[k];
            }
        }

        if (map.Nesting is not null)
        {
            slopes[NestingSlot] = ((logWithin[good] + entropy) / (1 - nesting)) - (outside * entropy);
        }

        for (var slot = 0; slot < shifterValues.Length; slot++)
        {
            var owner = slot / map.TasteShifters.Terms;
            slopes[shifterSlot + slot] = slopes[owner] * shifterValues[slot];
        }

        ArrivalTerms.CopyTo(slopes, ArrivalSlot);
    }

    private void SetArrivals(MarketDay row)
    {
        logArrivals = logArrivalsByDay[row.Day];
        powers[row.Day].CopyTo(ArrivalTerms, 0);
        for (var term = 0; term < map.ArrivalShifters.Terms; term++)
        {
            var (place, value) = map.ArrivalShifters.Term(term, row.SharedExtras);
            var slot = powers[row.Day].Length + term;
            Places[ArrivalSlot + slot] = place;
            ArrivalTerms[slot] = value;
            logArrivals += values[place] * value;
        }
    }

    /// <summary>Returns what a good's shifters add to its utility.</summary>
    private double SetShifters(MarketDay row, int good)
    {
        var shifters = map.TasteShifters;
        var shift = 0.0;
        for (var term = 0; term < shifters.Terms; term++)
        {
            var (place, value) = shifters.Term(term, row.Extras[good]);
            var slot = (good * shifters.Terms) + term;
            Places[shifterSlot + slot] = place;
            shifterValues[slot] = value;
            shift += values[place] * value;
        }

        return shift;
    }
}
