namespace Counteroffer.Estimation.Optimizers;

/// <summary>The bounds of a search, in coordinates where 1 is a large but plausible change.</summary>
internal sealed record Box(double[] Lower, double[] Upper)
{
    /// <summary>The coordinates that are logarithms, whose steps must not grow with their size.</summary>
    public bool[]? InLogs { get; init; }

    public int Count => Lower.Length;

    /// <summary>A large step from <paramref name="x"/>. It grows far from the origin, so a poor scale costs few iterations.</summary>
    public double Size(double[] x, int i) => InLogs?[i] == true ? 1 : Math.Max(1, Math.Abs(x[i]));

    /// <summary>The largest entry of a step, in units of <see cref="Size"/>.</summary>
    public double Length(double[] x, double[] step) =>
        step.Select((d, i) => Math.Abs(d) / Size(x, i)).DefaultIfEmpty().Max();

    public bool OnBound(double[] x, int i) => x[i] <= Lower[i] || x[i] >= Upper[i];

    /// <summary>Where a step ends. One that reaches a bound lands exactly on it, whatever the rounding.</summary>
    public double[] Move(double[] x, double[] step, double times = 1) => Dense.Vector(Count, i =>
        {
            var d = times * step[i];
            return d <= Lower[i] - x[i] ? Lower[i]
                : d >= Upper[i] - x[i] ? Upper[i]
                : Math.Clamp(x[i] + d, Lower[i], Upper[i]);
        });
}
