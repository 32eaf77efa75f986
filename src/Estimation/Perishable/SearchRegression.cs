using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>The first step: a Poisson regression of searches on a polynomial in time.</summary>
internal sealed class SearchRegression
{
    private readonly double[][] powers;
    private readonly double[] expected;

    public SearchRegression(Bookings data, DemandShape shape, DemandParameters map)
    {
        var (markets, searches, size) = (new double[data.Days], new double[data.Days], shape.ArrivalDegree + 1);
        foreach (var row in data.Markets.SelectMany(market => market))
        {
            markets[row.Day]++;
            searches[row.Day] += row.Searches;
        }

        if (searches.Count(count => count > 0) is var seen && seen < size)
        {
            throw new InputException(
                seen == 0
                    ? "The data have no searches, so arrivals cannot be estimated. Give the number of searches in each market on each day."
                    : Invariant(
                        $"Arrivals of degree {shape.ArrivalDegree} need searches on {size} different days, and the data have them on {seen}. Lower the degree to {seen - 1} or less."
                    )
            );
        }

        powers = [.. Enumerable.Range(0, data.Days).Select(map.Powers)];
        var coefficients = Fit(markets, searches)
            ?? throw new InputException(
                Invariant($"The searches do not determine arrivals of degree {shape.ArrivalDegree}. Lower the degree.")
            );
        expected = [.. powers.Select(x => Math.Exp(x.Dot(coefficients)))];
        InverseInformation = Likelihood.Information.Inverse(Curvature(markets, coefficients), Dense.Indices(size));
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

    // Newton's method on a concave function, with steps halved until they gain.
    private double[]? Fit(double[] markets, double[] searches)
    {
        int[] days = [.. Dense.Indices(markets.Length).Where(day => markets[day] > 0)];
        var at = Dense.Vector(powers[0].Length, k => k == 0 ? Math.Log(searches.Sum() / markets.Sum()) : 0);
        double Mean(int day, double[] b) => markets[day] * Math.Exp(powers[day].Dot(b));
        double LogLikelihood(double[] b) => days.Sum(day => (searches[day] * powers[day].Dot(b)) - Mean(day, b));
        for (var iteration = 0; iteration < 200 && Curvature(markets, at).Cholesky() is { } factor; iteration++)
        {
            var slope = Dense.Vector(at.Length, k => days.Sum(day => (searches[day] - Mean(day, at)) * powers[day][k]));
            var (step, length) = (factor.SolveFactored(slope), 1.0);
            if (step.Dot(slope) < 1e-14)
            {
                return at;
            }

            // Near the top the gain is lost in rounding, and the full step is safe.
            while (
                step.Dot(slope) > 1e-3 && length > 1e-12 && !(LogLikelihood(at.Plus(step, length)) > LogLikelihood(at))
            )
            {
                length /= 2;
            }

            at = at.Plus(step, length);
        }

        return null;
    }

    private double[,] Curvature(double[] markets, double[] at)
    {
        var means = Dense.Vector(markets.Length, day =>
            markets[day] > 0 ? markets[day] * Math.Exp(powers[day].Dot(at)) : 0
        );
        return Dense.Matrix(at.Length, at.Length, (a, b) =>
            means.Select((mean, day) => mean * powers[day][a] * powers[day][b]).Sum()
        );
    }
}
