namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// Moves the log excess markups y = ln(αm − 1), but no price by more than about one unit of utility at once.
/// Beyond that distance no local slope holds.
/// </summary>
internal static class LimitedMove
{
    /// <summary>The lowest y. Its exponential can still be squared without underflow.</summary>
    public const double LowestLogExcess = -300;

    // A markup of about 160,000/α, which is far above any that a firm sets.
    private const double HighestLogExcess = 12;

    // A change this small is always allowed, which spares a logarithm near the solution.
    private const double SmallChange = 1e-3;

    /// <summary>A new point, a fraction of the move away. An unknown whose move is NaN stays where it is.</summary>
    public static double[] From(double[] point, double[] move, double fraction)
    {
        var next = new double[point.Length];
        for (var i = 0; i < next.Length; i++)
        {
            var change = double.IsNaN(move[i]) ? 0 : fraction * move[i];
            if (Math.Abs(change) > SmallChange)
            {
                // Adding ln(1 + exp(−y)) to y adds one to αm.
                var oneUnitOfUtility = Math.Log(1 + Math.Exp(-point[i]));
                var limit = Math.Max(oneUnitOfUtility, SmallChange);
                change = Math.Clamp(change, -limit, limit);
            }

            next[i] = Math.Clamp(point[i] + change, LowestLogExcess, HighestLogExcess);
        }

        return next;
    }
}
