using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Report;

/// <summary>The charts that any model's estimate has.</summary>
internal static class EstimateCharts
{
    private const int MostMoments = 30;
    private const int MostHistograms = 8;

    public static IEnumerable<Chart> Moments(EstimateResult fit)
    {
        // The table's t where there is one. It allows for the parameters having been fitted to these moments.
        var hasT = fit.Moments.Any(m => m.T is not null);
        var all = fit
            .Moments.Select(
                (m, place) => (m.Name, Place: place, Gap: (hasT ? m.T : (m.Data - m.Model) / m.Se) ?? double.NaN)
            )
            .Where(m => double.IsFinite(m.Gap))
            .ToArray();
        var shown = all.OrderByDescending(m => Math.Abs(m.Gap)).Take(MostMoments).OrderBy(m => m.Place).ToArray();
        if (shown.Length > 0)
        {
            var points = new Series(
                "",
                SeriesKind.Points,
                [.. shown.Select(m => m.Gap)],
                [.. shown.Select((_, row) => (double)row)]
            );
            yield return new Chart(
                "moment-fit",
                fit.Converged ? "Data less model, by moment" : "Data less model, where the search stopped",
                hasT ? "t statistic" : "Standard errors",
                "",
                [points]
            )
            {
                Rows = [.. shown.Select(m => m.Name)],
                Marks = [new Mark("", -2), new Mark("", 2)],
                Caption =
                    "The dashed lines are at ±2."
                    + (
                        shown.Length < all.Length ? $" These are the {shown.Length} worst of {all.Length} moments." : ""
                    ),
            };
        }
    }

    /// <param name="bootstrap">The summary.</param>
    /// <param name="draws">Every parameter of each successful replicate.</param>
    public static IEnumerable<Chart> Histograms(BootstrapResult bootstrap, IReadOnlyList<double[]> draws)
    {
        var varying = bootstrap
            .Parameters.Index()
            .Where(p => p.Item.Se > 0 && draws.Any(draw => draw[p.Index] != draws[0][p.Index]))
            .ToArray();
        foreach (var (rank, (place, parameter)) in varying.Take(MostHistograms).Index())
        {
            double[] values = [.. draws.Select(draw => draw[place])];
            var bins = Math.Clamp((int)Math.Sqrt(values.Length), 4, 30);
            var (low, width, counts) = (values.Min(), (values.Max() - values.Min()) / bins, new double[bins]);
            Array.ForEach(values, value => counts[Math.Min(bins - 1, (int)((value - low) / width))]++);
            var bars = new Series(
                "",
                SeriesKind.Bars,
                [.. counts.Select((_, bin) => low + ((bin + 0.5) * width))],
                counts
            );
            yield return new Chart(
                Invariant($"bootstrap-{place + 1}"),
                $"Bootstrap replicates of {parameter.Name}",
                parameter.Name,
                "Replicates",
                [bars]
            )
            {
                Marks =
                [
                    new Mark("estimate", parameter.Estimate),
                    new Mark("lower", parameter.Lower ?? double.NaN),
                    new Mark("upper", parameter.Upper ?? double.NaN),
                ],
                Caption =
                    rank > 0
                        ? null
                        : Invariant($"The outer lines are the {100 * bootstrap.Level:0.###}% percentile interval.")
                            + (
                                varying.Length > MostHistograms
                                    ? $" The first {MostHistograms} of {varying.Length} parameters are drawn."
                                    : ""
                            ),
            };
        }
    }
}
