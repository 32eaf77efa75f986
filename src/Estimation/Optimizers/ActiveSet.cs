namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// Minimizes g′d + ½d′Hd over steps d between two bounds, by holding some coordinates on a bound. Each pass:
/// <list type="number">
/// <item>Finds the best move of the coordinates that are not held.</item>
/// <item>Follows it as far as the first bound in the way, and holds that coordinate.</item>
/// <item>If no bound was in the way, releases the held coordinate that is pulled inside most.</item>
/// </list>
/// </summary>
internal sealed class ActiveSet(double[,] hessian, double[] gradient, double[] low, double[] high)
{
    // A coordinate is seldom held or released more than once. The limit ends a cycle that rounding might cause.
    private const int PassesPerCoordinate = 4;

    private readonly double[] step = new double[low.Length];
    private readonly bool[] isHeld = new bool[low.Length];

    /// <summary>The best step, or null where the model is not convex.</summary>
    public double[]? Solve()
    {
        for (var i = 0; i < step.Length; i++)
        {
            var pressesOnLower = low[i] >= 0 && gradient[i] > 0;
            var pressesOnUpper = high[i] <= 0 && gradient[i] < 0;
            isHeld[i] = pressesOnLower || pressesOnUpper;
        }

        for (var pass = 0; pass < PassesPerCoordinate * (step.Length + 1); pass++)
        {
            int[] free = [.. Dense.Indices(step.Length).Where(i => !isHeld[i])];
            if (BestMove(free) is not { } move)
            {
                return null;
            }

            if (!TryFollow(free, move))
            {
                continue;
            }

            if (MostPulledInside() is not { } released)
            {
                break;
            }

            isHeld[released] = false;
        }

        return step.All(double.IsFinite) ? step : null;
    }

    /// <summary>The model's gradient at the end of the step so far.</summary>
    private double[] Slope() => gradient.Plus(hessian.Times(step));

    private double[]? BestMove(int[] free)
    {
        var slope = Slope();
        double[] downhill = [.. free.Select(i => -slope[i])];
        return hessian.Block(free).Cholesky()?.SolveFactored(downhill);
    }

    /// <summary>Adds a move to the step. False if a bound cut it short, whose coordinate is then held.</summary>
    private bool TryFollow(int[] free, double[] move)
    {
        double BoundAhead(int k) => move[k] > 0 ? high[free[k]] : low[free[k]];

        var share = 1.0;
        int? blocker = null;
        for (var k = 0; k < free.Length; k++)
        {
            var room = (BoundAhead(k) - step[free[k]]) / move[k];
            if (move[k] != 0 && room < share)
            {
                share = Math.Max(room, 0);
                blocker = k;
            }
        }

        for (var k = 0; k < free.Length; k++)
        {
            step[free[k]] += share * move[k];
        }

        if (blocker is not { } blocked)
        {
            return true;
        }

        step[free[blocked]] = BoundAhead(blocked);
        isHeld[free[blocked]] = true;
        return false;
    }

    /// <summary>The held coordinate whose release alone would lower the model most, if any would lower it.</summary>
    private int? MostPulledInside()
    {
        var slope = Slope();
        bool IsPulledInside(int i) => step[i] <= low[i] ? slope[i] < 0 : slope[i] > 0;

        int[] pulled = [.. Dense.Indices(step.Length).Where(i => isHeld[i] && IsPulledInside(i))];
        if (pulled.Length == 0)
        {
            return null;
        }

        return pulled.MaxBy(i => slope[i] * slope[i] / Math.Abs(hessian[i, i]));
    }
}
