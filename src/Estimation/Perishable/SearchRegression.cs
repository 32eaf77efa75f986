using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The first step: a Poisson regression of searches on a polynomial in time and any fixed effects, by
/// docs/perishable-goods.md (6).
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

    private readonly Cell[] cells;
    private readonly int size;

    /// <param name="samples">Those that share the arrivals.</param>
    public SearchRegression(IReadOnlyList<Bookings> samples, DemandShape shape, DemandParameters map)
    {
        size = shape.ArrivalDegree + 1 + shape.ArrivalShifters.Count;
        var shifters = map.ArrivalShifters;
        int[] LevelsOf(MarketDay row) =>
            [
                .. Enumerable
                    .Range(0, shifters.Terms)
                    .Select(term => shifters.Term(term, row.SharedExtras))
                    .Where(term => term.Value != 0)
                    .Select(term => term.Place - map.Arrivals),
            ];
        Cell CellOf(IEnumerable<(MarketDay Row, double Weight)> alike)
        {
            var first = alike.First().Row;
            var levels = LevelsOf(first);
            return new Cell(
                first.Day,
                [.. Dense.Indices(shape.ArrivalDegree + 1), .. levels],
                [.. map.Powers(first.Day), .. levels.Select(_ => 1.0)],
                alike.Sum(one => one.Weight),
                alike.Sum(one => one.Weight * one.Row.Searches)
            );
        }

        string KeyOf(MarketDay row) => shifters.Terms == 0 ? "" : string.Join(' ', LevelsOf(row));
        var groups = samples.SelectMany(sample => sample.Rows).GroupBy(one => (one.Row.Day, KeyOf(one.Row)));
        cells = [.. groups.Select(CellOf).OrderBy(cell => cell.Day)];

        CheckEnoughDays(shape);
        CheckLevels(shape);
        var coefficients = Fit();
        if (coefficients is null)
        {
            var remedy =
                shifters.Terms == 0
                    ? "Lower the degree."
                    : "Lower the degree, or remove a column of \"arrivalEffects\" that others determine.";
            throw new InputException(
                Invariant($"The {Counted(shape)} do not determine arrivals of degree {shape.ArrivalDegree}. {remedy}")
            );
        }

        // Arrivals are a fixed multiple of searches, so only the constant differs.
        coefficients[0] += Math.Log(shape.ArrivalsPerSearch);
        Coefficients = coefficients;
    }

    /// <summary>Of the log rate of all arrivals, seen or not.</summary>
    public double[] Coefficients { get; }

    // Without searches, the regression is run on bookings to give start values.
    private static string Counted(DemandShape shape) => shape.UsesSearches ? "searches" : "bookings";

    // The coefficient of a level that nobody came to would fall for ever.
    private void CheckLevels(DemandShape shape)
    {
        var met = cells.Where(cell => cell.Searches > 0).SelectMany(cell => cell.Places).ToHashSet();
        foreach (var (place, shifter) in shape.ArrivalShifters.Index())
        {
            if (!met.Contains(shape.ArrivalDegree + 1 + place))
            {
                throw new InputException(
                    $"There are no {Counted(shape)} for {shifter.Name}, so it cannot be estimated. "
                        + "Join that value with another."
                );
            }
        }
    }

    private void CheckEnoughDays(DemandShape shape)
    {
        var degree = shape.ArrivalDegree;
        var seen = cells.Where(cell => cell.Searches > 0).DistinctBy(cell => cell.Day).Count();
        if (seen == 0)
        {
            throw new InputException(
                "The data have no searches, so arrivals cannot be estimated. "
                    + "Give the number of searches in each market on each day, or remove the column."
            );
        }

        var needed = degree + 1;
        if (seen < needed)
        {
            throw new InputException(
                Invariant($"Arrivals of degree {degree} need {Counted(shape)} on {needed} different days, ")
                    + Invariant($"and the data have them on {seen}. Lower the degree to {seen - 1} or less.")
            );
        }
    }

    // Newton's method on a concave function, from a constant rate, with steps halved until they gain.
    private double[]? Fit()
    {
        var at = new double[size];
        at[0] = Math.Log(cells.Sum(cell => cell.Searches) / cells.Sum(cell => cell.Markets));
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            if (Curvature(at).Cholesky() is not { } factor)
            {
                return null;
            }

            var slope = Slope(at);
            var step = factor.SolveFactored(slope);
            var gain = step.Dot(slope);
            if (gain < NoGain)
            {
                return at;
            }

            var part = gain > SmallGain ? PartThatGains(at, step) : 1;
            at = at.Plus(step, part);
        }

        return null;
    }

    private double PartThatGains(double[] at, double[] step)
    {
        var here = LogLikelihood(at);
        var part = 1.0;
        while (part > LeastPart && !(LogLikelihood(at.Plus(step, part)) > here))
        {
            part /= 2;
        }

        return part;
    }

    private double LogLikelihood(double[] at) => cells.Sum(cell => (cell.Searches * cell.LogRate(at)) - cell.Mean(at));

    private double[] Slope(double[] at)
    {
        var slope = new double[size];
        foreach (var cell in cells)
        {
            var residual = cell.Searches - cell.Mean(at);
            foreach (var (place, term) in cell.Places.Zip(cell.Terms))
            {
                slope[place] += residual * term;
            }
        }

        return slope;
    }

    private double[,] Curvature(double[] at)
    {
        var curvature = new double[size, size];
        foreach (var cell in cells)
        {
            Sparse.AddSquare(curvature, cell.Places, cell.Terms, cell.Mean(at));
        }

        return curvature;
    }

    /// <summary>The market-days that have the same regressors.</summary>
    /// <param name="Places">Of the coefficients that its <paramref name="Terms"/> multiply.</param>
    /// <param name="Markets">The weight of the markets that were observed.</param>
    private sealed record Cell(int Day, int[] Places, double[] Terms, double Markets, double Searches)
    {
        public double LogRate(double[] at) => Places.Select((place, k) => at[place] * Terms[k]).Sum();

        /// <summary>The expected searches in all its markets.</summary>
        public double Mean(double[] at) => Markets * Math.Exp(LogRate(at));
    }
}
