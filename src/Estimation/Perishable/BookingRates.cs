using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The log of each good's expected bookings on one market-day, and its slopes. One instance is reused from row to row.
/// </summary>
internal sealed class BookingRates(DemandParameters map, int goods, int days, double[] values)
{
    private readonly double nesting = map.Nesting is { } place ? values[place] : 0;
    private readonly double[][] powers = [.. Enumerable.Range(0, days).Select(map.Powers)];
    private readonly double[] logArrivals = Dense.Vector(days, day => map.Powers(day).Dot(values[map.Arrivals..]));

    // In the current row: each good's share of sales, and the log of a buyer's chance of buying any good.
    private readonly double[] within = new double[goods];
    private readonly double[] logWithin = new double[goods];
    private double logInside;

    /// <summary>
    /// The places, among all parameters, of those that the current row depends on: each good's δ, its day's α, σ if
    /// nested, and the arrival coefficients. Only α's changes from row to row.
    /// </summary>
    public int[] Places { get; } =
    [.. Enumerable.Range(0, goods + 1), .. Enumerable.Range(0, values.Length).Skip(map.Nesting ?? map.Arrivals)];

    // Where α and σ are in the places, and so in the slopes.
    private int AlphaSlot => goods;

    private int NestingSlot => goods + 1;

    /// <summary>What the arrival coefficients multiply on the row's day.</summary>
    public double[] Powers(MarketDay row) => powers[row.Day];

    /// <summary>The buyers who are expected on the row's day, seen or not.</summary>
    public double Arrivals(MarketDay row) => Math.Exp(logArrivals[row.Day]);

    // docs/perishable-goods.md (1), in logs throughout, since shares within the nest underflow as σ nears 1.
    public void MoveTo(MarketDay row)
    {
        Places[AlphaSlot] = map.Alpha(row.Day);
        var alpha = values[Places[AlphaSlot]];

        // The two arrays hold the goods' weights at first, and become shares once their sum is known.
        var best = double.NegativeInfinity;
        for (var j = 0; j < goods; j++)
        {
            logWithin[j] = row.IsOnSale(j)
                ? (values[j] - (alpha * row.Prices[j])) / (1 - nesting)
                : double.NegativeInfinity;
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
    public double LogMean(MarketDay row, int good) => logArrivals[row.Day] + logInside + logWithin[good];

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

        var ofArrivals = powers[row.Day];
        ofArrivals.CopyTo(slopes, slopes.Length - ofArrivals.Length);
    }
}
