using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound;

/// <summary>
/// A price that rises with cost, held as its inverse: the cost at each of some evenly spaced prices. The inverse stays
/// tame where the price jumps, for there it is merely flat. Beyond the ends the markup is constant.
/// </summary>
internal sealed class PriceCurve
{
    /// <summary>Where cost rises by less than this for each unit of price, the price is said to jump.</summary>
    public const double JumpSlope = 0.1;

    // A cubic rises throughout a cell if its end slopes are within three times its rise (Fritsch and Carlson, 1980).
    private const double SlopeLimit = 2.5;

    // Newton's method squares its error, so a step below this leaves none.
    private const double LastStep = 1e-8;
    private const int MostSteps = 12;

    private readonly double[] costs;
    private readonly double[] slopes;

    /// <param name="lowestPrice">The first of the prices.</param>
    /// <param name="step">The distance between two prices.</param>
    /// <param name="costs">The cost at each price, five or more, each above the one before.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PriceCurve(double lowestPrice, double step, double[] costs)
    {
        LowestPrice = lowestPrice;
        Step = step;
        this.costs = costs;
        slopes = new double[costs.Length];
        for (var i = 0; i < costs.Length; i++)
        {
            var before = i > 0 ? costs[i] - costs[i - 1] : double.MaxValue;
            var after = i < Last ? costs[i + 1] - costs[i] : double.MaxValue;
            var rise = double.MinNative(before, after);
            slopes[i] = double.MinNative(
                double.MaxNative(EvenCubic.Slope(costs, i), rise / SlopeLimit),
                rise * SlopeLimit
            );
        }
    }

    public double LowestPrice { get; }

    public double Step { get; }

    /// <summary>The cost at each of the prices.</summary>
    public ReadOnlySpan<double> Costs => costs;

    private int Last => costs.Length - 1;

    public static PriceCurve WithMarkup(double markup, double lowestPrice, double step, int count) =>
        new(lowestPrice, step, [.. Enumerable.Range(0, count).Select(i => lowestPrice + (i * step) - markup)]);

    /// <summary>
    /// The same prices at slightly other costs, which are raised in place wherever they fail to rise.
    /// </summary>
    public PriceCurve WithCosts(double[] nearby)
    {
        for (var i = 1; i < nearby.Length; i++)
        {
            nearby[i] = double.MaxNative(nearby[i], nearby[i - 1] + ((costs[i] - costs[i - 1]) / 2));
        }

        return new PriceCurve(LowestPrice, Step, nearby);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double CostAt(double price)
    {
        var position = (price - LowestPrice) / Step;
        if (!(position > 0 && position < Last))
        {
            return position > 0 ? costs[Last] + ((position - Last) * Step) : costs[0] + (position * Step);
        }

        var cell = (int)position;
        return costs[cell] + RiseWithin(cell, position - cell, out _);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double PriceAt(double cost)
    {
        if (!(cost > costs[0] && cost < costs[Last]))
        {
            return LowestPrice + (cost > costs[0] ? (Last * Step) + cost - costs[Last] : cost - costs[0]);
        }

        var cell = CellOf(cost);
        var wanted = cost - costs[cell];
        var within = wanted / (costs[cell + 1] - costs[cell]);
        var move = 1.0;
        for (var steps = 0; steps < MostSteps && Math.Abs(move) > LastStep; steps++)
        {
            move = (wanted - RiseWithin(cell, within, out var slope)) / slope;
            within = double.MinNative(double.MaxNative(within + move, 0), 1);
        }

        return LowestPrice + ((cell + within) * Step);
    }

    /// <summary>
    /// The ranges of cost over which the price jumps, with the cell on each side that the jump bends.
    /// </summary>
    public IEnumerable<(double Low, double High)> Jumps()
    {
        for (var cell = 0; cell < Last; cell++)
        {
            var first = cell;
            while (cell < Last && costs[cell + 1] - costs[cell] < JumpSlope * Step)
            {
                cell++;
            }

            if (cell > first)
            {
                yield return (costs[Math.Max(first - 1, 0)], costs[Math.Min(cell + 1, Last)]);
            }
        }
    }

    // By bisection.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CellOf(double cost)
    {
        var cell = 0;
        for (var count = Last; count > 1; count -= count / 2)
        {
            cell += costs[cell + (count / 2)] <= cost ? count / 2 : 0;
        }

        return cell;
    }

    // The cubic Hermite polynomial of a cell, at the share t of the way through it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RiseWithin(int cell, double t, out double slope)
    {
        var rise = costs[cell + 1] - costs[cell];
        var linear = slopes[cell];
        var quadratic = (3 * rise) - (2 * linear) - slopes[cell + 1];
        var cubic = linear + slopes[cell + 1] - (2 * rise);
        slope = linear + (t * ((2 * quadratic) + (3 * t * cubic)));
        return t * (linear + (t * (quadratic + (t * cubic))));
    }
}
