using MathNet.Numerics;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// A Poisson count that is seen only up to a stock of at least 1: docs/perishable-goods.md (7). Slopes are in the log
/// of its mean.
/// </summary>
internal static class CensoredPoisson
{
    // A term that is a smaller share of a sum is lost in rounding.
    private const double NegligibleTerm = 1e-17;

    public static (double LogChance, double Slope) At(int count, int stock, double logMean)
    {
        if (count < stock)
        {
            return (LogMass(count, logMean), count - Math.Exp(logMean));
        }

        var logTail = LogTail(stock, logMean);
        return (logTail, stock * Math.Exp(LogMass(stock, logMean) - logTail));
    }

    /// <summary>Minus the second derivative, given the slope.</summary>
    public static double Bend(int count, int stock, double logMean, double slope) =>
        count < stock ? Math.Exp(logMean) : slope * (slope + Math.Exp(logMean) - stock);

    /// <summary>The expected square of the slope.</summary>
    public static double Information(int stock, double logMean)
    {
        var mean = Math.Exp(logMean);
        var (logSoldOut, soldOutSlope) = At(stock, stock, logMean);
        var soldOut = Math.Exp(logSoldOut);
        var oneLeft = Math.Exp(LogMass(stock - 1, logMean));

        // The first part is the sum of (n − mean)² P(n) over the counts n below the stock, in closed form.
        var belowStock = mean * (1 - soldOut - ((stock - mean) * oneLeft));
        var atStock = soldOut * soldOutSlope * soldOutSlope;
        return Math.Max(0, belowStock + atStock);
    }

    /// <summary>The expected count that is seen, and the chance that it is the whole stock.</summary>
    public static (double Mean, double SellsOut) Expected(int stock, double logMean)
    {
        // The sum of n P(n) below the stock is the mean times the chance of at most stock − 2.
        var sellsOut = Math.Exp(LogTail(stock, logMean));
        var leavesTwo = 1 - sellsOut - Math.Exp(LogMass(stock - 1, logMean));
        return ((Math.Exp(logMean) * leavesTwo) + (stock * sellsOut), sellsOut);
    }

    private static double LogMass(int count, double logMean) =>
        (count * logMean) - Math.Exp(logMean) - SpecialFunctions.FactorialLn(count);

    // The log of the chance of reaching the stock. Chances are summed from the stock away from the mean, relative to
    // the first of them, since the incomplete gamma function would underflow at far-off trial values.
    private static double LogTail(int stock, double logMean)
    {
        var mean = Math.Exp(logMean);
        var term = 1.0;
        var sum = 1.0;
        if (mean < stock)
        {
            for (var n = stock + 1.0; term > NegligibleTerm * sum; n++)
            {
                term *= mean / n;
                sum += term;
            }

            return LogMass(stock, logMean) + Math.Log(sum);
        }

        for (var n = stock - 1; n > 0 && term > NegligibleTerm * sum; n--)
        {
            term *= n / mean;
            sum += term;
        }

        var belowStock = sum * Math.Exp(LogMass(stock - 1, logMean));
        return Math.Log(1 - belowStock);
    }
}
