using MathNet.Numerics;

namespace Counteroffer.Estimation.Perishable;

/// <summary>A Poisson count that is seen only up to a stock of at least 1. Slopes are in the log of its mean.</summary>
internal static class CensoredPoisson
{
    public static (double LogChance, double Slope) At(int count, int stock, double logMean)
    {
        if (count < stock)
        {
            return (LogMass(count, logMean), count - Math.Exp(logMean));
        }

        var tail = LogTail(stock, logMean);
        return (tail, stock * Math.Exp(LogMass(stock, logMean) - tail));
    }

    /// <summary>The expected square of the slope.</summary>
    public static double Information(int stock, double logMean)
    {
        var (mean, last, (tail, slope)) = (
            Math.Exp(logMean),
            Math.Exp(LogMass(stock - 1, logMean)),
            At(stock, stock, logMean)
        );
        var soldOut = Math.Exp(tail);
        return Math.Max(0, (mean * (1 - soldOut - ((stock - mean) * last))) + (soldOut * slope * slope));
    }

    private static double LogMass(int count, double logMean) =>
        (count * logMean) - Math.Exp(logMean) - SpecialFunctions.FactorialLn(count);

    // Summed from the stock away from the mean, relative to the first term: the incomplete gamma function would underflow at far-off trial values.
    private static double LogTail(int stock, double logMean)
    {
        var (mean, term, sum) = (Math.Exp(logMean), 1.0, 1.0);
        if (mean < stock)
        {
            for (var n = stock + 1.0; term > 1e-17 * sum; n++)
            {
                sum += term *= mean / n;
            }

            return LogMass(stock, logMean) + Math.Log(sum);
        }

        for (var n = stock - 1; n > 0 && term > 1e-17 * sum; n--)
        {
            sum += term *= n / mean;
        }

        return Math.Log(1 - (sum * Math.Exp(LogMass(stock - 1, logMean))));
    }
}
