namespace Counteroffer.Estimation.Optimizers;

/// <summary>Steps that minimize g′d + ½d′Hd without leaving the box.</summary>
internal static class QuadraticModel
{
    /// <summary>The longest step of any optimizer, in units of <see cref="Box.Size"/>.</summary>
    public const double LongestStep = 2;

    /// <summary>The fall in the model along a step.</summary>
    public static double Gain(double[,] hessian, double[] gradient, double[] step) =>
        -gradient.Dot(step) - hessian.Times(step).Dot(step) / 2;

    /// <summary>The step under about the least damping that makes the model convex and the step no longer than the radius.</summary>
    public static (double[] Step, double Damping) Within(
        double radius,
        double[,] hessian,
        double[] gradient,
        Box box,
        double[] x
    )
    {
        double[]? Try(double damping) =>
            Step(hessian, gradient, box, x, damping) is { } d && box.Length(x, d) <= radius ? d : null;

        if (Try(0) is { } full)
        {
            return (full, 0);
        }

        var high = Dense.Vector(x.Length, i => gradient[i] * box.Size(x, i)).Norm() / radius;
        var step = Try(high);
        for (var tries = 0; step is null && tries < 60; tries++)
        {
            step = Try(high *= 4);
        }

        for (var low = high * 1e-24; step is not null && high > 1.1 * low && box.Length(x, step) < 0.9 * radius; )
        {
            var middle = Math.Sqrt(low) * Math.Sqrt(high);
            if (middle > 0 && Try(middle) is { } longer)
            {
                (step, high) = (longer, middle);
            }
            else
            {
                low = middle > 0 ? middle : high;
            }
        }

        return (step ?? new double[x.Length], high);
    }

    /// <summary>The exact bounded step by an active set, or null where the damped model is not convex.</summary>
    public static double[]? Step(double[,] hessian, double[] gradient, Box box, double[] x, double damping = 0)
    {
        var n = x.Length;
        var h = (double[,])hessian.Clone();
        for (var i = 0; i < n; i++)
        {
            // The relative ridge lets a singular Gauss-Newton matrix factor; a coordinate without any effect stays put.
            h[i, i] += 1e-14 * Math.Abs(h[i, i]) + damping / Math.Pow(box.Size(x, i), 2);
            h[i, i] = h[i, i] == 0 && gradient[i] == 0 ? 1 : h[i, i];
        }

        var (low, high, step) = (box.Lower.Minus(x), box.Upper.Minus(x), new double[n]);
        bool[] held =
        [
            .. Dense.Indices(n).Select(i => (low[i] >= 0 && gradient[i] > 0) || (high[i] <= 0 && gradient[i] < 0)),
        ];
        for (var pass = 0; pass < 4 * n + 4; pass++)
        {
            int[] free = [.. Dense.Indices(n).Where(i => !held[i])];
            var slope = gradient.Plus(h.Times(step));
            if (h.Block(free).Cholesky()?.SolveFactored([.. free.Select(i => -slope[i])]) is not { } move)
            {
                return null;
            }

            var (share, blocker) = (1.0, -1);
            for (var k = 0; k < free.Length; k++)
            {
                var room = ((move[k] > 0 ? high[free[k]] : low[free[k]]) - step[free[k]]) / move[k];
                (share, blocker) = move[k] != 0 && room < share ? (Math.Max(room, 0), k) : (share, blocker);
            }

            for (var k = 0; k < free.Length; k++)
            {
                step[free[k]] += share * move[k];
            }

            if (blocker >= 0)
            {
                var i = free[blocker];
                (step[i], held[i]) = (move[blocker] > 0 ? high[i] : low[i], true);
                continue;
            }

            slope = gradient.Plus(h.Times(step));
            int[] pulled =
            [
                .. Dense.Indices(n).Where(i => held[i] && (step[i] <= low[i] ? slope[i] < 0 : slope[i] > 0)),
            ];
            if (pulled.Length == 0)
            {
                break;
            }

            held[pulled.MaxBy(i => slope[i] * slope[i] / Math.Abs(h[i, i]))] = false;
        }

        return step.All(double.IsFinite) ? step : null;
    }
}
