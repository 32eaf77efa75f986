using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The charts of a <see cref="NegotiatedSolution"/>.</summary>
internal static class SolutionCharts
{
    public static IEnumerable<Chart> Of(NegotiatedMarkups markups)
    {
        if (markups.Histogram.Count > 0)
        {
            yield return Histogram(markups);
        }

        var tenths = markups.ByDistance;
        var distancesVary = tenths.Count > 1 && tenths[^1].Distance > tenths[0].Distance;
        if (distancesVary && double.IsFinite(markups.Margin.Mean))
        {
            yield return MarginByDistance(tenths);
        }
    }

    private static Chart Histogram(NegotiatedMarkups markups)
    {
        double[] centres = [.. markups.Histogram.Select(bar => bar.Markup)];
        double[] shares = [.. markups.Histogram.Select(bar => bar.Share)];
        var bars = new Series("Purchases", SeriesKind.Bars, centres, shares);
        return new Chart("equilibrium-markups", "Negotiated markups", "Markup on a unit", "Share of purchases", [bars])
        {
            Marks = [new Mark("mean", markups.Markup.Mean)],
            Caption = "The highest 0.5% of markups are not drawn.",
        };
    }

    private static Chart MarginByDistance(IReadOnlyList<DistanceBin> tenths)
    {
        double[] distances = [.. tenths.Select(tenth => tenth.Distance)];
        var line = new Series("Mean", SeriesKind.Line, distances, Percent(margin => margin.Mean))
        {
            Lower = Percent(margin => margin.P25),
            Upper = Percent(margin => margin.P75),
        };
        return new Chart(
            "equilibrium-distance",
            "Margin and distance",
            "Distance from the plant",
            "Price-cost margin (%)",
            [line]
        )
        {
            Caption = "Each point is a tenth of purchases. The band holds the middle half of their margins.",
        };

        double[] Percent(Func<PurchaseSpread, double> figure) =>
            [.. tenths.Select(tenth => 100 * figure(tenth.Margin))];
    }
}
