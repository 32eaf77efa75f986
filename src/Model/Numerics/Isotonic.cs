namespace Counteroffer.Model.Numerics;

/// <summary>Isotonic regression, by pooling adjacent values that fall.</summary>
internal static class Isotonic
{
    /// <summary>The nearest sequence, in least squares, that never falls: adjacent violators are pooled.</summary>
    public static double[] Fit(IEnumerable<double> values)
    {
        double[] fit = [.. values];
        Fit(fit, [.. fit.Select(_ => 1.0)]);
        return fit;
    }

    /// <summary>
    /// The same in weighted least squares, in place. A value that is not pooled stays exactly as it is.
    /// </summary>
    public static void Fit(Span<double> values, ReadOnlySpan<double> weights)
    {
        var runs = new Stack<Run>(values.Length);
        for (var i = 0; i < values.Length; i++)
        {
            var run = new Run(i, 1, weights[i] * values[i], weights[i]);
            while (runs.TryPeek(out var before) && before.Mean > run.Mean)
            {
                runs.Pop();
                run = new Run(before.First, before.Count + run.Count, before.Sum + run.Sum, before.Weight + run.Weight);
            }

            runs.Push(run);
        }

        foreach (var run in runs)
        {
            if (run.Count > 1)
            {
                values.Slice(run.First, run.Count).Fill(run.Mean);
            }
        }
    }

    // Adjacent values that are pooled, with their weighted sum and their total weight.
    private readonly record struct Run(int First, int Count, double Sum, double Weight)
    {
        public double Mean => Sum / Weight;
    }
}
