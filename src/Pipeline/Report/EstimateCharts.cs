using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Report;

/// <summary>The charts that any model's estimate has.</summary>
internal static class EstimateCharts
{
    // More than these would make the report too long to read. The tables have them all.
    private const int MostMoments = 30;
    private const int MostHistograms = 8;

    // A histogram has as many bins as the square root of its replicates, within these limits.
    private const int FewestBins = 4;
    private const int MostBins = 30;

    /// <summary>One chart of the gaps between data and model, or none if no gap is known.</summary>
    public static IEnumerable<Chart> Moments(EstimateResult fit)
    {
        // The t statistic is preferred, because it allows for the parameters having been fitted to these moments.
        var hasT = fit.Moments.Any(moment => moment.T is not null);
        var gaps = fit.Moments.Select((moment, place) => (moment.Name, Place: place, Gap: Gap(moment, hasT)));
        var known = gaps.Where(moment => double.IsFinite(moment.Gap)).ToArray();
        var worst = known.OrderByDescending(moment => Math.Abs(moment.Gap)).Take(MostMoments);
        var shown = worst.OrderBy(moment => moment.Place).ToArray();
        if (shown.Length == 0)
        {
            yield break;
        }

        var caption = "The dashed lines are at ±2.";
        if (shown.Length < known.Length)
        {
            caption += $" These are the {shown.Length} worst of {known.Length} moments.";
        }

        double[] x = [.. shown.Select(moment => moment.Gap)];
        double[] rows = [.. shown.Select((_, row) => (double)row)];
        var title = fit.Converged ? "Data less model, by moment" : "Data less model, where the search stopped";
        var xLabel = hasT ? "t statistic" : "Standard errors";
        yield return new Chart("moment-fit", title, xLabel, "", [new Series("", SeriesKind.Points, x, rows)])
        {
            Rows = [.. shown.Select(moment => moment.Name)],
            Marks = [new Mark("", -2), new Mark("", 2)],
            Caption = caption,
        };
    }

    /// <summary>A histogram for each of the first few parameters that vary between replicates.</summary>
    /// <param name="bootstrap">The summary.</param>
    /// <param name="draws">Every parameter of each successful replicate.</param>
    public static IEnumerable<Chart> Histograms(BootstrapResult bootstrap, IReadOnlyList<double[]> draws)
    {
        bool Varies(int place) =>
            bootstrap.Parameters[place].Se > 0 && draws.Any(draw => draw[place] != draws[0][place]);

        var varying = Enumerable.Range(0, bootstrap.Parameters.Count).Where(Varies).ToArray();
        var caption = Invariant($"The outer lines are the {100 * bootstrap.Level:0.###}% percentile interval.");
        if (varying.Length > MostHistograms)
        {
            caption += $" The first {MostHistograms} of {varying.Length} parameters are drawn.";
        }

        foreach (var place in varying.Take(MostHistograms))
        {
            double[] values = [.. draws.Select(draw => draw[place])];
            var chart = Histogram(Invariant($"bootstrap-{place + 1}"), bootstrap.Parameters[place], values);
            yield return place == varying[0] ? chart with { Caption = caption } : chart;
        }
    }

    private static double Gap(MomentFit moment, bool asT)
    {
        var gap = asT ? moment.T : (moment.Data - moment.Model) / moment.Se;
        return gap ?? double.NaN;
    }

    private static Chart Histogram(string name, BootstrapParameter parameter, double[] values) =>
        new(name, $"Bootstrap replicates of {parameter.Name}", parameter.Name, "Replicates", [Bars(values)])
        {
            Marks =
            [
                new Mark("estimate", parameter.Estimate),
                new Mark("lower", parameter.Lower ?? double.NaN),
                new Mark("upper", parameter.Upper ?? double.NaN),
            ],
        };

    private static Series Bars(double[] values)
    {
        var bins = Math.Clamp((int)Math.Sqrt(values.Length), FewestBins, MostBins);
        var low = values.Min();
        var width = (values.Max() - low) / bins;
        var counts = new double[bins];
        foreach (var value in values)
        {
            // The largest value lies on the last bin's upper edge, and counts as inside it.
            var bin = Math.Min(bins - 1, (int)((value - low) / width));
            counts[bin]++;
        }

        double[] centres = [.. Enumerable.Range(0, bins).Select(bin => low + ((bin + 0.5) * width))];
        return new Series("", SeriesKind.Bars, centres, counts);
    }
}
