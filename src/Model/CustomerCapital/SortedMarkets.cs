using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// Directed search by buyers who give up different amounts by moving: docs/customer-capital.md (10) to (12).
/// Buyers are on the rungs of a ladder of those amounts, b. Each rung has the gain R from search at which sellers want
/// just the buyers that it has. Rung 0 has the buyers without a seller, so its gain is Γ and its number is free.
/// </summary>
internal sealed class SortedMarkets
{
    // The largest error in the log of any rung's demand over its supply.
    private const double Tolerance = 1e-11;

    // Past these limits the search for gains counts as failed.
    private const int MostSteps = 200;
    private const double ShortestStep = 1e-6;

    // A share whose log is this far below the largest is lost in rounding.
    private const double NegligibleLog = -40;

    private readonly double gamma;
    private readonly double sharpness;
    private readonly double[] logSellers;

    // By seller and rung, log(a − b), for the rungs that lie below the seller's a.
    private readonly double[][] logMargins;

    // By seller and rung, the log of the share of those sellers who recruit there.
    private readonly double[][] logShares;

    /// <param name="gamma">The elasticity of matching.</param>
    /// <param name="sharpness">How sharply sellers prefer their best rung.</param>
    /// <param name="rungs">b, rising from 0. Some seller's a is above the last.</param>
    /// <param name="values">a, what one more customer adds for each kind of seller.</param>
    /// <param name="sellers">The measure of each kind, which is positive.</param>
    public SortedMarkets(double gamma, double sharpness, double[] rungs, double[] values, double[] sellers)
    {
        this.gamma = gamma;
        this.sharpness = sharpness;
        Rungs = rungs;
        logSellers = [.. sellers.Select(measure => Math.Log(measure))];
        logMargins = [.. values.Select(a => rungs.TakeWhile(b => b < a).Select(b => Math.Log(a - b)).ToArray())];
        logShares = [.. logMargins.Select(row => new double[row.Length])];
    }

    public double[] Rungs { get; }

    /// <summary>log R, by rung.</summary>
    public double[] LogGains { get; private set; } = [];

    /// <summary>Finds the gains by Newton's method. False if it fails.</summary>
    /// <param name="buyers">By rung. Each is positive, and the first is not used.</param>
    /// <param name="start">log R by rung, of which the first is kept.</param>
    public bool TryClear(double[] buyers, double[] start)
    {
        var (excess, logDemands) = ExcessAt(start, buyers);
        for (var count = 0; count < MostSteps; count++)
        {
            if (excess.InfinityNorm() < Tolerance)
            {
                return true;
            }

            var from = LogGains;
            var step = Slopes(logDemands).Solve(excess);
            var before = excess.L2Norm();
            var length = 1.0;
            do
            {
                if (length < ShortestStep)
                {
                    return false;
                }

                (excess, logDemands) = ExcessAt([.. from.Select((log, j) => log + (length * step[j]))], buyers);
                length /= 2;
            } while (!(excess.L2Norm() < before));
        }

        return false;
    }

    /// <summary>The markets of one kind of seller: the rung, the share who recruit there, and the tightness.</summary>
    public IEnumerable<(int Rung, double Share, double Tightness)> MarketsOf(int seller)
    {
        for (var rung = 0; rung < logShares[seller].Length; rung++)
        {
            var share = Math.Exp(logShares[seller][rung]);
            if (share > 0)
            {
                yield return (rung, share, Math.Exp(LogTightness(seller, rung)));
            }
        }
    }

    // docs/customer-capital.md (11).
    private double LogTightness(int seller, int rung) =>
        (Math.Log(gamma) + logMargins[seller][rung] - LogGains[rung]) / (1 - gamma);

    private double LogDemand(int seller, int rung) =>
        logSellers[seller] + logShares[seller][rung] + LogTightness(seller, rung);

    // Moves to these gains. All is in logs, since a high rung may have very few buyers and sellers.
    private (Vector<double> Excess, double[] LogDemands) ExcessAt(double[] logGains, double[] buyers)
    {
        LogGains = logGains;
        var largest = Enumerable.Repeat(double.NegativeInfinity, Rungs.Length).ToArray();
        for (var seller = 0; seller < logShares.Length; seller++)
        {
            ChooseRungs(seller);
            for (var rung = 0; rung < logShares[seller].Length; rung++)
            {
                largest[rung] = Math.Max(largest[rung], LogDemand(seller, rung));
            }
        }

        var sums = new double[Rungs.Length];
        for (var seller = 0; seller < logShares.Length; seller++)
        {
            for (var rung = 0; rung < logShares[seller].Length; rung++)
            {
                sums[rung] += Weight(LogDemand(seller, rung) - largest[rung]);
            }
        }

        double[] logDemands = [.. sums.Select((sum, rung) => largest[rung] + Math.Log(sum))];
        double Excess(int rung) => rung == 0 ? 0 : logDemands[rung] - Math.Log(buyers[rung]);
        return (Vector<double>.Build.Dense(Rungs.Length, Excess), logDemands);
    }

    private static double Weight(double log) => log < NegligibleLog ? 0 : Math.Exp(log);

    // docs/customer-capital.md (12). A seller's profit on a rung rises with (a − b)/R^γ. If all of a kind took the very
    // best rung, demand would jump. So they spread over the nearly best, in proportion to a high power of that ratio.
    private void ChooseRungs(int seller)
    {
        var logs = logShares[seller];
        var best = double.NegativeInfinity;
        for (var rung = 0; rung < logs.Length; rung++)
        {
            logs[rung] = sharpness * (logMargins[seller][rung] - (gamma * LogGains[rung]));
            best = Math.Max(best, logs[rung]);
        }

        var sum = 0.0;
        foreach (var log in logs)
        {
            sum += Weight(log - best);
        }

        var logTotal = best + Math.Log(sum);
        for (var rung = 0; rung < logs.Length; rung++)
        {
            logs[rung] -= logTotal;
        }
    }

    // How fast the log of each rung's demand falls with each log R. The diagonal dominates, so it has an inverse.
    private Matrix<double> Slopes(double[] logDemands)
    {
        var pull = sharpness * gamma;
        var slopes = new double[Rungs.Length, Rungs.Length];
        var shares = new double[Rungs.Length];
        for (var seller = 0; seller < logShares.Length; seller++)
        {
            var count = logShares[seller].Length;
            for (var rung = 0; rung < count; rung++)
            {
                shares[rung] = Weight(logShares[seller][rung]);
            }

            for (var rung = 1; rung < count; rung++)
            {
                var partOfDemand = Weight(LogDemand(seller, rung) - logDemands[rung]);
                for (var other = 1; partOfDemand > 0 && other < count; other++)
                {
                    slopes[rung, other] -= pull * partOfDemand * shares[other];
                }
            }
        }

        for (var rung = 0; rung < Rungs.Length; rung++)
        {
            slopes[rung, rung] += pull + (1 / (1 - gamma));
        }

        return Matrix<double>.Build.DenseOfArray(slopes);
    }
}
