using Counteroffer.Pipeline.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using Series = Counteroffer.Pipeline.Results.Series;

namespace Counteroffer.Pipeline.Report;

/// <summary>Draws a chart, narrow enough to be read on a phone and for two to stand side by side on paper.</summary>
internal static class ChartSvg
{
    public const double FontSize = 12;
    public const double SmallFontSize = 11;
    private const double TitleSize = 13;
    private const double Width = 420;
    private const double PlotHeight = 260;

    private static readonly OxyColor Ink = OxyColor.Parse("#222222");
    private static readonly OxyColor Grey = OxyColor.Parse("#666666");

    // Okabe and Ito's palette, ordered so that neighbours differ in lightness too.
    private static readonly OxyColor[] Colours =
    [
        .. "#0072b2 #e69f00 #000000 #56b4e9 #d55e00 #009e73 #cc79a7".Split(' ').Select(OxyColor.Parse),
    ];
    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
    ];

    /// <summary>The chart's name, with nothing in it that a file name or an id could not hold.</summary>
    public static string FileName(Chart chart) =>
        string.Concat(chart.Name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '-')) + ".svg";

    public static string Of(Chart chart)
    {
        var title = SvgCanvas.Literal(chart.Title, Width - 16, 1.08 * TitleSize, mostLines: 3);
        var top = 8 + (Lines(title) * TitleSize * SvgCanvas.LineHeight);
        var rows = chart
            .Rows?.Select(row => SvgCanvas.Literal(row, 0.52 * Width, SmallFontSize, mostLines: 2))
            .ToArray();
        var height = rows is null
            ? PlotHeight
            : 70 + (rows.Length * (4 + (13 * rows.Select(Lines).DefaultIfEmpty(1).Max())));
        var canvas = new SvgCanvas(Path.GetFileNameWithoutExtension(FileName(chart)));
        canvas.DrawText(
            new ScreenPoint(8, 6),
            title,
            Ink,
            "",
            TitleSize,
            FontWeights.Bold,
            0,
            HorizontalAlignment.Left,
            VerticalAlignment.Top,
            null
        );

        var model = Plot(chart, rows);
        ((IPlotModel)model).Update(true);
        ((IPlotModel)model).Render(canvas, new OxyRect(0, top, Width, height));

        // OxyPlot would draw its own failure as if it were the chart.
        return model.GetLastPlotException() is { } failure
            ? throw new InvalidOperationException($"The chart {chart.Name} could not be drawn.", failure)
            : canvas.Finish(chart.Title, Width, Math.Ceiling(top + height));
    }

    private static int Lines(string text) => 1 + text.Count(c => c == '\n');

    private static PlotModel Plot(Chart chart, string[]? rows)
    {
        var model = new PlotModel
        {
            DefaultFontSize = FontSize,
            TextColor = Ink,
            PlotAreaBorderThickness = new OxyThickness(0),
            Padding = new OxyThickness(8, 6, 14, 6),
        };
        var intervals = chart.Series.SelectMany(series => (series.Lower ?? []).Concat(series.Upper ?? [])).ToArray();
        var bars = chart.Series.Where(series => series.Kind == SeriesKind.Bars).ToArray();
        var x = chart
            .Series.SelectMany(series => series.X)
            .Concat(chart.Marks.Where(mark => mark.IsVertical).Select(mark => mark.At))
            .Concat(
                bars.SelectMany(series =>
                    series.X.SelectMany(at => new[] { at - HalfBar(series), at + HalfBar(series) })
                )
            );
        var y = chart
            .Series.SelectMany(series => series.Y)
            .Concat(chart.Marks.Where(mark => !mark.IsVertical).Select(mark => mark.At));
        model.Axes.Add(
            ChartAxes.Numeric(
                AxisPosition.Bottom,
                chart.XLabel,
                rows is null ? x : x.Concat(intervals),
                rows is null ? Width - 80 : Width / 2
            )
        );
        model.Axes.Add(
            rows is null
                ? ChartAxes.Numeric(
                    AxisPosition.Left,
                    chart.YLabel,
                    y.Concat(intervals),
                    PlotHeight - 60,
                    fromZero: bars.Length > 0
                )
                : ChartAxes.Rows(rows)
        );

        // Where lines of one style differ only in colour, a few markers tell them apart in grey.
        var needsMarkers = chart
            .Series.Where(series => series.Kind is SeriesKind.Line or SeriesKind.DashedLine)
            .CountBy(series => series.Kind)
            .Any(kind => kind.Value > 1);
        foreach (
            var (place, series) in chart
                .Series.Where(series => series.Kind != SeriesKind.Bars)
                .Index()
                .Concat(bars.Index())
                .OrderBy(pair => Layer(pair.Item))
        )
        {
            var number = series.Colour ?? place;
            var (colour, marker) = (Colours[number % Colours.Length], Markers[number % Markers.Length]);
            AddIntervals(model, series, colour, isAcross: rows is not null);
            var drawn =
                series.Kind == SeriesKind.Bars
                    ? Bars(series)
                    : (OxyPlot.Series.Series)Line(
                        series,
                        colour,
                        (needsMarkers && series.Name.Length > 0) || series.Kind == SeriesKind.Points
                            ? marker
                            : MarkerType.None
                    );
            drawn.Title = series.Name.Length == 0 ? null : SvgCanvas.Literal(series.Name, 0.6 * Width, SmallFontSize);
            model.Series.Add(drawn);
        }

        foreach (var mark in chart.Marks.Where(mark => double.IsFinite(mark.At)))
        {
            model.Annotations.Add(
                new LineAnnotation
                {
                    Type = mark.IsVertical ? LineAnnotationType.Vertical : LineAnnotationType.Horizontal,
                    X = mark.At,
                    Y = mark.At,
                    Color = Grey,
                    LineStyle = LineStyle.Dash,
                    Text = SvgCanvas.Literal(mark.Label, PlotHeight / 2, SmallFontSize),
                    TextColor = Ink,
                    FontSize = SmallFontSize,
                    TextMargin = 2,
                }
            );
        }

        if (chart.Series.Count(series => series.Name.Length > 0) > 1)
        {
            model.Legends.Add(
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.TopLeft,
                    LegendOrientation = LegendOrientation.Horizontal,
                    LegendFontSize = SmallFontSize,
                    LegendSymbolLength = 24,
                    LegendItemSpacing = 14,
                    LegendMargin = 2,
                    LegendPadding = 2,
                }
            );
        }

        return model;
    }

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
            FillColor = OxyColor.Parse("#c3c9cf"),
            StrokeColor = OxyColors.White,
            StrokeThickness = 0.5,
            LabelFormatString = null,
        };
        foreach (var (x, y) in series.X.Zip(series.Y).Where(point => double.IsFinite(point.First + point.Second)))
        {
            bars.Items.Add(new RectangleBarItem(x - HalfBar(series), 0, x + HalfBar(series), y));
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
            MarkerResolution = series.Kind == SeriesKind.Points ? 0 : 60,
        };
        line.Points.AddRange(
            series.X.Zip(series.Y, (x, y) => double.IsFinite(x + y) ? new DataPoint(x, y) : DataPoint.Undefined)
        );
        return line;
    }

    // A band breaks where an end is missing, and a point that stands alone gets a whisker.
    private static void AddIntervals(PlotModel model, Series series, OxyColor colour, bool isAcross)
    {
        if (series is not { Lower: { } lower, Upper: { } upper })
        {
            return;
        }

        DataPoint At(int i, double end) => isAcross ? new DataPoint(end, series.Y[i]) : new DataPoint(series.X[i], end);
        bool Has(int i) => i < series.X.Count && double.IsFinite(series.X[i] + series.Y[i] + lower[i] + upper[i]);
        for (var start = 0; start < series.X.Count; start++)
        {
            int[] stretch =
            [
                .. Enumerable.Range(start, series.Kind == SeriesKind.Points ? 1 : series.X.Count).TakeWhile(Has),
            ];
            if (stretch.Length == 1)
            {
                model.Series.Add(
                    new LineSeries
                    {
                        Color = colour,
                        StrokeThickness = 1.2,
                        Points = { At(start, lower[start]), At(start, upper[start]) },
                    }
                );
            }
            else if (stretch.Length > 1)
            {
                var band = new PolygonAnnotation
                {
                    Fill = OxyColor.FromAColor(56, colour),
                    Layer = AnnotationLayer.BelowSeries,
                };
                band.Points.AddRange([
                    .. stretch.Select(i => At(i, lower[i])),
                    .. Enumerable.Reverse(stretch).Select(i => At(i, upper[i])),
                ]);
                model.Annotations.Add(band);
                start = stretch[^1];
            }
        }
    }
}
