namespace Counteroffer.Estimation.Optimizers;

/// <summary>The bounds of a search, in coordinates where 1 is a large but plausible change.</summary>
internal sealed record Box(double[] Lower, double[] Upper)
{
    /// <summary>The coordinates that are logarithms, whose steps must not grow with their size.</summary>
    public bool[]? InLogs { get; init; }

    public int Count => Lower.Length;

    /// <summary>
    /// A large step from <paramref name="x"/>. It grows far from the origin, so a poor scale costs few iterations.
    /// </summary>
    public double Size(double[] x, int i) => InLogs?[i] == true ? 1 : Math.Max(1, Math.Abs(x[i]));

    /// <summary>The largest entry of a step, in units of <see cref="Size"/>.</summary>
    public double Length(double[] x, double[] step) =>
        step.Select((d, i) => Math.Abs(d) / Size(x, i)).DefaultIfEmpty().Max();

    public bool OnBound(double[] x, int i) => x[i] <= Lower[i] || x[i] >= Upper[i];

    /// <summary>The coordinates that are not on a bound.</summary>
    public int[] Interior(double[] x) => [.. Dense.Indices(x.Length).Where(i => !OnBound(x, i))];

    /// <summary>The coordinates that a step does not leave resting on a bound. Without a step, all of them.</summary>
    public int[] Movable(double[] x, double[]? step) =>
        [.. Dense.Indices(x.Length).Where(i => !OnBound(x, i) || step is null || step[i] != 0)];

    /// <summary>Where a step ends. One that reaches a bound lands exactly on it, whatever the rounding.</summary>
    public double[] Move(double[] x, double[] step, double times = 1) =>
        Dense.Vector(Count, i => MoveOne(i, x[i], times * step[i]));

    private double MoveOne(int i, double from, double change)
    {
        if (change <= Lower[i] - from)
        {
            return Lower[i];
        }

        if (change >= Upper[i] - from)
        {
            return Upper[i];
        }

        return Math.Clamp(from + change, Lower[i], Upper[i]);
    }
}
