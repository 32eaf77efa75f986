namespace Counteroffer.Model.Numerics;

internal static class Isotonic
{
    /// <summary>The nearest sequence, in least squares, that never falls: adjacent violators are pooled.</summary>
    public static double[] Fit(IEnumerable<double> values)
    {
        var runs = new List<(double Sum, int Count)>();
        foreach (var value in values)
        {
            var (sum, count) = (value, 1);
            for (; runs.Count > 0 && runs[^1].Sum / runs[^1].Count > sum / count; runs.RemoveAt(runs.Count - 1))
            {
                (sum, count) = (sum + runs[^1].Sum, count + runs[^1].Count);
            }

            runs.Add((sum, count));
        }

        return [.. runs.SelectMany(run => Enumerable.Repeat(run.Sum / run.Count, run.Count))];
    }
}
