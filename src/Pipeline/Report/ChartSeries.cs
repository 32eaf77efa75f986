using Counteroffer.Pipeline.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;
using Series = Counteroffer.Pipeline.Results.Series;

namespace Counteroffer.Pipeline.Report;

/// <summary>Turns a chart's series into OxyPlot's bars, lines, points, bands and whiskers.</summary>
internal static class ChartSeries
{
    // A longer name is cut, so that it fits in the legend.
    private const double NameWidth = 0.6 * ChartStyle.Width;

    // The pixels between the markers on a line.
    private const int MarkerSpacing = 60;

    // Out of 255. Bands are faint enough to be seen through each other.
    private const byte BandOpacity = 56;

    public static void AddAll(PlotModel model, Chart chart)
    {
        // Bars are numbered apart from the rest, since they are grey and use up no colour.
        var coloured = chart.Series.Where(series => series.Kind != SeriesKind.Bars).Index();
        var bars = chart.Series.Where(series => series.Kind == SeriesKind.Bars).Index();
        var backToFront = coloured.Concat(bars).OrderBy(numbered => Layer(numbered.Item));
        var linesNeedMarkers = HasLinesOfOneStyle(chart);
        foreach (var (place, series) in backToFront)
        {
            var number = series.Colour ?? place;
            var colour = ChartStyle.ColourOf(number);
            AddIntervals(model, series, colour, isAcross: chart.Rows is not null);

            var isNamed = series.Name.Length > 0;
            var hasMarkers = series.Kind == SeriesKind.Points || (linesNeedMarkers && isNamed);
            var marker = hasMarkers ? ChartStyle.MarkerOf(number) : MarkerType.None;
            XYAxisSeries drawn = series.Kind == SeriesKind.Bars ? Bars(series) : Line(series, colour, marker);
            drawn.Title = isNamed ? ChartText.Literal(series.Name, NameWidth, ChartStyle.SmallFontSize) : null;
            model.Series.Add(drawn);
        }
    }

    /// <summary>The left and the right edge of every bar.</summary>
    public static IEnumerable<double> BarEdges(Series bars) =>
        bars.X.SelectMany(centre => new[] { centre - HalfBar(bars), centre + HalfBar(bars) });

    // Lines of one style differ only in colour, so they need markers to be told apart when printed in grey.
    private static bool HasLinesOfOneStyle(Chart chart)
    {
        var solid = chart.Series.Count(series => series.Kind == SeriesKind.Line);
        var dashed = chart.Series.Count(series => series.Kind == SeriesKind.DashedLine);
        return solid > 1 || dashed > 1;
    }

    // Bars are at the back and points are in front.
    private static int Layer(Series series) =>
        series.Kind switch
        {
            SeriesKind.Bars => 0,
            SeriesKind.Points => 2,
            _ => 1,
        };

    private static double HalfBar(Series series) => series.X.Count > 1 ? (series.X[1] - series.X[0]) / 2 : 0.5;

    private static RectangleBarSeries Bars(Series series)
    {
        var bars = new RectangleBarSeries
        {
            FillColor = ChartStyle.BarColour,
            StrokeColor = OxyColors.White,
            StrokeThickness = 0.5,
            LabelFormatString = null,
        };
        foreach (var (x, y) in series.X.Zip(series.Y))
        {
            if (double.IsFinite(x + y))
            {
                bars.Items.Add(new RectangleBarItem(x - HalfBar(series), 0, x + HalfBar(series), y));
            }
        }

        return bars;
    }

    private static LineSeries Line(Series series, OxyColor colour, MarkerType marker)
    {
        var line = new LineSeries
        {
            Color = colour,
            StrokeThickness = series.Kind == SeriesKind.Points ? 0 : 2,
            LineStyle = series.Kind switch
            {
                SeriesKind.Points => LineStyle.None,
                SeriesKind.DashedLine => LineStyle.Dash,
                _ => LineStyle.Solid,
            },
            Dashes = series.Kind == SeriesKind.DashedLine ? [3, 2] : null,
            MarkerType = marker,
            MarkerFill = colour,
            MarkerSize = 3.2,
            MarkerResolution = series.Kind == SeriesKind.Points ? 0 : MarkerSpacing,
        };
        foreach (var (x, y) in series.X.Zip(series.Y))
        {
            // An undefined point leaves a gap in the line.
            line.Points.Add(double.IsFinite(x + y) ? new DataPoint(x, y) : DataPoint.Undefined);
        }

        return line;
    }

    // A line's intervals form a band, which breaks where an end is missing. A point that stands alone gets a whisker.
    private static void AddIntervals(PlotModel model, Series series, OxyColor colour, bool isAcross)
    {
        if (series is not { Lower: { } lower, Upper: { } upper })
        {
            return;
        }

        DataPoint At(int i, double end) => isAcross ? new DataPoint(end, series.Y[i]) : new DataPoint(series.X[i], end);

        bool HasInterval(int i) =>
            i < series.X.Count && double.IsFinite(series.X[i] + series.Y[i] + lower[i] + upper[i]);

        var longestStretch = series.Kind == SeriesKind.Points ? 1 : series.X.Count;
        var start = 0;
        while (start < series.X.Count)
        {
            int[] stretch = [.. Enumerable.Range(start, longestStretch).TakeWhile(HasInterval)];
            DataPoint[] lowerEnds = [.. stretch.Select(i => At(i, lower[i]))];
            DataPoint[] upperEnds = [.. stretch.Select(i => At(i, upper[i]))];
            if (stretch.Length == 1)
            {
                model.Series.Add(Whisker(lowerEnds[0], upperEnds[0], colour));
            }
            else if (stretch.Length > 1)
            {
                model.Annotations.Add(Band(lowerEnds, upperEnds, colour));
            }

            start += Math.Max(1, stretch.Length);
        }
    }

    private static LineSeries Whisker(DataPoint lower, DataPoint upper, OxyColor colour) =>
        new()
        {
            Color = colour,
            StrokeThickness = 1.2,
            Points = { lower, upper },
        };

    private static PolygonAnnotation Band(DataPoint[] lowerEnds, DataPoint[] upperEnds, OxyColor colour)
    {
        var band = new PolygonAnnotation
        {
            Fill = OxyColor.FromAColor(BandOpacity, colour),
            Layer = AnnotationLayer.BelowSeries,
        };

        // The outline goes out along the lower ends and back along the upper ones.
        band.Points.AddRange(lowerEnds);
        band.Points.AddRange(Enumerable.Reverse(upperEnds));
        return band;
    }
}
