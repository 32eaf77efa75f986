using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>A shock in logs that jumps between a few values in continuous time.</summary>
/// <param name="Logs">Its values.</param>
/// <param name="Rates">From each value to each other one. The diagonal is 0.</param>
internal sealed record MarkovChain(double[] Logs, double[][] Rates)
{
    // Tauchen's grid reaches this many long-run standard deviations either side of 0.
    private const double TauchenReach = 3;

    public static MarkovChain Constant { get; } =
        new(
            [0],
            [
                [0],
            ]
        );

    public int Count => Logs.Length;

    /// <summary>
    /// The chain that stands in for d log z = −ρ log z dt + σ dB: Tauchen's if there is a step, and else Rouwenhorst's.
    /// </summary>
    public static MarkovChain Of(double reversion, double volatility, int points, double? tauchenStep = null)
    {
        if (points == 1 || volatility == 0)
        {
            return Constant;
        }

        return tauchenStep is { } step
            ? Tauchen(reversion, volatility, points, step)
            : Rouwenhorst(reversion, volatility, points);
    }

    /// <summary>
    /// The long-run chances, by Grassmann, Taksar and Heyman's elimination, which never subtracts.
    /// They are NaN if some value is never left.
    /// </summary>
    public double[] Stationary()
    {
        // Remove the values one by one from the last, and pass the jumps into each on to where it leads.
        double[][] rates = [.. Rates.Select(row => row.ToArray())];
        for (var last = Count - 1; last > 0; last--)
        {
            var leaving = rates[last].Take(last).Sum();
            for (var from = 0; from < last; from++)
            {
                rates[from][last] /= leaving;
                for (var to = 0; to < last; to++)
                {
                    rates[from][to] += rates[from][last] * rates[last][to];
                }
            }
        }

        // Put them back in turn. Each one's weight is what flows to it from those before.
        var weights = new double[Count];
        weights[0] = 1;
        for (var to = 1; to < Count; to++)
        {
            for (var from = 0; from < to; from++)
            {
                weights[to] += weights[from] * rates[from][to];
            }
        }

        var total = weights.Sum();
        return [.. weights.Select(weight => weight / total)];
    }

    /// <summary>The ρ and σ of the process with this chain's variance and its first fall in autocorrelation.</summary>
    public (double Reversion, double Volatility) Implied()
    {
        // The process's squared moves add up to σ² a year, and its variance is σ²/2ρ.
        var chances = Stationary();
        var variance = chances.Zip(Logs, (chance, log) => chance * log * log).Sum();
        var squaredMoves = chances.Select((chance, from) => chance * SquaredMovesFrom(from)).Sum();
        return (squaredMoves / (2 * variance), Math.Sqrt(squaredMoves));
    }

    // A sum of independent switches, each of which flips at the rate ρ/2. Its variance and autocorrelation are exact.
    private static MarkovChain Rouwenhorst(double reversion, double volatility, int points)
    {
        var switches = points - 1;
        var reach = volatility * Math.Sqrt(switches / (2 * reversion));
        var flipRate = reversion / 2;
        var rates = NoRates(points);
        for (var on = 0; on < switches; on++)
        {
            var off = switches - on;
            rates[on][on + 1] = flipRate * off;
            rates[on + 1][on] = flipRate * (on + 1);
        }

        return new MarkovChain(MathNet.Numerics.Generate.LinearSpaced(points, -reach, reach), rates);
    }

    // Tauchen's chances for one Euler step of the process, divided by the step to make them rates.
    private static MarkovChain Tauchen(double reversion, double volatility, int points, double step)
    {
        var reach = volatility * (TauchenReach / Math.Sqrt(reversion * (2 - (reversion * step))));
        var logs = MathNet.Numerics.Generate.LinearSpaced(points, -reach, reach);
        var halfCell = reach / (points - 1);
        var persistence = 1 - (reversion * step);
        var sd = volatility * Math.Sqrt(step);
        var rates = NoRates(points);
        for (var from = 0; from < points; from++)
        {
            for (var to = 0; to < points; to++)
            {
                if (to == from)
                {
                    continue;
                }

                // The cell is mirrored into the lower tail of the normal, where a small chance keeps its digits.
                var distance = Math.Sign(to - from) * (logs[to] - (persistence * logs[from]));
                var isOutermost = to == 0 || to == points - 1;
                var reachesCell = Normal.CDF(0, sd, halfCell - distance);
                var passesCell = isOutermost ? 0 : Normal.CDF(0, sd, -halfCell - distance);
                rates[from][to] = (reachesCell - passesCell) / step;
            }
        }

        return new MarkovChain(logs, rates);
    }

    private static double[][] NoRates(int points) => [.. Enumerable.Range(0, points).Select(_ => new double[points])];

    private double SquaredMovesFrom(int from) =>
        Logs.Select((log, to) => Rates[from][to] * Math.Pow(log - Logs[from], 2)).Sum();
}
