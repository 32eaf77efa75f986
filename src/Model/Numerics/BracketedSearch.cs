namespace Counteroffer.Model.Numerics;

/// <summary>
/// Brent's (1973) search for a maximum: parabolas through the three best points, and golden sections where they
/// do not close in. Unlike MathNet's golden section it stays inside its bracket and accepts a maximum at an end.
/// </summary>
internal static class BracketedSearch
{
    private const double Section = 0.3819660112501051;

    /// <summary>A local maximum between two points, located to within <paramref name="tolerance"/>.</summary>
    public static (double At, double Value) Maximise(Func<double, double> f, double low, double high, double tolerance)
    {
        var first = low + (Section * (high - low));
        var best = (At: first, Value: f(first));
        var (second, third, step, stepBefore) = (best, best, 0.0, 0.0);
        while (Math.Max(best.At - low, high - best.At) > tolerance)
        {
            var (toSecond, toThird) = (second.At - best.At, third.At - best.At);
            var (a, b) = (toSecond * (third.Value - best.Value), toThird * (second.Value - best.Value));
            var toVertex = ((a * toSecond) - (b * toThird)) / (2 * (a - b));
            var wider = high - best.At > best.At - low ? high - best.At : low - best.At;
            var trusted =
                Math.Abs(toVertex) < Math.Abs(stepBefore) / 2 && best.At + toVertex > low && best.At + toVertex < high;
            (stepBefore, step) = trusted ? (step, toVertex) : (wider, Section * wider);
            var at = best.At + (Math.Abs(step) < tolerance / 2 ? Math.CopySign(tolerance / 2, wider) : step);
            var trial = (At: at, Value: f(at));
            if (trial.Value >= best.Value)
            {
                (low, high) = at > best.At ? (best.At, high) : (low, best.At);
                (best, second, third) = (trial, best, second);
                continue;
            }

            (low, high) = at > best.At ? (low, at) : (at, high);
            if (trial.Value >= second.Value || second.At == best.At)
            {
                (second, third) = (trial, second);
            }
            else if (trial.Value >= third.Value || third.At == best.At || third.At == second.At)
            {
                third = trial;
            }
        }

        return best;
    }
}
