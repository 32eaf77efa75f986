namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// The Jacobian of a trial's outputs, from points inside the bounds. The points are handed to the objective together,
/// and all start from the centre, so the order in which threads take them does not matter.
/// </summary>
internal sealed class FiniteDifferences
{
    // In units of Box.Size. Each balances its formula's own error against noise near 1e-11 in the outputs.
    public const double CentralStep = 1e-4;
    private const double ForwardStep = 2e-6;

    // A step is at most a quarter of the range, so that two of them fit on one side of any point.
    private const double StepsInRange = 4;

    private readonly Objective objective;
    private readonly Trial at;
    private readonly int threads;

    // By coordinate, the shifts that could be evaluated.
    private readonly List<Shift>[] shifts;

    private FiniteDifferences(Objective objective, Trial at, int threads)
    {
        this.objective = objective;
        this.at = at;
        this.threads = threads;
        shifts = [.. at.X.Select(_ => new List<Shift>())];
    }

    /// <summary>First order, one evaluation a column. Null if some column fails on both sides.</summary>
    /// <param name="among">The coordinates wanted; null for all. The other columns are zero.</param>
    public static double[,]? Forward(Objective objective, Trial at, int threads, IEnumerable<int>? among = null)
    {
        var differences = new FiniteDifferences(objective, at, threads);
        foreach (var unwanted in among is null ? [] : Dense.Indices(at.X.Length).Except(among))
        {
            differences.shifts[unwanted].Add(new Shift(Distance: 1, at.Outputs));
        }

        return differences.Finish();
    }

    /// <summary>Second order, two evaluations a column, both on one side next to a bound or a failure.</summary>
    public static double[,]? Central(Objective objective, Trial at, int threads, double step = CentralStep)
    {
        var differences = new FiniteDifferences(objective, at, threads);
        differences.Try(step, _ => [1, -1]);

        // Where only one side could be evaluated, go twice as far on that side.
        differences.Try(step, found => found is [var only] ? [2 * Math.Sign(only.Distance)] : []);

        // A column that still lacks two shifts falls back on first order, which needs a shorter step.
        foreach (var found in differences.shifts.Where(found => found.Count < 2))
        {
            found.Clear();
        }

        return differences.Finish();
    }

    // Columns that have no shifts yet get a first-order one.
    private double[,]? Finish()
    {
        Try(ForwardStep, found => found.Count == 0 ? [1] : []);
        Try(ForwardStep, found => found.Count == 0 ? [-1] : []);
        return shifts.Any(found => found.Count == 0)
            ? null
            : Dense.Matrix(at.Outputs.Length, shifts.Length, (output, i) => Slope(output, shifts[i]));
    }

    // Shifts each coordinate by some multiples of a step, which are chosen from the shifts that it already has.
    private void Try(double step, Func<List<Shift>, int[]> multiplesFor)
    {
        var box = objective.Box;
        List<(int Coordinate, double[] Point)> tries = [];
        for (var i = 0; i < shifts.Length; i++)
        {
            var unit = Math.Min(step * box.Size(at.X, i), (box.Upper[i] - box.Lower[i]) / StepsInRange);
            foreach (var multiple in multiplesFor(shifts[i]))
            {
                var value = at.X[i] + (multiple * unit);
                if (value != at.X[i] && value >= box.Lower[i] && value <= box.Upper[i])
                {
                    double[] point = [.. at.X];
                    point[i] = value;
                    tries.Add((i, point));
                }
            }
        }

        if (tries.Count == 0)
        {
            return;
        }

        var results = objective.Probe([.. tries.Select(one => one.Point)], at, threads);
        for (var k = 0; k < tries.Count; k++)
        {
            var (coordinate, point) = tries[k];
            if (results[k] is { } outputs)
            {
                shifts[coordinate].Add(new Shift(point[coordinate] - at.X[coordinate], outputs));
            }
        }
    }

    private double Slope(int output, List<Shift> found)
    {
        double Rise(Shift shift) => shift.Outputs[output] - at.Outputs[output];
        if (found is not [var first, var second])
        {
            return Rise(found[0]) / found[0].Distance;
        }

        // The slope at the centre of the parabola through the three points.
        var a = first.Distance;
        var b = second.Distance;
        return ((Rise(first) * b / a) - (Rise(second) * a / b)) / (b - a);
    }

    private sealed record Shift(double Distance, double[] Outputs);
}
