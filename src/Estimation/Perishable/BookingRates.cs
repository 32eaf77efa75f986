namespace Counteroffer.Estimation.Perishable;

/// <summary>The log of each good's expected bookings on one market-day, and its slopes. One instance is reused from row to row.</summary>
internal sealed class BookingRates(DemandParameters map, int goods, double[] values, double[] logArrivals)
{
    private readonly double nesting = map.Nesting is { } place ? values[place] : 0;
    private readonly double[][] powers = [.. Enumerable.Range(0, logArrivals.Length).Select(map.Powers)];
    private readonly double[] within = new double[goods];
    private readonly double[] logWithin = new double[goods];
    private double logInside;

    /// <summary>The parameters that the current row depends on: the goods', its day's α, σ if nested, and the arrival coefficients.</summary>
    public int[] Places { get; } =
    [.. Enumerable.Range(0, goods + 1), .. Enumerable.Range(0, values.Length).Skip(map.Nesting ?? map.Arrivals)];

    /// <summary>What the arrival coefficients multiply on the row's day.</summary>
    public double[] Powers(MarketDay row) => powers[row.Day];

    // In logs throughout, since shares within the nest underflow as σ nears 1.
    public void MoveTo(MarketDay row)
    {
        Places[goods] = map.Alpha(row.Day);
        var (alpha, best, sum) = (values[Places[goods]], double.NegativeInfinity, 0.0);
        for (var j = 0; j < goods; j++)
        {
            logWithin[j] = row.IsOnSale(j)
                ? (values[j] - (alpha * row.Prices[j])) / (1 - nesting)
                : double.NegativeInfinity;
            best = Math.Max(best, logWithin[j]);
        }

        for (var j = 0; j < goods; j++)
        {
            sum += within[j] = Math.Exp(logWithin[j] - best);
        }

        var logSum = best + Math.Log(sum);
        for (var j = 0; j < goods; j++)
        {
            (within[j], logWithin[j]) = (within[j] / sum, logWithin[j] - logSum);
        }

        var inclusive = (1 - nesting) * logSum;
        logInside = Math.Min(inclusive, 0) - Math.Log(1 + Math.Exp(-Math.Abs(inclusive)));
    }

    /// <summary>For a good that is on sale in the current row.</summary>
    public double LogMean(MarketDay row, int good) => logArrivals[row.Day] + logInside + logWithin[good];

    /// <summary>The slopes of <see cref="LogMean"/> in the parameters at <see cref="Places"/>.</summary>
    public void Slopes(MarketDay row, int good, double[] slopes)
    {
        var (outside, entropy) = (1 - Math.Exp(logInside), 0.0);
        Array.Clear(slopes);
        for (var k = 0; k < goods; k++)
        {
            if (row.IsOnSale(k))
            {
                slopes[k] = (((k == good ? 1 : 0) - within[k]) / (1 - nesting)) + (outside * within[k]);
                slopes[goods] -= slopes[k] * row.Prices[k];
                entropy -= within[k] * logWithin[k];
            }
        }

        if (map.Nesting is not null)
        {
            slopes[goods + 1] = ((logWithin[good] + entropy) / (1 - nesting)) - (outside * entropy);
        }

        powers[row.Day].CopyTo(slopes, slopes.Length - powers[row.Day].Length);
    }
}
