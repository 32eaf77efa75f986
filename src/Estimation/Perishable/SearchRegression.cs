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

    // By day: the regressors, the number of markets that were observed, and their searches in all.
    private readonly double[][] powers;
    private readonly double[] markets;
    private readonly double[] searches;

    // By day: one market's expected searches, at the estimate.
    private readonly double[] expected;

    public SearchRegression(Bookings data, DemandShape shape, DemandParameters map)
    {
        markets = new double[data.Days];
        searches = new double[data.Days];
        foreach (var row in data.Markets.SelectMany(market => market))
        {
            markets[row.Day]++;
            searches[row.Day] += row.Searches;
        }

        CheckEnoughDays(shape.ArrivalDegree);
        powers = [.. Enumerable.Range(0, data.Days).Select(map.Powers)];
        var coefficients = Fit();
        if (coefficients is null)
        {
            throw new InputException(
                Invariant($"The searches do not determine arrivals of degree {shape.ArrivalDegree}. Lower the degree.")
            );
        }

        expected = [.. powers.Select(x => Math.Exp(x.Dot(coefficients)))];
        var all = Dense.Indices(coefficients.Length);
        InverseInformation = Likelihood.Information.Inverse(Curvature(coefficients), all);

        // Arrivals are a fixed multiple of searches, so only the constant differs.
        coefficients[0] += Math.Log(shape.ArrivalsPerSearch);
        Coefficients = coefficients;
        LogArrivals = [.. powers.Select(x => x.Dot(coefficients))];
    }

    /// <summary>Of the log rate of all arrivals, seen or not.</summary>
    public double[] Coefficients { get; }

    /// <summary>By day.</summary>
    public double[] LogArrivals { get; }

    public double[,] InverseInformation { get; }

    /// <summary>The slope of one market-day's log-likelihood in the log arrival rate.</summary>
    public double Residual(MarketDay row) => row.Searches - expected[row.Day];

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
