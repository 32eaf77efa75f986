namespace Counteroffer.Model.Numerics;

/// <summary>
/// Brent's (1973) search for a maximum: parabolas through the three best points, and golden sections where they
/// do not close in. Unlike MathNet's golden section it stays inside its bracket and accepts a maximum at an end.
/// </summary>
internal static class BracketedSearch
{
    // (3 − √5)/2, the smaller part of a golden section.
    private const double Section = 0.3819660112501051;

    /// <summary>A local maximum between two points, located to within <paramref name="tolerance"/>.</summary>
    public static (double At, double Value) Maximise(Func<double, double> f, double low, double high, double tolerance)
    {
        var first = low + (Section * (high - low));
        var best = new Point(first, f(first));
        var second = best;
        var third = best;
        var step = 0.0;
        var stepBefore = 0.0;
        while (Math.Max(best.At - low, high - best.At) > tolerance)
        {
            // 1. Step to the parabola's vertex if that is inside the bracket and the steps are shrinking fast.
            // Otherwise take a golden section of the bracket's wider side.
            var toVertex = ToVertex(best, second, third);
            var toFarEnd = high - best.At > best.At - low ? high - best.At : low - best.At;
            var isShrinking = Math.Abs(toVertex) < Math.Abs(stepBefore) / 2;
            var isInside = best.At + toVertex > low && best.At + toVertex < high;
            if (isShrinking && isInside)
            {
                stepBefore = step;
                step = toVertex;
            }
            else
            {
                stepBefore = toFarEnd;
                step = Section * toFarEnd;
            }

            // 2. Try that point. A step much shorter than the tolerance would teach nothing, and is lengthened.
            var isTooShort = Math.Abs(step) < tolerance / 2;
            var at = best.At + (isTooShort ? Math.CopySign(tolerance / 2, toFarEnd) : step);
            var trial = new Point(at, f(at));

            // 3. The worse of the trial and the best point becomes the end of the bracket on its side.
            var isBetter = trial.Value >= best.Value;
            var newEnd = isBetter ? best.At : trial.At;
            var isAbove = trial.At > best.At;
            var newEndIsLow = isBetter ? isAbove : !isAbove;
            if (newEndIsLow)
            {
                low = newEnd;
            }
            else
            {
                high = newEnd;
            }

            // 4. Keep the three best points that differ.
            if (isBetter)
            {
                third = second;
                second = best;
                best = trial;
            }
            else if (trial.Value >= second.Value || second.At == best.At)
            {
                third = second;
                second = trial;
            }
            else if (trial.Value >= third.Value || third.At == best.At || third.At == second.At)
            {
                third = trial;
            }
        }

        return (best.At, best.Value);
    }

    // The distance from the best point to the vertex of the parabola through all three; NaN if two coincide.
    private static double ToVertex(Point best, Point second, Point third)
    {
        var toSecond = second.At - best.At;
        var toThird = third.At - best.At;
        var secondWeight = toSecond * (third.Value - best.Value);
        var thirdWeight = toThird * (second.Value - best.Value);
        return ((secondWeight * toSecond) - (thirdWeight * toThird)) / (2 * (secondWeight - thirdWeight));
    }

    private readonly record struct Point(double At, double Value);
}
