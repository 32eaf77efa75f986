using Counteroffer.Model.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>What a finished search learnt about the conditions near its solution. It speeds up the next one nearby.</summary>
internal sealed record SearchMemory(OwnSlopes Slopes, IReadOnlyList<Secant> Secants);

/// <summary>
/// Drives the first-order conditions to zero. A step moves every node towards its best reply. Steps are
/// accelerated; where that fails they are damped; and where that fails too, Newton's method is tried.
/// </summary>
internal sealed class FixedPoint(FirstOrderConditions conditions)
{
    public const double Tolerance = 1e-11;
    private const int MostNewtonUnknowns = 400;
    private readonly double[] residuals = new double[conditions.Count];

    /// <summary>From a start very near the solution, cutting the residual by this factor is enough. Zero asks for the full tolerance.</summary>
    public double Reduction { get; init; }

    public double[] Point { get; private set; } = [];

    /// <summary>The largest residual at <see cref="Point"/>.</summary>
    public double Residual { get; private set; }

    public SearchMemory? Memory { get; private set; }

    /// <param name="start">Where to begin.</param>
    /// <param name="memory">From a solution near <paramref name="start"/>, on the same grid.</param>
    /// <param name="persist">Whether to go on to the slow methods.</param>
    public bool Solve(double[] start, SearchMemory? memory, bool persist)
    {
        MoveTo(start);
        if (Accelerate(memory))
        {
            return true;
        }

        // Each round damps harder, from the start, and then tries to finish quickly from where that led.
        var damped = start;
        foreach (var (damping, steps) in persist ? [(0.5, 30), (0.25, 100), (0.1, 300)] : new[] { (0.5, 15) })
        {
            MoveTo(double.IsFinite(conditions.Evaluate(damped, residuals)) ? damped : start);
            Damp(damping, steps);
            damped = Point;
            if (Accelerate(null) || (persist && Newton()))
            {
                return true;
            }
        }

        return false;
    }

    private bool Accelerate(SearchMemory? memory)
    {
        // What was learnt at another point holds only close to it.
        memory = Residual < 0.003 ? memory : null;
        var slopes = memory?.Slopes ?? new OwnSlopes(conditions, Point, residuals);
        var anderson = new Anderson(Math.Min(12 + (2 * conditions.Grids.Length), 40), memory?.Secants ?? []);
        var move = new double[Point.Length];
        var (best, bestResidual, atRefresh, sinceBest) = (Point, Residual, Residual, 0);
        var enough = Math.Max(Residual < 0.003 ? Reduction * Residual : 0, Tolerance);
        for (
            var iteration = 0;
            iteration < 80 && Residual > Tolerance && double.IsFinite(Residual) && sinceBest < 12;
            iteration++
        )
        {
            // Far from the solution, old slopes and secants mislead.
            if (iteration > 0 && atRefresh > 0.1 && (Residual < atRefresh / 8 || sinceBest % 4 == 3))
            {
                (slopes, atRefresh) = (new OwnSlopes(conditions, Point, residuals), Residual);
                anderson.Forget();
            }

            anderson.Accelerate(Point, slopes.Step(residuals), move);
            if (Residual < enough)
            {
                // The last step is worth taking, but not checking.
                conditions.SetRules(Point = Advance(move, 1));
                return true;
            }

            Step(move, 3 * bestResidual);
            (best, bestResidual, sinceBest) =
                Residual < bestResidual ? (Point, Residual, 0) : (best, bestResidual, sinceBest + 1);
        }

        Memory = new SearchMemory(slopes, anderson.Secants);
        if (best != Point)
        {
            MoveTo(best);
        }

        return Residual <= Tolerance;
    }

    private void Damp(double damping, int steps)
    {
        for (var iteration = 0; iteration < steps && Residual > 1e-4 && double.IsFinite(Residual); iteration++)
        {
            Step(
                [.. new OwnSlopes(conditions, Point, residuals).Step(residuals).Select(change => damping * change)],
                2 * Residual
            );
        }
    }

    private bool Newton()
    {
        var size = Point.Length;
        for (
            var iteration = 0;
            iteration < 12 && size <= MostNewtonUnknowns && Residual > Tolerance && double.IsFinite(Residual);
            iteration++
        )
        {
            const double Nudge = 1e-7;
            var (from, here) = (Point, Vector<double>.Build.DenseOfArray(residuals));
            var jacobian = Matrix<double>.Build.Dense(size, size);
            for (var column = 0; column < size; column++)
            {
                var nudged = (double[])from.Clone();
                nudged[column] += Nudge;
                conditions.Evaluate(nudged, residuals);
                jacobian.SetColumn(column, [.. residuals.Select((residual, i) => (residual - here[i]) / Nudge)]);
            }

            var move = jacobian.LU().Solve(-here).ToArray();
            var fraction = 1.0;
            do
            {
                Point = from;
                MoveTo(Advance(move, fraction));
                fraction /= 2;
            } while (fraction > 0.01 && !(Math.Sqrt(residuals.Sum(residual => residual * residual)) < here.L2Norm()));

            if (fraction <= 0.01)
            {
                return false;
            }
        }

        return Residual <= Tolerance;
    }

    // Shortens a move that overshoots, a few times at most.
    private void Step(double[] move, double worstResidual)
    {
        var (from, fraction) = (Point, 1.0);
        do
        {
            Point = from;
            MoveTo(Advance(move, fraction));
            fraction /= 3;
        } while (Residual > Math.Max(worstResidual, 0.01) && fraction > 0.02);
    }

    // No price moves by more than about one unit of utility at once; beyond that no local slope holds.
    private double[] Advance(double[] move, double fraction)
    {
        var next = new double[Point.Length];
        for (var i = 0; i < next.Length; i++)
        {
            var change = double.IsNaN(move[i]) ? 0 : fraction * move[i];
            if (Math.Abs(change) > 1e-3)
            {
                var room = Math.Log(1 + Math.Exp(-Point[i]));
                change = Math.Clamp(change, -Math.Max(room, 1e-3), Math.Max(room, 1e-3));
            }

            next[i] = Math.Clamp(Point[i] + change, -300, 12);
        }

        return next;
    }

    private void MoveTo(double[] point) => (Point, Residual) = (point, conditions.Evaluate(point, residuals));
}
