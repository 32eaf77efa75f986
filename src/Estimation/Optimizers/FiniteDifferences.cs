namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// The Jacobian of a trial's outputs, from points inside the bounds. Every column warm-starts from
/// the centre, so the order in which threads take them does not matter. The steps suit noise near 1e-11.
/// </summary>
internal static class FiniteDifferences
{
    public const double CentralStep = 1e-4;
    private const double ForwardStep = 2e-6;

    /// <summary>First order, one evaluation a column. Null if some column fails on both sides.</summary>
    public static double[,]? Forward(Objective objective, Trial at, int threads) =>
        Assemble(at, threads, i => FirstOrder(objective, at, i));

    /// <summary>Second order, two evaluations a column, both on one side next to a bound or a failure.</summary>
    public static double[,]? Central(Objective objective, Trial at, int threads, double step = CentralStep) =>
        Assemble(at, threads, i =>
        {
            var h = Math.Min(step * objective.Box.Size(at.X, i), (objective.Box.Upper[i] - objective.Box.Lower[i]) / 4);
            var (up, down) = (Shift(objective, at, i, h), Shift(objective, at, i, -h));
            var first = up ?? down;
            var second =
                first is null ? null
                : up is not null && down is not null ? down
                : Shift(objective, at, i, up is null ? -2 * h : 2 * h);
            if (first is null || second is null)
            {
                return FirstOrder(objective, at, i);
            }

            // The slope at the centre of the parabola through the three points.
            var (a, b) = (first.X[i] - at.X[i], second.X[i] - at.X[i]);
            return Dense.Vector(at.Outputs.Length, k =>
                ((first.Outputs[k] - at.Outputs[k]) * b / a - (second.Outputs[k] - at.Outputs[k]) * a / b) / (b - a)
            );
        });

    private static double[]? FirstOrder(Objective objective, Trial at, int i)
    {
        var h = Math.Min(
            ForwardStep * objective.Box.Size(at.X, i),
            (objective.Box.Upper[i] - objective.Box.Lower[i]) / 4
        );
        var side = Shift(objective, at, i, h) ?? Shift(objective, at, i, -h);
        return side is null
            ? null
            : Dense.Vector(at.Outputs.Length, k => (side.Outputs[k] - at.Outputs[k]) / (side.X[i] - at.X[i]));
    }

    private static Trial? Shift(Objective objective, Trial at, int i, double h)
    {
        double[] x = [.. at.X];
        x[i] += h;
        return x[i] == at.X[i] || x[i] < objective.Box.Lower[i] || x[i] > objective.Box.Upper[i]
            ? null
            : objective.Probe(x, at);
    }

    private static double[,]? Assemble(Trial at, int threads, Func<int, double[]?> column)
    {
        var columns = Workers.Map(at.X.Length, threads, column);
        return columns.Any(c => c is null)
            ? null
            : Dense.Matrix(at.Outputs.Length, columns.Length, (k, i) => columns[i]![k]);
    }
}
