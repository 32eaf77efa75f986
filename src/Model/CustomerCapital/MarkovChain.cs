using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>A shock in logs that jumps between a few values in continuous time.</summary>
/// <param name="Logs">Its values.</param>
/// <param name="Rates">From each value to each other one. The diagonal is 0.</param>
internal sealed record MarkovChain(double[] Logs, double[][] Rates)
{
    public static MarkovChain Constant { get; } =
        new(
            [0],
            [
                [0],
            ]
        );

    public int Count => Logs.Length;

    /// <summary>
    /// Stands in for d log z = −ρ log z dt + σ dB. Without a step it is Rouwenhorst's chain in continuous time, a sum of independent
    /// switches, whose variance and autocorrelation are exact. With one it is Tauchen's for the Euler step, with chances over the step as rates.
    /// </summary>
    public static MarkovChain Of(double reversion, double volatility, int points, double? tauchenStep = null)
    {
        if (points == 1 || volatility == 0)
        {
            return Constant;
        }

        var reach =
            volatility
            * (
                tauchenStep is { } euler
                    ? 3 / Math.Sqrt(reversion * (2 - (reversion * euler)))
                    : Math.Sqrt((points - 1) / (2 * reversion))
            );
        var (logs, half) = (MathNet.Numerics.Generate.LinearSpaced(points, -reach, reach), reach / (points - 1));
        double Rate(int from, int to)
        {
            if (tauchenStep is not { } step)
            {
                return reversion
                    / 2
                    * (
                        to == from + 1 ? points - 1 - from
                        : to == from - 1 ? from
                        : 0
                    );
            }

            // In the tail that the jump lies in, so that a small chance keeps its digits.
            var (distance, sd) = (
                Math.Sign(to - from) * (logs[to] - ((1 - (reversion * step)) * logs[from])),
                volatility * Math.Sqrt(step)
            );
            return to == from
                ? 0
                : (
                    Normal.CDF(0, sd, half - distance)
                    - (to == 0 || to == points - 1 ? 0 : Normal.CDF(0, sd, -half - distance))
                ) / step;
        }

        return new MarkovChain(logs, [.. logs.Select((_, from) => logs.Select((_, to) => Rate(from, to)).ToArray())]);
    }

    /// <summary>The long-run chances, by Grassmann, Taksar and Heyman's elimination, which never subtracts. NaN if some value is never left.</summary>
    public double[] Stationary()
    {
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

        var weights = new double[Count];
        for (var to = 0; to < Count; to++)
        {
            weights[to] = to == 0 ? 1 : Enumerable.Range(0, to).Sum(from => weights[from] * rates[from][to]);
        }

        return [.. weights.Select(weight => weight / weights.Sum())];
    }

    /// <summary>The ρ and σ of the process with this chain's variance and its first fall in autocorrelation.</summary>
    public (double Reversion, double Volatility) Implied()
    {
        var chances = Stationary();
        var variance = chances.Zip(Logs, (chance, log) => chance * log * log).Sum();
        var squaredMoves = chances
            .Select(
                (chance, from) =>
                    chance * Logs.Select((log, to) => Rates[from][to] * Math.Pow(log - Logs[from], 2)).Sum()
            )
            .Sum();
        return (squaredMoves / (2 * variance), Math.Sqrt(squaredMoves));
    }
}
