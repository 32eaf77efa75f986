using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The first step: a Poisson regression of searches on a polynomial in time, by docs/perishable-goods.md (6).
/// </summary>
internal sealed class SearchRegression
{
    // Newton's method needs far fewer, unless a coefficient is running off to infinity.
    private const int MostIterations = 200;

    // Limits on step · slope, which is twice the gain that a full step promises. Below the first the search has ended.
    // Below the second the gain may be lost in rounding, and the full step is safe.
    private const double NoGain = 1e-14;
    private const double SmallGain = 1e-3;

    // A smaller part of a step no longer moves the coefficients.
    private const double LeastPart = 1e-12;

    // By day: the regressors, the weight of the markets that were observed, and their searches in all.
    private readonly double[][] powers;
    private readonly double[] markets;
    private readonly double[] searches;

    /// <param name="samples">Those that share the arrivals.</param>
    public SearchRegression(IReadOnlyList<Bookings> samples, DemandShape shape, DemandParameters map)
    {
        var days = samples.Max(sample => sample.Days);
        markets = new double[days];
        searches = new double[days];
        foreach (var (row, weight) in samples.SelectMany(sample => sample.Rows))
        {
            markets[row.Day] += weight;
            searches[row.Day] += weight * row.Searches;
        }

        CheckEnoughDays(shape.ArrivalDegree);
        powers = [.. Enumerable.Range(0, days).Select(map.Powers)];
        var coefficients = Fit();
        if (coefficients is null)
        {
            throw new InputException(
                Invariant($"The searches do not determine arrivals of degree {shape.ArrivalDegree}. Lower the degree.")
            );
        }

        // Arrivals are a fixed multiple of searches, so only the constant differs.
        coefficients[0] += Math.Log(shape.ArrivalsPerSearch);
        Coefficients = coefficients;
    }

    /// <summary>Of the log rate of all arrivals, seen or not.</summary>
    public double[] Coefficients { get; }

    private void CheckEnoughDays(int degree)
    {
        var seen = searches.Count(count => count > 0);
        if (seen == 0)
        {
            throw new InputException(
                "The data have no searches, so arrivals cannot be estimated. "
                    + "Give the number of searches in each market on each day."
            );
        }

        var needed = degree + 1;
        if (seen < needed)
        {
            throw new InputException(
                Invariant($"Arrivals of degree {degree} need searches on {needed} different days, ")
                    + Invariant($"and the data have them on {seen}. Lower the degree to {seen - 1} or less.")
            );
        }
    }

    // Newton's method on a concave function, from a constant rate, with steps halved until they gain.
    private double[]? Fit()
    {
        int[] days = [.. Dense.Indices(markets.Length).Where(day => markets[day] > 0)];
        var at = new double[powers[0].Length];
        at[0] = Math.Log(searches.Sum() / markets.Sum());
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            if (Curvature(at).Cholesky() is not { } factor)
            {
                return null;
            }

            var slope = Slope(days, at);
            var step = factor.SolveFactored(slope);
            var gain = step.Dot(slope);
            if (gain < NoGain)
            {
                return at;
            }

            var part = gain > SmallGain ? PartThatGains(days, at, step) : 1;
            at = at.Plus(step, part);
        }

        return null;
    }

    private double PartThatGains(int[] days, double[] at, double[] step)
    {
        var here = LogLikelihood(days, at);
        var part = 1.0;
        while (part > LeastPart && !(LogLikelihood(days, at.Plus(step, part)) > here))
        {
            part /= 2;
        }

        return part;
    }

    /// <summary>A day's expected searches in all its markets.</summary>
    private double Mean(int day, double[] at) => markets[day] * Math.Exp(powers[day].Dot(at));

    private double LogLikelihood(int[] days, double[] at) =>
        days.Sum(day => (searches[day] * powers[day].Dot(at)) - Mean(day, at));

    private double[] Slope(int[] days, double[] at) =>
        Dense.Vector(at.Length, k => days.Sum(day => (searches[day] - Mean(day, at)) * powers[day][k]));

    private double[,] Curvature(double[] at)
    {
        var means = Dense.Vector(markets.Length, day => markets[day] > 0 ? Mean(day, at) : 0);
        double Entry(int a, int b) => means.Select((mean, day) => mean * powers[day][a] * powers[day][b]).Sum();
        return Dense.Matrix(at.Length, at.Length, Entry);
    }
}
