using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Segments;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// Without searches, the arrivals are those that fit the bookings best at the observed prices, given the tastes. Prices
/// have no say in them: a market's prices repeat much the same error day after day, and would outweigh its bookings and
/// call for buyers who never came, just to explain high prices by scarcity.
/// </summary>
internal sealed class ArrivalsFromBookings(BookingLikelihood[] parts, SegmentedParameters map) : Derivation
{
    // Newton's method needs far fewer, unless the trial's tastes are absurd.
    private const int MostIterations = 60;

    // Limits on step · slope, which is twice the gain that a full step promises. A full step from below the first ends
    // within rounding of the maximum. Below the second the gain may be lost in rounding, and the full step is safe.
    private const double NoGain = 1e-9;
    private const double SmallGain = 1e-3;

    // A smaller part of a step no longer moves the coefficients.
    private const double LeastPart = 1e-12;

    private readonly int[] arrivals =
    [
        .. parts.SelectMany((part, s) => map.PlacesOf(s).Where((_, own) => part.IsDerived(own))).Distinct(),
    ];

    // Newton's method on a concave function, with steps halved until they gain.
    public override Derived? Solve(double[] values, Derived? near, int threads)
    {
        var from = near?.Values ?? values;
        var at = Expand(Moved(values, [.. arrivals.Select(place => from[place] - values[place])], 1));
        for (var iteration = 0; at is not null && iteration < MostIterations; iteration++)
        {
            var slopes = Among(at.Slopes);
            var step = at.Factor.SolveFactored(slopes);
            var gain = step.Dot(slopes);
            if (gain < NoGain)
            {
                return new Derived(Moved(at.Values, step, 1), at);
            }

            at = gain > SmallGain ? Uphill(at, step) : Expand(Moved(at.Values, step, 1));
        }

        return null;
    }

    // By the implicit function theorem, the arrivals move with a taste so as to keep their own slopes at zero.
    public override double[] Follow(double[] slopes, Derived at, int threads)
    {
        var point = (Point)at.State!;
        var pull = point.Factor.SolveFactored(Among(slopes));
        return Dense.Vector(slopes.Length, k => slopes[k] - Among(point.Curvature.Column(k)).Dot(pull));
    }

    private double[] Among(double[] vector) => Array.ConvertAll(arrivals, place => vector[place]);

    private double[] Moved(double[] values, double[] step, double part)
    {
        double[] moved = [.. values];
        Sparse.Add(moved, arrivals, [.. step.Select(change => part * change)]);
        return moved;
    }

    private Point? Uphill(Point at, double[] step)
    {
        for (var part = 1.0; part > LeastPart; part /= 2)
        {
            if (Expand(Moved(at.Values, step, part)) is { } next && next.LogLikelihood > at.LogLikelihood)
            {
                return next;
            }
        }

        return null;
    }

    /// <summary>The bookings' likelihood; null where it is zero or flat.</summary>
    private Point? Expand(double[] values)
    {
        var sum = 0.0;
        var total = new double[values.Length];
        var curvature = new double[values.Length, values.Length];
        foreach (var (s, part) in parts.Index())
        {
            var own = map.Of(s, values);
            if (!part.Map.Allows(own))
            {
                return null;
            }

            var rates = part.Rates(own);
            var placeOf = map.PlacesOf(s);
            var slopes = new double[rates.Places.Length];
            var places = new int[slopes.Length];
            foreach (var (row, weight) in part.Data.Rows)
            {
                rates.MoveTo(row);
                for (var j = 0; j < row.Stocks.Length; j++)
                {
                    if (!row.IsOnSale(j))
                    {
                        continue;
                    }

                    rates.Slopes(row, j, slopes);
                    var logMean = rates.LogMean(j);
                    var (logChance, residual) = CensoredPoisson.At(row.Booked[j], row.Stocks[j], logMean);
                    sum += weight * logChance;
                    for (var a = 0; a < places.Length; a++)
                    {
                        places[a] = placeOf[rates.Places[a]];
                        total[places[a]] += weight * residual * slopes[a];
                    }

                    var bend = CensoredPoisson.Bend(row.Booked[j], row.Stocks[j], logMean, residual);
                    Sparse.AddSquare(curvature, places, slopes, weight * bend);
                }
            }
        }

        return double.IsFinite(sum) && curvature.Block(arrivals).Cholesky() is { } factor
            ? new Point(values, sum, total, curvature, factor)
            : null;
    }

    /// <param name="Curvature">Minus the second derivatives. It is exact in the arrivals' rows.</param>
    /// <param name="Factor">Cholesky's, of its block among the arrivals.</param>
    private sealed record Point(
        double[] Values,
        double LogLikelihood,
        double[] Slopes,
        double[,] Curvature,
        double[,] Factor
    );
}
